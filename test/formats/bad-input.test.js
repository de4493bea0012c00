import { expect, test } from "vitest";
import { InputError } from "../../shared/base/input-error.ts";
import { readGateLevel } from "../../shared/formats/verilog/gate-level.ts";
import { writeAiger, writeBlif } from "../../shared/formats/write.ts";
import { damagedCopies } from "../support/damage.js";
import { FULL_ADDER_VALUES, FULL_ADDERS, parse, valuesOf } from "./circuit-files.js";

const blif = (body) => `.model m\n.inputs a\n.outputs y\n${body}\n.end\n`;
const bench = (body) => `INPUT(a)\nOUTPUT(y)\n${body}\n`;
const verilog = (body) => `module m (input clk, input [1:0] a, output [1:0] y);\n${body}\nendmodule\n`;
const doubling = Array.from(
  { length: 40 },
  (_, level) => `.model m${level}\n${`.subckt m${level + 1}\n`.repeat(2)}.end\n`,
);

test.each([
  ["m.blif", blif(".names a p y\n11 1\n.names y p\n0 1"), 'm.blif:6: there is a combinational loop through "y", "p"'],
  ["m.blif", blif(".names a p y\n11 1"), 'm.blif:4: nothing drives net "p"'],
  ["m.blif", blif(""), 'm.blif:3: nothing drives net "y"'],
  ["m.blif", blif(".names y\n.names y"), 'm.blif:5: net "y" is driven twice; its other driver is on line 4'],
  ["m.blif", blif(".names y a\n1 1"), 'm.blif:4: net "a" is driven twice'],
  ["m.blif", blif(".gate inv9 a=a O=y"), 'm.blif:4: unknown cell "inv9"'],
  ["m.blif", blif(".names a y\n11 1"), 'm.blif:5: row "11 1" does not fit'],
  ["m.blif", blif(".names a y\n1 1\n0 0"), "m.blif:6: the table of"],
  ["m.blif", blif(".latch a y ah a 0"), 'm.blif:4: "y" is a level-sensitive latch'],
  ["m.blif", blif(".latch a y re y 0"), 'm.blif:4: register "y" has a clock that is made by logic'],
  ["m.blif", blif(".subckt m a=a y=y"), 'm.blif:4: "m" contains itself'],
  ["m.blif", `${blif(".subckt s b=a")}.model s\n.inputs x\n.end\n`, 'm.blif:4: "s" has no pin "b"'],
  ["m.blif", `${blif(".subckt s")}.model s\n.blackbox\n.end\n`, 'm.blif:4: "s" is a black box'],
  ["m.blif", ".model m\n.inputs a\n.outputs y\n.names a y\n", "m.blif:4: the file is cut off"],
  ["m.blif", doubling.join(""), "over the limit of 2,000,000 gates"],
  ["m.blif", "# nothing\n", "m.blif: the file holds no BLIF model"],
  ["m.blif", "", "m.blif: the file is empty"],
  ["m.bench", bench("y = FOO(a)"), 'm.bench:3: unknown gate "FOO"'],
  ["m.bench", bench("y = NOT(a, a)"), "m.bench:3: NOT has 2 inputs here, but takes 1"],
  ["m.bench", bench("y = AND(a,"), "m.bench:3: expected INPUT(a)"],
  ["m.bench", "INPUT(a)\n", "m.bench: the circuit has no outputs"],
  ["m.pla", ".i 2\n.o 1\n.p 2\n11 1\n", "m.pla:4: the file is cut off: it has 1 of the 2 cubes"],
  ["m.pla", ".i 2\n.o 1\n1 1\n11 1\n", 'm.pla:3: cube "11" does not have 2 inputs'],
  ["m.pla", ".i 2\n.o 1\n.ilb a\n11 1\n", "m.pla:3: .ilb has 1 names, but 2 are declared"],
  ["m.pla", ".i 2\n.o 1\n.ilb a a\n11 1\n", 'm.pla:3: two inputs are named "a"'],
  ["m.pla", ".i 2\n.o 1\n", "m.pla:2: the file is cut off"],
  ["m.pla", ".i 999999999\n", "m.pla:1: the circuit is over the limit of 100,000 inputs"],
  ["m.aag", "aag 2 1 0 1 1\n2\n4\n4 4 2\n", "m.aag:4: there is a combinational loop"],
  ["m.aag", "aag 1 1 0 1 0\n2\n8\n", "m.aag:3: literal 8 is beyond"],
  ["m.aig", "aig 3 2 0 1 1\n6\n\x02", "m.aig: the file is cut off"],
  ["m.aig", "aig 900000001 1 0 1 900000000\n", "m.aig:1: the circuit is over the limit of 2,000,000 gates"],
  ["m.v", verilog("assign y = a;\nassign y = ~a;"), 'm.v:3: net "y[0]" is driven twice'],
  ["m.v", verilog("assign y = a + 1;\nassign y = 0;"), /m\.v:\d: net "y\[0\]" is driven twice/],
  ["m.v", verilog("wire [1:0] p;\nassign y = a + p;"), /m\.v:3: nothing drives net "p\[0\]"/],
  ["m.v", verilog("assign y = a + y;"), /m\.v:2: there is a combinational loop through .*"y\[0\]"/],
  ["m.v", verilog("missing u (a, y);"), 'm.v:2: unknown cell "missing"'],
  ["m.v", verilog("assign y = a +;"), "m.v:2: syntax error"],
  ["m.v", verilog("reg [1:0] r;\nalways @* if (clk) r = a;\nassign y = r;"), "m.v:3: this makes a latch"],
  ["m.v", verilog("assign y = clk ? a : 2'bz;"), /m\.v:2: (high impedance|tri-state)/],
  ["m.v", "module m (inout a);\nassign a = 1;\nendmodule", 'm.v:1: port "a" is inout'],
  ["m.v", "module m (input a, output y);\nassign y = a;\n", "m.v:2: the file is cut off"],
  [
    "m.v",
    "module m (input [4095:0] a, b, output [8191:0] y);\nassign y = a * b;\nendmodule",
    "m.v:2: the circuit is over",
  ],
  ["m.v", verilog("assign y = a ** a;"), "m.v:2: Yosys cannot make gates of this power"],
  [
    "m.v",
    verilog("reg [1:0] r [0:16777215];\nalways @(posedge clk) r[a] <= a;\nassign y = r[a];"),
    "m.v:2: the circuit is over",
  ],
  [
    "m.v",
    `${verilog("s u (.i(a), .oo(y));")}module s (input [1:0] i, output [1:0] o); assign o = i; endmodule`,
    "port named 'oo'",
  ],
  ["two.v", verilog("assign y = a;") + verilog("assign y = a;").replace("m (", "n ("), "choose one with --top"],
  ["m.txt", "INPUT(a)", "m.txt: a circuit's file must end in .aig"],
])("%s is refused: %$", async (name, content, message) => {
  const failure = parse({ [name]: content });
  await expect(failure).rejects.toThrow(InputError);
  await expect(failure).rejects.toThrow(message);
});

/** As `parse`, but leaves out Verilog that is Yosys's to judge. */
const parseOwn = async (name, bytes, onNote) =>
  name.endsWith(".v") ? readGateLevel([{ name, text: bytes.toString() }], {}) : parse({ [name]: bytes }, { onNote });

const samples = [...Object.entries(FULL_ADDERS), ["fa.aig", writeAiger(await parse({ "fa.v": FULL_ADDERS["fa.v"] }))]];

function expectClearRefusal(error, name) {
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(new RegExp(`^${name}(:\\d+)?: [^\\n]+$`));
  expect(error.message).not.toMatch(/undefined|NaN/);
}

test.each(samples)("%s cut off anywhere is refused, noted, or still the same function", async (name, content) => {
  const bytes = Buffer.from(content);
  for (let length = 0; length < bytes.length; length++) {
    const notes = [];
    const circuit = await parseOwn(name, bytes.subarray(0, length), (note) => notes.push(note)).catch((error) =>
      expectClearRefusal(error, name),
    );
    if (circuit && notes.length === 0) expect(valuesOf(circuit), `at ${length}`).toEqual(FULL_ADDER_VALUES);
  }
});

test.each(samples)("%s with random damage is refused clearly, or read as a sound circuit", async (name, content) => {
  let refused = 0;
  for (const bytes of damagedCopies(Buffer.from(content))) {
    const circuit = await parseOwn(name, bytes).catch((error) => {
      refused++;
      expectClearRefusal(error, name);
    });
    if (circuit && circuit.network.inputCount < 8) {
      expect(valuesOf(await parse({ "copy.blif": writeBlif(circuit) }))).toEqual(valuesOf(circuit));
    }
  }
  expect(refused).toBeGreaterThan(0);
});
