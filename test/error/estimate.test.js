import { expect, test } from "vitest";
import { METRICS } from "../../shared/error/metrics.ts";
import { ErrorEvaluator, estimateError } from "../../shared/error/sampling/estimate.ts";
import { bitsOf, randomNetwork } from "../support/networks.js";
import { bruteForce, isClose, mutated, range, referenceOf } from "./brute-force.js";

const sampling = { vectors: 2 ** 14, seed: 1 };

test.each([1, 5, 32, 33, 64, 130])("every metric follows its definition on a word of %i bits", (outputs) => {
  for (const seed of range(6)) {
    const inputs = 3 + seed;
    const exact = randomNetwork(seed, { inputs, outputs, maxFanins: 3 });
    const network = mutated(exact, seed, 8);
    const reference = referenceOf(exact, { signed: seed % 2 === 1 });
    const vectors = range(2 ** inputs).map((vector) => bitsOf(vector, inputs));
    const want = bruteForce(reference, network, vectors);
    const evaluator = new ErrorEvaluator(reference, sampling);
    for (const metric of METRICS) {
      const got = estimateError(reference, network, metric, sampling);
      expect(isClose(got, Math.abs(want[metric])), `${metric} of seed ${seed}: ${got}, not ${want[metric]}`).toBe(true);
      expect(evaluator.estimate(network, metric)).toBe(got);
    }
  }
});
