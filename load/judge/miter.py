"""A BLIF miter whose output is 1 where two circuits' output words differ by more than a bound."""
from planes import distance


class Net:
    """Takes the place of a bit plane, and writes a gate for each operation. The integers 0 and 1 are constants."""

    def __init__(self, lines, name):
        self.lines, self.name = lines, name

    def gate(self, other, rows):
        name = f"g{len(self.lines)}"
        self.lines += [f".names {self.name} {getattr(other, 'name', f'const{other}')} {name}", *rows]
        return Net(self.lines, name)

    def __and__(self, other):
        return self.gate(other, ["11 1"])

    def __or__(self, other):
        return self.gate(other, ["00 0"])

    def __xor__(self, other):
        return self.gate(other, ["01 1", "10 1"])


def instantiate(circuit, prefix, lines):
    inputs, outputs, covers = circuit
    shared = {name: f"x{at}" for at, name in enumerate(inputs)}
    renamed = lambda name: shared.get(name, prefix + name)
    for fanins, output, rows in covers:
        lines += [" ".join([".names", *map(renamed, [*fanins, output])]), *map(" ".join, rows)]
    return [Net(lines, renamed(output)) for output in outputs]


def worst_case_miter(exact, approx, signed, bound):
    inputs = " ".join(f"x{at}" for at in range(len(exact[0])))
    lines = [".model miter", f".inputs {inputs}", ".outputs over", ".names const0", ".names const1", "1"]
    want, got = instantiate(exact, "exact_", lines), instantiate(approx, "approx_", lines)
    if signed:
        want[-1] ^= 1
        got[-1] ^= 1
    over = 0
    for k, bit in enumerate(distance(want, got, 1)):
        over = bit & over if min(bound, 2 ** len(want) - 1) >> k & 1 else bit | over
    return "\n".join([*lines, f".names {over.name} over", "1 1", ".end", ""])
