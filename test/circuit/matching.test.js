// Which ports and registers of two circuits are taken to be the same.
import { join } from "node:path";
import { expect, test } from "vitest";
import { measure } from "../../services/library/index.ts";
import { portBitNames } from "../../shared/circuit/circuit.ts";
import { matchPorts } from "../../shared/circuit/match-ports.ts";
import { outputWords } from "../../shared/circuit/words.ts";
import { writeVerilog } from "../../shared/formats/write.ts";
import { folderWith, parse, tool } from "../formats/circuit-files.js";
import { testNeeding } from "../support/needs.js";

/** Ports such as `a:4 c`, for 4 bits and 1. Each output shows the input of its place. */
function wiresOf(list) {
  const ports = ["input", "output"].flatMap((direction) =>
    list.split(" ").map((text) => {
      const [name, width] = text.split(":");
      return { name, direction, ...(width && { range: { left: width - 1, right: 0 } }) };
    }),
  );
  const bits = portBitNames({ ports }, "input");
  return {
    name: "m",
    ports,
    registers: [],
    network: { inputCount: bits.length, gates: [], outputs: [...bits.keys()] },
  };
}

/** The other's bit for each of the exact circuit's. */
function pairsOf(exact, other) {
  const wires = wiresOf(other);
  const names = portBitNames(wires, "input");
  const gates = names.map((name) => ({ fanins: [], table: 0n, cell: name }));
  const network = { ...wires.network, gates, outputs: names.map((_, bit) => names.length + bit) };
  const matched = matchPorts(wiresOf(exact), { ...wires, network }, "f").network;
  return matched.outputs.map((signal) => matched.gates[signal - names.length].cell).join(" ");
}

test.each([
  ["a:2 b:2 cin", "ci b:2 a:2", "a[0] a[1] b[0] b[1] ci"],
  ["a:2 b:2 cin", "c x:2 y:2", "x[0] x[1] y[0] y[1] c"],
  ["a:2 b:2", "p1 p0 q1 q0", "p0 p1 q0 q1"],
  ["x0 x1 x2", "x1 x2 x3", "x1 x2 x3"],
  ["y:3", "sum:2 cout", "sum[0] sum[1] cout"],
  ["a[0] b[0] a[1] b[1]", "pi0 pi1 pi2 pi3", "pi0 pi1 pi2 pi3"],
  ["x_0:2 x_1:2", "x[1][0] x[1][1] x[0][0] x[0][1]", "x[0][0] x[0][1] x[1][0] x[1][1]"],
])("the ports %s are paired with %s", (exact, other, expected) => {
  expect(pairsOf(exact, other)).toBe(expected);
});

test.each([
  ["y:3", "cout sum:2"],
  ["a:2 b:3", "a:3 b:2"],
  ["a:2 b:4", "p:3 q:3"],
])("the ports %s are not paired with %s", (exact, other) => {
  expect(() => pairsOf(exact, other)).toThrow(/^f: the ports do not match: .* cannot be paired/);
});

const stage = (body, ports = "input [2:0] a, b, output reg [5:0] y") =>
  `module m (input clk, ${ports});\n${body}\nendmodule`;

async function errorsOf(exact, other, options = {}) {
  const folder = folderWith({ "exact.v": exact, "other.v": other });
  const notes = [];
  const errors = await measure(join(folder, "exact.v"), join(folder, "other.v"), {
    ...options,
    onNote: (note) => notes.push(note),
  });
  return { ...errors, notes: notes.filter((note) => !note.includes("cut out")) };
}

test("a signed register's next state is signed", async () => {
  const ports = "input signed [2:0] a, b, output reg signed [3:0] y";
  const [exact, other] = ["a + b", "a + b + 1"].map((sum) => stage(`always @(posedge clk) y <= ${sum};`, ports));
  expect(await errorsOf(exact, other)).toMatchObject({ med: 1, wce: 1, bias: 1 });
});

test("a register is one number, with its sign and order, whatever wires show parts of it", async () => {
  const circuit = await parse({
    "m.v": stage(`reg signed [2:0] acc; reg [0:2] up; reg signed [2:0] taps [0:1]; wire top = acc[2];
      always @(posedge clk) begin acc <= acc + a; up <= b; taps[a[0]] <= b; end
      always @* y = {top, acc[1:0]} + up + taps[a[1]];`),
  });
  const words = outputWords(circuit).words.slice(1);
  const lowest = ({ bits }) => circuit.registers[bits[0] - 6].name;
  expect(words.map((word) => `${lowest(word)} ${word.bits.length} ${word.signed}`).sort()).toEqual([
    "acc[0] 3 true",
    "taps[0][0] 3 true",
    "taps[1][0] 3 true",
    "up[2] 3 false",
  ]);
});

const product = (operand, result) =>
  stage(`reg [2:0] r; always @(posedge clk) begin r <= ${operand}; y <= ${result}; end`);

test.each([
  ["an output's bits are constant", product("a", "r * b"), product("a", "r * b & ~3"), { er: 0.5, wce: 3 }],
  ["an inner register's bit is constant", product("a", "r * b"), product("a & 6", "r * b"), { er: 0.5, wce: 1 }],
  ["the exact one's bit is constant", product("a", "r + b"), product("a", "r + b | 32"), { er: 1, wce: 32 }],
  ["both have constant low bits", product("a", "r << 2"), product("a", "(r ^ 1) << 2"), { er: 1, wce: 4 }],
])("registers are measured as declared where %s", async (_, exact, other, errors) => {
  expect(await errorsOf(exact, other)).toMatchObject({ ...errors, notes: [] });
});

test("registers that synthesis dropped from a netlist are put back", async () => {
  const netlist = writeVerilog(await parse({ "m.v": product("a", "r[2:1] * 2 * b & ~3") }));
  const { wce, notes } = await errorsOf(product("a", "r * b"), netlist);
  expect([wce, notes]).toEqual([9, [expect.stringContaining("no register for r[0]")]]);
});

test("renamed registers are paired by what they hold, and never by position", async () => {
  const pipe = (first, second, [p, q]) =>
    stage(
      `reg [2:0] ${first}, ${second}; always @(posedge clk) begin ${first} <= ${p}; ${second} <= ${q}; y <= ${first} - ${second}; end`,
    );
  const exact = pipe("ra", "rb", ["a", "b"]);
  expect(await errorsOf(exact, pipe("zz", "aa", ["a", "b"]))).toMatchObject({ er: 0, notes: [] });
  await expect(errorsOf(exact, pipe("zz", "aa", ["a + b", "a * b"]))).rejects.toThrow("the registers do not match");
});

test("a different reset is told", async () => {
  const counter = (value) => stage(`always @(posedge clk or posedge a[0]) if (a[0]) y <= ${value}; else y <= y + b;`);
  expect((await errorsOf(counter(0), counter(1))).notes).toEqual([expect.stringContaining("reset of y[0] differs")]);
});

test("a clock that one format leaves implicit is no mismatch", async () => {
  const bench = await parse({ "t.bench": "INPUT(a)\nOUTPUT(y)\nq = DFF(y)\ny = XOR(a, q)\n" });
  const verilog = await parse({ "t.v": writeVerilog(bench) });
  expect([await measure(bench, verilog), await measure(verilog, bench)].map(({ er }) => er)).toEqual([0, 0]);
});

test("a circuit whose registers another tool made into ports is matched", async () => {
  const whole = await parse({ "t.bench": "INPUT(a)\nOUTPUT(y)\nq = DFF(d)\nd = AND(a, q)\ny = NOT(q)\n" });
  const cut = await parse({ "t.bench": "INPUT(a)\nINPUT(q)\nOUTPUT(y)\nOUTPUT(d)\nd = OR(a, q)\ny = NOT(q)\n" });
  expect((await measure(whole, cut)).er).toBe(0.5);
});

testNeeding("yosys")("Yosys's Xilinx netlist, with no names left, has no error against its source", async () => {
  const source = product("a ^ r", "y + r * b");
  const folder = folderWith({ "m.v": source });
  const script =
    "read_verilog m.v; synth -top m -lut 4; dfflegalize -cell $_SDFFE_PP0P_ 01; techmap -map +/xilinx/lut_map.v -map +/xilinx/ff_map.v -D LUT_WIDTH=6";
  await tool(
    folder,
    "yosys",
    "-q",
    "-p",
    `${script}; opt_clean; rename -hide w:* x:* %d; splitnets; write_verilog -noattr net.v`,
  );
  expect((await measure(join(folder, "m.v"), join(folder, "net.v"))).er).toBe(0);
});
