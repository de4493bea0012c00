import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { isWithin } from "../../shared/error/certification/certificate.ts";
import { certify } from "../../shared/error/certification/certify.ts";
import { MiterSimulator } from "../../shared/error/counting/error-counter.ts";
import { errorOf } from "../../shared/error/counting/totals.ts";
import { readReference } from "../../shared/error/reference.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { parseCircuit } from "../../shared/formats/read.ts";
import { applyTieOffs } from "../../shared/methods/prune/tie-offs.ts";
import { draw, vectorSource } from "../../shared/simulation/vectors.ts";

function withOutputStuckAtOne(name, bit) {
  const { reference } = readReference(generateCircuit(name));
  return { reference, network: applyTieOffs(reference.exact, [{ signal: reference.exact.outputs[bit], value: true }]) };
}

test.each(["mul11", "mul11s"])("a sample that favours small operands finds the true mred of %s", (name) => {
  const { reference, network } = withOutputStuckAtOne(name, 8);
  const truth = estimateError(reference, network, "mred", { vectors: 2 ** 22, seed: 0 });
  expect(estimateError(reference, network, "mred", { vectors: 2 ** 18, seed: 1 }) / truth).toBeCloseTo(1, 1);
});

async function subtractor(width) {
  const text = `module s(input [${width - 1}:0] a, b, output [${width - 1}:0] y); assign y = a - b; endmodule`;
  return readReference(await parseCircuit([{ name: "s.v", bytes: Buffer.from(text) }])).reference;
}

test("a search's short sample finds the mred of a difference, as trying every input does", async () => {
  const reference = await subtractor(11);
  const network = applyTieOffs(reference.exact, [{ signal: reference.exact.outputs[2], value: true }]);
  const truth = estimateError(reference, network, "mred", { vectors: 2 ** 22, seed: 0 });
  expect(estimateError(reference, network, "mred", { vectors: 2 ** 15, seed: 1 }) / truth).toBeCloseTo(1, 1);
});

test("results too small for any sample count in a search, and in a certificate's bound", async () => {
  const reference = await subtractor(64);
  const network = applyTieOffs(reference.exact, [{ signal: reference.exact.outputs[50], value: true }]);
  // The difference is uniform, and 2^50 too large where that bit is 0: the sum of 1 / y over those values.
  const truth = 2 ** -14 * (1 + 0.577 + 50 * Math.LN2 + (14 * Math.LN2) / 2);
  expect(estimateError(reference, network, "mred", { vectors: 2 ** 15, seed: 1 }) / truth).toBeCloseTo(1, 0.6);
  const limit = { metric: "mred", maxError: 0.7 * truth, confidence: 0.95 };
  const certificate = await certify(reference, network, limit, { seed: 1 });
  expect(certificate.estimate).toBeLessThan(limit.maxError);
  expect(isWithin(certificate, limit)).toBe(false);
});

test("an error at a zero operand, which no plain sample draws, fails the certificate", async () => {
  const { reference, network } = withOutputStuckAtOne("mul32", 30);
  const limit = { metric: "mred", maxError: 0.001, confidence: 0.95 };
  const bench = new MiterSimulator(reference, network, { metrics: ["mred"] });
  const plain = errorOf(bench.run(draw(vectorSource(reference.inputs, 1), bench, 2 ** 18)), "mred");
  const certificate = await certify(reference, network, limit, { seed: 1 });
  expect(plain).toBeLessThan(limit.maxError);
  // Either operand is 0 with a chance of 2^-32, and the error is then 2^30.
  expect(certificate.estimate).toBeCloseTo(0.5, 1);
  expect(isWithin(certificate, limit)).toBe(false);
});
