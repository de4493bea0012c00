"""Just enough of Liberty for power.py: groups, formulas, tables and units. It shares nothing with axfront's reader."""
import gzip
import re
from bisect import bisect_left
from functools import cache

TOKEN = re.compile(r'"[^"]*"|[(){}:;]|[^\s(){}:;,"\\]+')
PREFIXES = {"": 1, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}


class Group(dict):
    """Its attributes by name, and its groups in `children`."""

    def __init__(self, kind, name):
        self.kind, self.name, self.children = kind, name, []

    def all(self, kind):
        return [child for child in self.children if child.kind == kind]


def parse(text):
    tokens = [token.strip('"') if token[0] == '"' and len(token) > 3 else token for token in TOKEN.findall(text)]
    stack, at = [Group("", "")], 0
    while at < len(tokens):
        word = tokens[at]
        if word in ("}", ";"):
            at += 1
            if word == "}" and len(stack) > 1:
                stack.pop()
        elif tokens[at + 1] == ":":
            stack[-1][word] = tokens[at + 2].strip('"')
            at += 3
        else:
            end = tokens.index(")", at)
            values = ",".join(token.strip('"') for token in tokens[at + 2 : end])
            at = end + 1
            if tokens[at : at + 1] == ["{"]:
                stack[-1].children.append(Group(word, values))
                stack.append(stack[-1].children[-1])
                at += 1
            else:
                stack[-1][word] = values
    return stack[0].children[0]


def numbers(text):
    return [float(number) for number in re.findall(r"[-+.\deE]+", text)]


def as_expression(formula):
    """In operators that Python and Verilog share. The lowest bit is the value."""
    formula = re.sub(r"(?<=[\w)])\s+(?=[\w(!])", "&", formula)
    return formula.translate(str.maketrans({"!": "~", "*": "&", "+": "|"}))


@cache
def compiled(formula):
    return compile(as_expression(formula), formula, "eval")


def holds(formula, state):
    return eval(compiled(formula), {"__builtins__": {}}, state) & 1


def interpolate(points, values, at):
    if len(points) == 1:
        return values[0]
    upper = min(max(bisect_left(points, at), 1), len(points) - 1)
    share = (at - points[upper - 1]) / (points[upper] - points[upper - 1])
    return values[upper - 1] + share * (values[upper] - values[upper - 1])


class Library:
    def __init__(self, path):
        self.text = (gzip.open if path.suffix == ".gz" else open)(path, "rt").read()
        header, *cells = re.split(r"\n(?=[ \t]*cell\s*\()", re.sub(r"/\*.*?\*/", "", self.text, flags=re.S))
        self.header = parse(header)
        self.cell_texts = {re.search(r'\(\s*"?(\w+)', cell)[1]: cell for cell in cells}
        self.templates = {group.name: group for group in self.header.all("power_lut_template")}
        self.volts = float(self.header["nom_voltage"])
        self.farads, self.seconds, self.watts = map(self.unit, ("capacitive_load_unit", "time_unit", "leakage_power_unit"))

    def unit(self, attribute):
        count, prefix = re.fullmatch(r"([\d.]+),?([munpf]?)[fsw]", self.header[attribute].lower()).groups()
        return float(count) * PREFIXES[prefix]

    @cache
    def cell(self, name):
        return parse(self.cell_texts[name])

    def look_up(self, table, slew, load):
        template = self.templates.get(table.name, {})
        values = numbers(table["values"])
        for axis in reversed([axis for axis in "12" if f"variable_{axis}" in template]):
            points = numbers(table.get(f"index_{axis}") or template[f"index_{axis}"])
            at = load if "capacitance" in template[f"variable_{axis}"] else slew
            values = [interpolate(points, values[row : row + len(points)], at) for row in range(0, len(values), len(points))]
        return values[0]
