import fc from "fast-check";
import { expect, test } from "vitest";
import { MAX_SLOTS, programFor, RESULT_SLOT, STEP_LENGTH } from "../../shared/simulation/gate-program.ts";
import { Simulator } from "../../shared/simulation/simulator.ts";
import { allOutputs, randomNetwork } from "../support/networks.js";

test("SIMD simulation agrees with evaluating gate by gate", () => {
  const agrees = (seed, keepAllSignals) => {
    const network = randomNetwork(seed, { inputs: 9, gates: 40, outputs: 12 });
    const simulator = new Simulator(network, { vectors: 512, keepAllSignals });
    simulator.inputs.forEach((row, input) => {
      for (let vector = 0; vector < 512; vector++) row[vector >> 5] |= ((vector >> input) & 1) << (vector & 31);
    });
    simulator.run();
    const outputsAt = (_, vector) => simulator.outputs.map((row) => (row[vector >> 5] >>> (vector & 31)) & 1);
    expect(Array.from({ length: 512 }, outputsAt)).toEqual(allOutputs(network));
  };
  fc.assert(fc.property(fc.nat(), fc.boolean(), agrees), { seed: 1, numRuns: 40 });
});

test("a recipe fits its scratch rows", () => {
  const fits = (table) => RESULT_SLOT + programFor(table, 6).length / STEP_LENGTH < MAX_SLOTS;
  fc.assert(fc.property(fc.bigInt(0n, 2n ** 64n - 1n), fits), { seed: 1, numRuns: 500 });
});
