import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { certify, isWithin } from "../../shared/error/certify.ts";
import { estimateError } from "../../shared/error/estimate.ts";
import { readReference } from "../../shared/error/reference.ts";
import { applyCuts } from "../../shared/methods/prune/cuts.ts";

function withOutputStuckAtOne(name, bit) {
  const { reference } = readReference(generateCircuit(name));
  return { reference, network: applyCuts(reference.exact, [{ signal: reference.exact.outputs[bit], value: true }]) };
}

test.each(["mul11", "mul11s"])("a sample that favours small operands finds the true mred of %s", (name) => {
  const { reference, network } = withOutputStuckAtOne(name, 8);
  const truth = estimateError(reference, network, "mred", { vectors: 2 ** 22, seed: 0 });
  expect(estimateError(reference, network, "mred", { vectors: 2 ** 18, seed: 1 }) / truth).toBeCloseTo(1, 1);
});

test("an error at a zero operand, which no plain sample draws, fails the certificate", async () => {
  const { reference, network } = withOutputStuckAtOne("mul32", 30);
  const limit = { metric: "mred", maxError: 0.001, confidence: 0.95 };
  const plain = estimateError({ ...reference, operands: [] }, network, "mred", { vectors: 2 ** 18, seed: 1 });
  const certificate = await certify(reference, network, limit, { seed: 1 });
  expect(plain).toBeLessThan(limit.maxError);
  // Either operand is 0 with a chance of 2^-32, and the error is then 2^30.
  expect(certificate.estimate).toBeCloseTo(0.5, 1);
  expect(isWithin(certificate, limit)).toBe(false);
});
