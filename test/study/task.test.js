import { describe, expect, test } from "vitest";
import { z } from "zod";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { readReference } from "../../shared/error/reference.ts";
import { decodeNetwork, encodeNetwork } from "../../shared/formats/network-codec.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { chooseBaseline } from "../../shared/study/jobs/baseline.ts";
import { runTask } from "../../shared/study/jobs/run-task.ts";
import { trialNumber } from "../../shared/study/records/records.ts";
import { encodeStudyInputs, loadStudyInputs } from "../../shared/study/records/study-inputs.ts";
import { prepareStudy } from "../../shared/study/setup/prepare.ts";
import { randomNetwork } from "../support/networks.js";
import { sampleJob } from "./samples.js";

const lut6 = { kind: "lut", size: 6 };
const circuit = generateCircuit("add3");
const exact = circuit.network;
const limit = (metric, maxError) => ({ metric, maxError, confidence: 0.95 });

/** The adder with one output tied to 0. */
function without(bit) {
  const zero = exact.inputCount + exact.gates.length;
  return { ...exact, gates: [...exact.gates, { fanins: [], table: 0n }], outputs: exact.outputs.with(bit, zero) };
}

async function offer(network, request, job = {}) {
  const { reference } = readReference(circuit);
  const { submission, blobs } = prepareStudy({ circuit, target: lut6, reference, budget: { jobs: 1 }, ...request });
  const jobOutputs = [];
  let verdict;
  const run = async (context) => {
    verdict = await context.offer(network, { parent: "p0-1" });
  };
  const method = { name: "sample", options: z.any(), params: z.any(), report: z.any(), run };
  await runTask({ spec: submission.spec, job: sampleJob("s", 7, job), blobs }, [method], (found) =>
    jobOutputs.push(found),
  );
  expect(jobOutputs.map(({ point }) => point)).toEqual(verdict.point ? [verdict.point] : []);
  return verdict;
}

describe("an offer", () => {
  // The lowest bit of a sum is 1 for half of all inputs.
  test("at the limit becomes a point", async () => {
    const { point } = await offer(without(0), { limit: limit("med", 0.5) });
    expect(point).toMatchObject({ id: "p7-1", error: 0.5, parent: "p0-1", certificate: { kind: "exact" } });
  });

  test("over the limit is refused", async () => {
    const { point, certificate } = await offer(without(0), { limit: limit("med", 0.49) });
    expect([point, certificate.estimate]).toEqual([undefined, 0.5]);
  });

  test("must keep the further limits too", async () => {
    const withWce = (maxError) =>
      offer(without(1), { limit: limit("er", 0.5), furtherLimits: [limit("wce", maxError)] });
    expect((await withWce(1)).point).toBeUndefined();
    expect((await withWce(2)).point.furtherCertificates).toMatchObject([{ metric: "wce", upperBound: 2 }]);
  });

  test("that is too slow is not certified", async () => {
    const request = { limit: limit("er", 1) };
    const { delay } = (await offer(exact, request)).costs;
    expect((await offer(exact, request, { maxDelay: delay })).point).toBeDefined();
    expect(Object.keys(await offer(exact, request, { maxDelay: delay - 0.5 }))).toEqual(["costs"]);
  });

  test("that is not mapped, or has other ports, fails its job", async () => {
    await expect(offer(exact, { limit: limit("er", 1), target: await loadTarget() })).rejects.toThrow("not mapped");
    await expect(offer({ ...exact, outputs: [0] }, { limit: limit("er", 1) })).rejects.toThrow("ports");
  });
});

test("no two offers of a study share a trial number", () => {
  const trials = [...Array(200).keys()].flatMap((serial) =>
    [...Array(300).keys()].map((at) => trialNumber(serial, at + 1)),
  );
  expect(new Set(trials).size).toBe(trials.length);
  expect(trials.every((trial) => Number.isSafeInteger(trial) && trial >= 1)).toBe(true);
});

test("a shorter time gets a quicker baseline, and a note", () => {
  const { network } = generateCircuit("mul16");
  const choices = [36_000, 0.01].map((seconds) => chooseBaseline(network, { seconds }));
  expect(choices).toMatchObject([
    { plan: { effort: "thorough" } },
    { plan: { effort: "quick" }, note: expect.stringContaining("too short") },
  ]);
  expect(choices[0].note).toBeUndefined();
  expect(chooseBaseline(generateCircuit("mul64").network, { seconds: 0.01 }).plan.effort).toBe("plain");
});

test("networks and the parts of a study come back from their bytes", async () => {
  for (let seed = 0; seed < 50; seed++) {
    const network = randomNetwork(seed, { gates: 200 });
    expect(decodeNetwork(encodeNetwork(network))).toEqual(network);
    expect(() => decodeNetwork(encodeNetwork(network).subarray(0, -1 - seed))).toThrow("damaged");
  }
  const { network, ...shell } = circuit;
  const inputs = { kind: "recorded", count: 40, rows: [Uint32Array.of(1, 2 ** 32 - 1, 255).subarray(1)] };
  const parts = { ...readReference(circuit).reference, exact: network, inputs, shell, target: await loadTarget() };
  const { hashes, blobs } = encodeStudyInputs(parts);
  expect(await loadStudyInputs(hashes, async (hash) => blobs.get(hash))).toEqual(parts);
});
