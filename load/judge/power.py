#!/usr/bin/env python3
"""Independent power of a combinational netlist of Liberty cells, as axfront writes one in Verilog.

OpenSTA gives each instance's delays, slews and loads. Icarus simulates the netlist with those path delays, which
depend on the state where the library's do. Each toggle is then priced by the table of its own edge, cause and state.
Prints JSON, in microwatts at 100 MHz. Needs sta and iverilog.
"""
import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from itertools import groupby
from pathlib import Path

sys.dont_write_bytecode = True
from liberty import Library, as_expression, holds

HERTZ = 1e8
PERIOD_NS = 1000


def run(command, folder):
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout


class Instance:
    def __init__(self, library, kind, name, connections):
        self.kind, self.name, self.cell = kind, name, library.cell(kind)
        self.nets = dict(re.findall(r"\.(\w+)\(([^)]*)\)", connections))
        pins = self.cell.all("pin")
        self.inputs, self.outputs = ({pin.name: pin for pin in pins if pin["direction"] == way} for way in ("input", "output"))
        self.pins = [*self.inputs, *self.outputs]
        # By pin, and then by the value after an edge.
        self.slews, self.loads = defaultdict(lambda: (0, 0)), defaultdict(lambda: (0, 0))
        self.paths = {}
        # By source and output, whether each of OpenSTA's arcs inverts, in the order of its SDF entries.
        self.senses = defaultdict(list)

    def condition_of(self, source, output, is_inverting):
        """SDF cannot tell an XOR's two arcs from a pin apart, but the other pins' values do."""
        when_high = re.sub(rf"\b{source}\b", "1'b1", as_expression(self.outputs[output]["function"]))
        return f"({when_high}) == 1'b{int(not is_inverting)}"

    def model(self):
        """A module of its own, which reports each change of its pins."""
        functions = [f"assign {pin} = {as_expression(group['function'])};" for pin, group in self.outputs.items()]
        paths = [
            f"{f'if ({condition}) ' if condition else ''}({source} => {output}) = ({rise}, {fall});"
            for (condition, source, output), (rise, fall) in self.paths.items()
            if condition or not any(other[0] and other[1:] == (source, output) for other in self.paths)
        ]
        ports = [f"input {pin}" for pin in self.inputs] + [f"output {pin}" for pin in self.outputs]
        return f"module m_{self.name} ({', '.join(ports)}); {' '.join(functions)} specify {' '.join(paths)} endspecify endmodule"

    def placed(self):
        nets = [self.nets.get(pin, f"{self.name}_{pin}") for pin in self.pins]
        unused = "".join(f"wire {net}; " for pin, net in zip(self.pins, nets) if pin not in self.nets)
        report = f'always @({" or ".join(nets)}) $display("{self.name} %0t %b", $realtime, {{{", ".join(nets)}}});'
        return f"{unused}m_{self.name} {self.name} ({', '.join(nets)}); {report}"


def annotate(instances, top, library, folder):
    """Fills in the instances' slews, loads and path delays."""
    script = ["read_liberty cells.lib", "read_verilog top.v", f"link_design {top}", "write_sdf -digits 5 top.sdf"]
    script.append("set sta_report_default_digits 6")
    for instance in instances.values():
        for pin in instance.nets:
            script += [f'puts "@ {instance.name} {pin}"', f"report_slews {instance.name}/{pin}"]
            if pin in instance.inputs:
                script.append(f"report_edges -from {instance.name}/{pin}")
            else:
                script.append(f"report_net -connections -verbose [get_full_name [get_nets -of_objects [get_pins {instance.name}/{pin}]]]")
    (folder / "cells.lib").write_text(library.text)
    (folder / "run.tcl").write_text("\n".join([*script, "exit"]))
    for report in run(["sta", "-no_splash", "run.tcl"], folder).split("@ ")[1:]:
        name, pin, rest = report.split(maxsplit=2)
        rise, fall = (float(slew) for slew in re.findall(r":([-\d.]+)", rest)[:2])
        instances[name].slews[pin] = (fall, rise)
        for output, before, after in re.findall(r"-> (\w+) combinational\s+([v^]) -> ([v^])", rest):
            instances[name].senses[pin, output].append(before != after)
        if total := re.search(r"Total capacitance:(.*)", rest):
            loads = [float(load) for load in re.findall(r"([\d.]+)(?![\d.:])", total[1])]
            instances[name].loads[pin] = (loads[-1], loads[0])
    for block in (folder / "top.sdf").read_text().split("(INSTANCE ")[1:]:
        instance = instances.get(block[: block.index(")")])
        pattern = r"(?:\(COND (.*)\n\s*)?\(IOPATH (\w+) (\w+) \(([^)]*)\)(?: \(([^)]*)\))?"
        entries = re.findall(pattern, block) if instance else []
        for condition, source, output, rise, fall in entries:
            if [entry[0] for entry in entries if entry[1:3] == (source, output)] == ["", ""] and source in instance.inputs:
                condition = instance.condition_of(source, output, instance.senses[source, output].pop(0))
            delays = [float(delay.split(":")[-1] or 0) * library.seconds * 1e9 for delay in (rise, fall or rise)]
            key = (condition, source, output)
            if source in instance.inputs:
                instance.paths[key] = [max(*pair, 0) for pair in zip(delays, instance.paths.get(key, delays))]


def simulate(text, instances, top, vectors, is_timed, folder):
    """For each instance, the times at which its pins change, with their values."""
    inputs = re.findall(r"^\s*input (?:signed )?(?:\[(\d+):(\d+)\] )?(\S+);", text, re.M)
    widths = [abs(int(left) - int(right)) + 1 if left else 1 for left, right, _ in inputs]
    starts = [sum(widths[:port]) for port in range(len(widths))]
    ports = [f".{name}(x[{start + width - 1}:{start}])" for (*_, name), start, width in zip(inputs, starts, widths)]
    steps = "".join(f"#{PERIOD_NS} x = {sum(widths)}'b{vector[::-1]};\n" for vector in vectors(sum(widths)))
    body = re.sub(r"^\s*\w+ (\w+) \(\..*", lambda line: instances[line[1]].placed(), text, flags=re.M)
    models = "\n".join(instance.model() for instance in instances.values())
    bench = f"module bench; reg [{sum(widths) - 1}:0] x; {top} top ({', '.join(ports)}); initial begin {steps} end endmodule"
    (folder / "bench.v").write_text(f"`timescale 1ns/10fs\n{models}\n{body}\n{bench}\n")
    run(["iverilog", "-gspecify" if is_timed else "-gno-specify", "-o", "bench", "bench.v"], folder)
    changes = defaultdict(list)
    for line in run(["vvp", "-n", "bench"], folder).splitlines():
        name, time, values = line.split()
        changes[name].append((int(time) / 1e5, values))
    # Of the changes at one time, the last stands.
    return {name: [list(same)[-1] for _, same in groupby(seen, lambda change: change[0])] for name, seen in changes.items()}


def count_events(instance, changes):
    """Toggles by pin, edge, the pins that caused them and the state then; and the time spent in each state."""
    events, stays, causes = Counter(), Counter(), {}
    first = max(at for at, (time, _) in enumerate(changes) if time < 2 * PERIOD_NS)
    size = len(instance.inputs)
    functions = {}
    def settled(inputs):
        if inputs not in functions:
            state = dict(zip(instance.inputs, map(int, inputs)))
            functions[inputs] = "".join(str(holds(pin["function"], state)) for pin in instance.outputs.values())
        return functions[inputs]
    for (since, before), (time, after) in zip(changes[first:], changes[first + 1 :]):
        stays[before] += time - since
        toggled = tuple(pin for pin, old, new in zip(instance.inputs, before, after) if old != new)
        state = after[:size] + settled(after[:size])
        for output, old, new in zip(instance.outputs, settled(before[:size]), settled(after[:size])):
            if old != new:
                causes[output, new] = (toggled, state)
        for pin, old, new in zip(instance.pins, before, after):
            if old != new:
                events[(pin, int(new), *(causes[pin, new] if pin in instance.outputs else ((pin,), state)))] += 1
    return events, stays or Counter({changes[-1][1]: 1})


def applying(entries, state):
    """On each supply, the entries whose condition holds, or else those without one; each with its share."""
    for supply in {entry.get("related_pg_pin") for entry in entries}:
        own = [entry for entry in entries if entry.get("related_pg_pin") == supply]
        chosen = [entry for entry in own if "when" in entry and holds(entry["when"], state)]
        chosen = chosen or [entry for entry in own if "when" not in entry]
        yield from ((entry, 1 / len(chosen)) for entry in chosen)


def energy_of(library, instance, pin, value, causes, bits):
    """Of one toggle. Of several pins that changed at once, those for which the library has a table share it."""
    state = dict(zip(instance.pins, map(int, bits)))
    entries = (instance.inputs | instance.outputs)[pin].all("internal_power")
    load = instance.loads[pin if pin in instance.outputs else next(iter(instance.outputs))][value]
    edge = "rise_power" if value else "fall_power"
    related = {cause: [entry for entry in entries if entry.get("related_pin", cause) == cause] for cause in causes}
    shares = {cause: found for cause in causes if (found := list(applying(related[cause], state)))}
    if not shares and pin in instance.outputs:
        shares = {cause: [(entry, 1 / len(own)) for entry in own] for cause, own in related.items() if own}
    return sum(
        share * library.look_up(table, instance.slews[cause][state[cause]], load) / len(shares)
        for cause, found in shares.items()
        for entry, share in found
        for table in entry.all(edge) or entry.all("power")
    )


def judge(netlist, library_path, vectors, is_timed):
    library, text = Library(library_path), netlist.read_text()
    top = re.search(r"^module (\S+)", text, re.M)[1]
    found = re.findall(r"^\s*(\w+) (\w+) \((\..*)\);", text, re.M)
    instances = {name: Instance(library, kind, name, connections) for kind, name, connections in found}
    with tempfile.TemporaryDirectory() as temp:
        (Path(temp) / "top.v").write_text(text)
        annotate(instances, top, library, Path(temp))
        changes = simulate(text, instances, top, vectors, is_timed, Path(temp))
    steps = len(vectors(1)) - 1
    microwatts = library.farads * HERTZ * 1e6 / steps
    toggles, switching, leakage, by_cell = 0, 0, 0, Counter()
    for name, instance in instances.items():
        events, stays = count_events(instance, changes[name])
        for (pin, value, causes, bits), count in events.items():
            by_cell[instance.kind] += count * energy_of(library, instance, pin, value, causes, bits) * microwatts
            if pin in instance.outputs:
                toggles += count / steps
                switching += count * instance.loads[pin][value] * library.volts**2 / 2 * microwatts
        for bits, time in stays.items():
            entries = list(applying(instance.cell.all("leakage_power"), dict(zip(instance.pins, map(int, bits)))))
            leak = sum(share * float(entry["value"]) for entry, share in entries) if entries else float(instance.cell.get("cell_leakage_power", 0))
            leakage += leak * library.watts * 1e6 * time / sum(stays.values())
    parts = {"switching": switching, "internal": sum(by_cell.values()), "leakage": leakage}
    return {"power": sum(parts.values()), **parts, "toggles": toggles, "internal_by_cell": by_cell}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("netlist", type=Path)
    parser.add_argument("library", type=Path)
    parser.add_argument("--vectors", type=int, default=1000, help="how many random ones")
    parser.add_argument("--inputs-from-file", type=Path, help="a vector a line, 0s and 1s, first input first")
    parser.add_argument("--zero-delay", action="store_true")
    options = parser.parse_args()
    random.seed(1)
    recorded = options.inputs_from_file and options.inputs_from_file.read_text().split()
    draw = lambda width: recorded or [f"{random.getrandbits(width):0{width}b}" for _ in range(options.vectors)]
    print(json.dumps(judge(options.netlist, options.library, draw, not options.zero_delay)))
