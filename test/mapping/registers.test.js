import { expect, test } from "vitest";
import { contentHash } from "../../shared/base/hash.ts";
import { designCostsOf } from "../../shared/mapping/design-costs.ts";
import { loadTarget, parseLibrary } from "../../shared/mapping/target.ts";
import { isSameTarget } from "../../shared/study/records/earlier-target.ts";

const energy = (value, more = "") => `internal_power () { ${more} power (scalar) { values ("${value}"); } }`;

// In pF, pJ and µW, at 2 V. The entries for an active reset must not count.
const LIBERTY = `library (small) {
  nom_voltage : 2; leakage_power_unit : "1uW"; capacitive_load_unit (1, pf);
  cell (INV) { area : 1; pin (A) { direction : input; capacitance : 0.01; } pin (Y) { direction : output; function : "!A"; } }
  cell (NAND) { area : 2; pin (A, B) { direction : input; capacitance : 0.01; } pin (Y) { direction : output; function : "!(A&B)"; } }
  cell (DFF) {
    area : 10; cell_leakage_power : 3;
    ff (IQ, IQN) { next_state : "D"; clocked_on : "CK"; clear : "!RN"; }
    pin (D) { direction : input; capacitance : 0.02; ${energy(0.01)} }
    pin (CK) { direction : input; capacitance : 0.5; ${energy(0.4, 'when : "RN & D";')} ${energy(0.2, 'when : "RN & !D";')} ${energy(9, 'when : "!RN";')} }
    pin (RN) { direction : input; capacitance : 0.5; ${energy(9)} }
    pin (Q) { direction : output; function : "IQ"; ${energy(0.04, 'related_pin : "CK";')} ${energy(9, 'related_pin : "RN";')} }
  }
}`;

const library = parseLibrary({ name: "small.lib", bytes: new TextEncoder().encode(LIBERTY) });
// A register that inverts itself, on vectors in which it toggles at every step.
const network = { inputCount: 2, gates: [{ fanins: [1], table: 1n, cell: "INV" }], outputs: [2] };
const setting = {
  target: { kind: "cells", library },
  inputs: { kind: "recorded", count: 32, rows: [Uint32Array.of(0), Uint32Array.of(0xaaaaaaaa)] },
  registers: [{ name: "r", clock: { input: 0, edge: "rising" } }],
  powerModel: "glitch",
};

test("a register's power is its leakage, its pins' energy, and the nets that the logic does not count", () => {
  const costs = designCostsOf(network, setting);
  const picojoules = 2 * 0.3 + 0.01 + 0.04 + 0.5 * 2 ** 2 * (0.01 + 0.02);
  expect(costs).toMatchObject({ area: 1, registerArea: 10, totalArea: 11 });
  expect(costs.registerPower).toBeCloseTo(3 + 100 * picojoules, 3);
  expect(costs.totalPower).toBeCloseTo(costs.power + costs.registerPower, 3);
});

test("a library that was stored without the power of its flip-flops gives their area alone", () => {
  const otherCells = library.otherCells.map((cell) => ({ ...cell, flipFlop: { ...cell.flipFlop, power: undefined } }));
  const costs = designCostsOf(network, { ...setting, target: { kind: "cells", library: { ...library, otherCells } } });
  expect([costs.totalArea, costs.registerPower, costs.totalPower]).toEqual([11, undefined, undefined]);
});

test("a fault in a flip-flop's power tables costs only that figure", () => {
  const text = LIBERTY.replace('power (scalar) { values ("0.4")', 'power (missing) { values ("0.4, 0.5")');
  const target = { kind: "cells", library: parseLibrary({ name: "small.lib", bytes: new TextEncoder().encode(text) }) };
  const costs = designCostsOf(network, { ...setting, target });
  expect([costs.registerArea, costs.registerPower]).toEqual([10, undefined]);
});

test("without a flip-flop in the library, registers have no figures", async () => {
  const costs = designCostsOf(network, { ...setting, target: await loadTarget() });
  expect([costs.totalArea, costs.registerArea]).toEqual([costs.area, undefined]);
});

test("studies of one library can be merged, whether or not it was stored with that power", async () => {
  const stored = (changed) =>
    JSON.stringify({ ...library, ...changed }, (_, value) => (typeof value === "bigint" ? `${value}` : value));
  const otherCells = library.otherCells.map((cell) => ({ ...cell, flipFlop: { ...cell.flipFlop, power: undefined } }));
  const blobs = [stored(), stored({ otherCells }), stored({ otherCells, name: "other" })].map((text) =>
    new TextEncoder().encode(text),
  );
  const [now, earlier, other] = blobs.map(contentHash);
  const isSame = (first, second) =>
    isSameTarget(first, second, async (hash) => blobs.find((blob) => contentHash(blob) === hash));
  expect([await isSame(now, earlier), await isSame(earlier, now), await isSame(now, other)]).toEqual([
    true,
    true,
    false,
  ]);
});
