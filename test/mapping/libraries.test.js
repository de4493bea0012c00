import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { InputError } from "../../shared/base/input-error.ts";
import { Random } from "../../shared/base/random.ts";
import { parseFormulas, tableOfLogic } from "../../shared/formats/libraries/cell-function.ts";
import { aliasDelay, areaOf, costsOf, delayOf, isMappedTo } from "../../shared/mapping/costs.ts";
import { powerOf } from "../../shared/mapping/power.ts";
import { loadTarget, parseLibrary, targetSchema, unitsOf } from "../../shared/mapping/target.ts";
import { projectRoot } from "../support/needs.js";
import { allOutputs } from "../support/networks.js";

const fixture = (name) => readFileSync(join(projectRoot, "test/fixtures/mapping", name), "utf8");
const SAMPLES = { "tiny.genlib": fixture("tiny.genlib"), "tiny.lib": fixture("tiny.lib") };
const parse = (name, text = SAMPLES[name], encoding = "utf8") =>
  parseLibrary({ name, bytes: Buffer.from(text, encoding) });
const targetOf = (name) => ({ kind: "cells", library: parse(name) });

/** A network of one input from rows of a cell's name and its fanins. */
function cellsOf({ library }, rows, outputs) {
  const gateOf = ([cell, ...fanins]) => ({
    cell,
    fanins,
    table: library.cells.find(({ name }) => name === cell).table,
  });
  return { inputCount: 1, gates: rows.map(gateOf), outputs };
}

test.each([
  ["a*b+c", 0b11111000n],
  ["a b | c", 0b11111000n],
  ["!a&b'", 0b00010001n],
  ["(a+b)'c", 0b00010000n],
  ["a^b*c", 0b01100000n],
  ["a+1", 0b11111111n],
  ["!!a*CONST1", 0b10101010n],
])("the function %s", (formula, table) => {
  expect(tableOfLogic(parseFormulas([formula], ["a", "b", "c"], expect.fail))).toBe(table);
});

describe("genlib", () => {
  const target = targetOf("tiny.genlib");

  test("gates are cells, and a repeated name is one cell with two outputs", () => {
    const { cells, otherCells } = target.library;
    expect(cells.map(({ name, area, table }) => [name, area, table])).toEqual([
      ["zero", 0, 0n],
      ["inv", 1, 0b01n],
      ["nand", 2.5, 0b0111n],
      ["xor", 5, 0b0110n],
      ["buf", 2, 0b10n],
    ]);
    expect(otherCells).toMatchObject([{ name: "half", outputs: ["S", "C"] }]);
    expect(allOutputs(otherCells[0].logic).join(" ")).toBe("0,0 1,0 1,0 0,1");
  });

  test("delay follows each edge, and counts the buffer of a repeated output, whose area is left out", () => {
    const rows = [
      ["inv", 0],
      ["inv", 1],
      ["nand", 2, 0],
    ];
    expect(delayOf(cellsOf(target, rows, [3]), target)).toBe(1.5 + 2);
    expect(delayOf(cellsOf(target, rows, [3, 3]), target)).toBe(3.5 + 1.25);
    expect(aliasDelay(target)).toBe(1.25);
    expect(areaOf(cellsOf(target, [...rows, ["buf", 3]], [3, 4]), target)).toBe(4.5);
  });

  test("power is the load that is switched, under the given inputs", () => {
    const network = cellsOf(
      target,
      [
        ["inv", 0],
        ["nand", 0, 1],
      ],
      [2],
    );
    expect(costsOf(network, target, { kind: "uniform" }).power).toBeCloseTo(0.5 * (1 + 1 + 2), 2);
    expect(costsOf(network, target, { kind: "recorded", count: 1, rows: [Uint32Array.of(1)] }).power).toBe(0);
  });
});

describe("Liberty", () => {
  const target = targetOf("tiny.lib");
  const network = cellsOf(
    target,
    [
      ["INV", 0],
      ["INV", 1],
      ["NAND", 2, 2],
    ],
    [3],
  );

  test("cells that mapping cannot use are kept apart", () => {
    const { cells, otherCells, nominal } = target.library;
    expect(cells.map((cell) => cell.name)).toEqual(["INV", "NAND"]);
    expect(otherCells.map((cell) => cell.name)).toEqual(["SLOW_INV", "HALF", "DFF"]);
    expect(nominal).toEqual({ volts: 2, celsius: -40 });
    const { clock, resets, logic } = otherCells[2].flipFlop;
    expect(clock).toEqual({ pin: "CK", edge: "falling" });
    expect(resets).toEqual([{ pin: "RN", level: false, value: false }]);
    expect(allOutputs(logic)).toEqual(Array.from({ length: 16 }, (_, vector) => [1 - (vector >> 3), vector & 1]));
  });

  test("delay is read off the tables at each gate's slew and load, in ns", () => {
    // A fall into 2 fF takes 15 ps; with its slew of 20 ps a rise into 8 fF takes 100 ps; the NAND adds 20 ps.
    expect(delayOf(network, target)).toBeCloseTo(0.135, 9);
    expect(unitsOf(target)).toEqual({ area: "µm²", delay: "ns", power: "µW" });
  });

  test("power adds switching, internal energy and leakage by state, in µW", () => {
    const { switching, internal, leakage } = powerOf(network, target, Float64Array.of(0.25, 0.75, 0.25, 0.75));
    const togglesPerMicrosecond = 2 * 0.25 * 0.75 * 100;
    expect(switching).toBeCloseTo(0.5 * (0.002 + 0.008) * 2 ** 2 * togglesPerMicrosecond, 9);
    expect(internal).toBeCloseTo(2 * 0.002 * togglesPerMicrosecond, 9);
    expect(leakage).toBeCloseTo(0.015 + 0.025 + 0.05, 9);
  });

  test("a library without timing gives each cell a unit delay", () => {
    const library = parse("tiny.lib", SAMPLES["tiny.lib"].replaceAll("timing ()", "unknown ()"));
    expect(delayOf(network, { kind: "cells", library })).toBe(3);
  });
});

test("LUTs of one input take a level and no area", async () => {
  const network = {
    inputCount: 3,
    gates: [
      { fanins: [0, 1, 2], table: 0x96n },
      { fanins: [3], table: 1n },
    ],
    outputs: [4, 0],
  };
  expect(costsOf(network, await loadTarget("LUT4"), { kind: "uniform" })).toMatchObject({ area: 1, delay: 2 });
  expect(isMappedTo(network, await loadTarget("lut2"))).toBe(false);
  expect(isMappedTo(network, await loadTarget())).toBe(false);
});

test.each([
  ["lut7", /LUTs have 2 to 6 inputs/],
  ["nangate", /no target "nangate": give lut2 to lut6/],
  ["missing.lib", /missing.lib: there is no such file/],
])("the target %s is refused", (spec, message) => expect(loadTarget(spec)).rejects.toThrow(message));

test.each([
  ["tiny.genlib", "nand 2.5", "nand 2,5", /:4: the area of nand is "2,5"/],
  ["tiny.genlib", "!(a*b);", "!(a*b;", /:4: gate nand: .* lacks a "\)"/],
  ["tiny.genlib", "O=!a;", "O=!a", /:3: gate inv: expected a function/],
  ["tiny.genlib", "PIN b", "PIN c", /:4: gate nand: its function does not use the pin c/],
  ["tiny.genlib", /PIN b.*/, "", /:4: gate nand: there is no PIN line for b/],
  ["tiny.genlib", "b INV", "b NOT", /:5: the phase "NOT"/],
  ["tiny.genlib", "GATE buf", "GATE inv", /:10: gate inv: it is defined twice/],
  ["tiny.genlib", / 1.25 0\n$/, "", /:10: the file ends before the fall delay/],
  ["tiny.genlib", /GATE inv.*/, "", /no usable inverter/],
  ["tiny.genlib", /.*/s, "", /there is no GATE line/],
  ["tiny.lib", /cell \(HALF.*/s, "", /:2: the file ends inside this library group/],
  ["tiny.lib", "area : 1.5", "area : big", /:15: area holds "big"/],
  ["tiny.lib", "area : 1.5", "area : -1", /:15: area must not be negative/],
  ["tiny.lib", '"1ps"', '"1 week"', /:3: time_unit "1 week" is not a known unit/],
  ["tiny.lib", '"5, 25", ', "", /:29: this cell_fall table has 2 values, but its indexes call for 4/],
  ["tiny.lib", '"0, 10"', '"10, 0"', /:11: the points of index_1 must rise/],
  ["tiny.lib", "cell_fall (by_load", "cell_fall (no_load", /:29: the table template "no_load_and_slew" is not/],
  ["tiny.lib", "!(A B)", "!(A Z)", /:46: cell NAND: .* names "Z", which is not an input pin/],
  ["tiny.lib", "SLOW_INV", "INV", /:50: cell INV is defined twice/],
  ["tiny.lib", "fF. */", "fF.", /:1: this comment is never closed/],
  ["tiny.lib", "!(A B)", "A ^ B", /no usable two-input AND, NAND, OR or NOR/],
  ["tiny.lib", /.*/s, "", /neither Liberty nor genlib/],
])("%s with %s changed to %j names the fault", (name, from, to, message) => {
  expect(() => parse(name, SAMPLES[name].replace(from, to))).toThrow(message);
});

describe.each(Object.entries(SAMPLES))("%s", (name, text) => {
  test("reads the same however it was saved or named", () => {
    const { cells } = parse(name);
    expect(parse(name, `\ufeff${text.replaceAll("\n", " \r\n")}`, "utf16le").cells).toEqual(cells);
    expect(parse("CELLS.LIB", text, "latin1").cells).toEqual(cells);
  });

  test("survives JSON", () => {
    const json = JSON.stringify(targetOf(name), (_, value) => (typeof value === "bigint" ? String(value) : value));
    expect(targetSchema.parse(JSON.parse(json))).toEqual(targetOf(name));
  });

  test("damaged at random, is a valid target or a message", () => {
    const random = new Random(7);
    const pieces = [...'(){};:,"\\/*!+=#\n -', "0", "1e999", "/*", "PIN", "GATE", "__proto__", ""];
    let refused = 0;
    for (let round = 0; round < 1500; round++) {
      const at = random.below(text.length);
      const end = random.chance(0.05) ? text.length : at + random.below(random.pick([2, 8, 60]));
      try {
        targetSchema.parse({
          kind: "cells",
          library: parse(name, text.slice(0, at) + random.pick(pieces) + text.slice(end)),
        });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        expect(error.message).toMatch(new RegExp(`^${name}(:\\d+)?: .+$`));
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(300);
    expect(refused).toBeLessThan(1450);
  });
});
