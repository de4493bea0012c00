import { describe, expect, test } from "vitest";
import { portBitNames } from "../../shared/circuit/circuit.ts";
import { parseBlifModels } from "../../shared/formats/blif/models.ts";
import { portsOfBits } from "../../shared/formats/netlist/ports.ts";
import { parsePla } from "../../shared/formats/pla/reader.ts";
import { writeAiger, writeBlif, writeVerilog } from "../../shared/formats/write.ts";
import { evaluate } from "../support/networks.js";
import { FULL_ADDER_VALUES, FULL_ADDERS, parse, valuesOf } from "./circuit-files.js";

const SAVINGS = {
  "as it is": (text) => text,
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "Latin-1": (text) => Buffer.from(text, "latin1"),
  "tabs and trailing blanks": (text) => text.replaceAll(" ", "\t").replaceAll("\n", "  \n"),
  "no last line end": (text) => text.trimEnd(),
};

describe.each(Object.entries(FULL_ADDERS))("%s", (name, text) => {
  test.each(Object.entries(SAVINGS))("is read when saved with %s", async (_, save) => {
    const circuit = await parse({ [`my folder/${name.replace(/\..*/, (end) => end.toUpperCase())}`]: save(text) });
    expect(circuit.name).toBe("fa");
    expect(circuit.ports.map((port) => port.name).join("")).toBe("abcsk");
    expect(valuesOf(circuit)).toEqual(FULL_ADDER_VALUES);
  });
});

test("BENCH takes any letter case, wide gates, LUTs and constants", async () => {
  const inputs = [..."abcdefgh"];
  const circuit = await parse({
    "c.bench": `${inputs.map((name) => `input( ${name} )`).join("\n")}
      Output(w)\noutput(x)\noutput(l)\noutput(one)
      w = nand(${inputs})\nx = Xnor(${inputs})\nl = LUT 0x2 ( a, b )\none = vdd`,
  });
  const isEven = (vector) => vector.toString(2).replaceAll("0", "").length % 2 === 0;
  const expected = (vector) => (vector !== 255) + 2 * isEven(vector) + 4 * (vector % 4 === 1) + 8;
  expect(valuesOf(circuit)).toEqual(Array.from({ length: 256 }, (_, vector) => expected(vector)));
});

test("outputs may be inputs, constants or listed twice", async () => {
  const circuit = await parse({
    "c.blif": ".model c\n.inputs a\n.outputs a zero one y y\n.names zero\n.names one\n1\n.names a y\n0 1\n.end\n",
  });
  expect(valuesOf(circuit)).toEqual([0b11100, 0b00101]);
  expect(portBitNames(await parse({ "c.blif": writeBlif(circuit) }), "output")).toEqual(["a", "zero", "one", "y", "y"]);
  const verilog = await parse({ "c.v": writeVerilog(circuit) });
  expect(portBitNames(verilog, "output")).toEqual(["a_1", "zero", "one", "y", "y_1"]);
  expect(valuesOf(verilog)).toEqual(valuesOf(circuit));
});

test("an output that no longer equals the input of its name is renamed", async () => {
  const circuit = await parse({ "c.blif": ".model c\n.inputs a b\n.outputs a\n.end\n" });
  const changed = await parse({ "c.blif": writeBlif({ ...circuit, network: { ...circuit.network, outputs: [1] } }) });
  expect(valuesOf(changed)).toEqual([0, 0, 1, 1]);
});

test("bits become a vector only where their names and order stay", () => {
  const ports = portsOfBits(["a[0]", "a[1]", "b[1]", "b[0]", "c[0]", "c", "priority[0]"], ["y[4]", "y[5]"]);
  expect(ports.map(({ name, range }) => (range ? `${name} ${range.left}:${range.right}` : name))).toEqual([
    "a 1:0",
    "b[1]",
    "b[0]",
    "c[0]",
    "c",
    "priority[0]",
    "y 5:4",
  ]);
});

test(".exdc is skipped, latches are cut, and both are noted", async () => {
  const notes = [];
  const text = `.model c\n.inputs clk a\n.outputs q\n.latch d q fe clk 1\n.names a q d\n11 1
    .exdc\n.inputs a\n.outputs q\n.names a q\n1 1\n.end\n`;
  const circuit = await parse({ "c.blif": text }, { onNote: (note) => notes.push(note) });
  expect(circuit.registers).toEqual([{ name: "q", initial: true, clock: { input: 0, edge: "falling" } }]);
  expect(valuesOf(circuit)).toEqual([0, 0, 0, 0, 1, 1, 3, 3]);
  expect(notes).toEqual([expect.stringContaining(".exdc"), expect.stringContaining("per cycle")]);
});

test("the first layer of BLIF keeps black boxes", () => {
  const text = ".model t\n.subckt ram a[0]=x\n.end\n.model ram\n.inputs a[0]\n.blackbox\n.end\n";
  const [top, ram] = parseBlifModels(text, "t.blif");
  expect(top.subcircuits).toEqual([{ model: "ram", pins: new Map([["a[0]", "x"]]), line: 2 }]);
  expect(ram.isBlackBox).toBe(true);
});

test("a PLA's type says what its output symbols mean", async () => {
  const pla = (type) => `.i 2\n.o 1\n.type ${type}\n11 1\n00 0\n10\n -\n`;
  const sets = (type) =>
    parsePla(pla(type), "p.pla")
      .cubes.map((cube) => cube.outputs)
      .join("");
  expect(["f", "fd", "fr", "fdr"].map(sets)).toEqual(["1~~", "1~-", "10~", "10-"]);
  expect(valuesOf(await parse({ "p.pla": pla("fd") }))).toEqual([0, 0, 0, 1]);
  expect(valuesOf(await parse({ "p.pla": pla("r") }))).toEqual([0, 1, 1, 1]);
});

test("a chain of 100,000 levels, listed last gate first, goes through every format", async () => {
  const depth = 100_000;
  const gates = Array.from({ length: depth }, (_, at) => `n${depth - at} = NAND(n${depth - at - 1}, b)`);
  const chain = await parse({ "c.bench": `INPUT(n0)\nINPUT(b)\nOUTPUT(n${depth})\n${gates.join("\n")}` });
  for (const files of [
    { "c.blif": writeBlif(chain) },
    { "c.v": writeVerilog(chain) },
    { "c.aig": writeAiger(chain) },
  ]) {
    const { network } = await parse(files);
    expect(network.gates.length).toBeGreaterThanOrEqual(depth);
    expect([...evaluate(network, [0, 1]), ...evaluate(network, [1, 1])]).toEqual([0, 1]);
  }
});
