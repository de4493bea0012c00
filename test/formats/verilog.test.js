import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { readGateLevel } from "../../shared/formats/verilog/gate-level.ts";
import { yosysOnThread } from "../../shared/formats/verilog/yosys-runner.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { testNeeding } from "../support/needs.js";
import { folderWith, icarus, parse, valuesOf } from "./circuit-files.js";

const counting = (count, valueAt) => Array.from({ length: count }, (_, vector) => valueAt(vector));

const DESIGN = {
  "top.v": `\`include "defs.vh"
    module top #(parameter W = 2, parameter KIND = "add") (input signed [W-1:0] a, b, output signed [\`TWICE(W)-1:0] y);
      unit #(W, KIND) u (a, b, y);
    endmodule`,
  "unit.sv": `module unit #(parameter W = 1, KIND = "add") (input signed [W-1:0] a, b, output logic signed [2*W-1:0] y);
      always_comb if (KIND == "mul") y = a * b; else y = a + b;
    endmodule
    module spare (input a, output y); assign y = a; endmodule`,
  "include/defs.vh": "`define TWICE(x) (2 * (x))",
};

test("several files, an include, the top module and its parameters", async () => {
  const circuit = await parse(DESIGN, { top: "top", parameters: { W: 3, KIND: "mul" } });
  const signed = (value) => (value << 29) >> 29;
  expect(circuit.name).toBe("top");
  expect(circuit.ports[2]).toEqual({ name: "y", direction: "output", range: { left: 5, right: 0 }, signed: true });
  expect(valuesOf(circuit)).toEqual(counting(64, (vector) => (signed(vector) * signed(vector >> 3)) & 63));
  await expect(parse(DESIGN, { parameters: { WIDTH: 3 } })).rejects.toThrow('no parameter "WIDTH"');
  await expect(parse(DESIGN, { parameters: { W: "3x" } })).rejects.toThrow("must be a Verilog number");
  await expect(parse(DESIGN, { top: "tpo" })).rejects.toThrow('there is no module "tpo"; found "top", "unit"');
});

test("names that a script would take for commands stay names", async () => {
  const name = "a;write_json;#";
  const text = `module \\${name} #(parameter \\p;q = 0) (input [0:1] \\1st , input [0:0] bit, output [4:3] \\x.y );
    assign \\x.y = \\1st + bit + \\p;q ; endmodule`;
  const circuit = await parse({ "-p x; y.v": text }, { top: name, parameters: { "p;q": 1 } });
  expect(circuit.name).toBe(name);
  expect(circuit.ports.map((port) => `${port.name} ${port.range.left}:${port.range.right}`)).toEqual([
    "1st 0:1",
    "bit 0:0",
    "x.y 4:3",
  ]);
  expect(valuesOf(circuit)).toEqual([1, 2, 3, 0, 2, 3, 0, 1]);
});

test("files on disk are followed from a path, and out of reach from memory", async () => {
  const folder = folderWith({ "rom.hex": "3\n1\n0\n2\n" });
  mkdirSync(join(folder, "sub folder"));
  const header = join(folder, "sub folder/width.vh");
  writeFileSync(header, "`define W 2\n");
  const rom = (include, data) => `${include}
    module rom (input [1:0] a, output [\`W-1:0] y);
      reg [1:0] cells [0:3];
      initial $readmemh("${data}", cells);
      assign y = cells[a];
    endmodule`;
  writeFileSync(join(folder, "rom.v"), rom('`include "sub folder/width.vh"', "rom.hex"));
  expect(valuesOf(await loadCircuit(join(folder, "rom.v")))).toEqual([3, 1, 0, 2]);
  await expect(parse({ "rom.v": rom(`\`include "${header}"`, "") })).rejects.toThrow("is missing");
  await expect(parse({ "rom.v": rom("`define W 2", join(folder, "rom.hex")) })).rejects.toThrow(/rom\.v:4: .*open/);
});

test("a test bench beside the design is passed over", async () => {
  const text = `module add (input [1:0] a, b, output [2:0] y); assign y = a + b; endmodule
    module bench; reg [1:0] a; add u (a, a); initial #10 $finish; endmodule`;
  expect(valuesOf(await parse({ "both.v": text }))).toEqual(counting(16, (vector) => (vector % 4) + (vector >> 2)));
});

test("division by a plain number", async () => {
  const text = "module m (input [5:0] a, output [7:0] y); assign y = a / 3 + a % 5; endmodule";
  expect(valuesOf(await parse({ "m.v": text }))).toEqual(counting(64, (a) => Math.floor(a / 3) + (a % 5)));
});

test("a loop without end is stopped, and Yosys serves the next design", async () => {
  const text = "module m (output reg y); integer i; always @* for (i = 0; i < 1; i = i) y = 0; endmodule";
  const stopped = await yosysOnThread("read_verilog m.v", { "m.v": text }, 1);
  expect(stopped).toMatchObject({ succeeded: false, log: expect.stringContaining("had not finished after 1 s") });
  expect(valuesOf(await parse({ "m.v": "module m (input a, output y); assign y = a + 1; endmodule" }))).toEqual([1, 0]);
});

test("a misspelt net that Verilog tolerates is noted", async () => {
  const notes = [];
  const text = "module m (input [1:0] a, output [1:0] y);\nassign sun = a + 1;\nassign y = sun;\nendmodule";
  await parse({ "m.v": text }, { onNote: (note) => notes.push(note) });
  expect(notes).toEqual([expect.stringMatching(/^m\.v:2: .*sun.* implicitly declared/)]);
});

/** A random expression of `width` bits, mostly without parentheses, so that precedence counts. */
function randomExpression(random, width, depth) {
  const pick = (...choices) => choices[random.below(choices.length)];
  const inner = (bits = width) => randomExpression(random, bits, depth - 1);
  const low = random.below(5 - width);
  const slice = () =>
    pick(`a[${low + width - 1}:${low}]`, `b[${low + 1}:${low + width}]`, `${width}'d${random.below(4) % 2 ** width}`);
  if (depth === 0) return slice();
  return pick(
    () => `${inner()} ${pick("&", "|", "^", "~^", "^~")} ${inner()}`,
    () => `${inner()} ${pick("&", "|", "^")} ${inner()}`,
    () => `~(${inner()})`,
    () => `(${inner(1)} ? ${inner()} : ${inner()})`,
    () => (width === 1 ? `!(${inner()})` : `{${inner(1)}, ${inner(width - 1)}}`),
  )();
}

testNeeding("iverilog")("gate-level Verilog is read as Icarus simulates it", async () => {
  const random = new Random(3);
  const modules = counting(
    25,
    (index) => `module m${index} (input [3:0] a, input [1:4] b, output [5:0] y);
      assign y[2:0] = ${randomExpression(random, 3, 4)};
      swap s (${randomExpression(random, 2, 2)}, {y[3], y[4]});
      ${["nand", "nor", "xnor", "or"][index % 4]} (y[5], a[0], ${randomExpression(random, 1, 3)}, b[2]);
    endmodule\n`,
  );
  const text = `${modules.join("")}module swap (i, o); input [0:1] i; output [1:0] o; assign o = {i[1], ~i[0]}; endmodule`;
  const bench = `module bench; reg [8:0] v; wire [5:0] y [0:24];
    ${modules.map((_, index) => `m${index} u${index} (v[3:0], v[7:4], y[${index}]);`).join("\n")}
    initial for (v = 0; v < 256; v = v + 1) #1 $display("${"%0d ".repeat(25)}", ${modules.map((_, at) => `y[${at}]`)});
    endmodule`;
  const rows = (await icarus({ "design.v": text, "bench.v": bench })).map((row) => row.split(" ").map(Number));
  modules.forEach((module, index) => {
    const circuit = readGateLevel([{ name: "design.v", text }], { top: `m${index}` });
    expect(valuesOf(circuit), module).toEqual(rows.map((row) => row[index]));
  });
});

test.each([
  ["~a[0]", [3, 2, 3, 2]],
  ["a && a[1]", [0, 0, 1, 1]],
  ["a & &a", [0, 0, 0, 1]],
  ["~&a", [1, 1, 1, 0]],
  ["1", [1, 1, 1, 1]],
])("%s, where widths or reductions matter, has Verilog's meaning", async (expression, expected) => {
  const text = `module m (input [1:0] a, output [1:0] y); assign y = ${expression}; endmodule`;
  expect(valuesOf(await parse({ "m.v": text }))).toEqual(expected);
});
