import { z } from "zod";
import { readScope } from "../../shared/clocked/read-scope.ts";
import { decodeNetwork } from "../../shared/formats/network-codec.ts";
import { parseCircuit } from "../../shared/formats/read.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { methods } from "../../shared/methods/registry.ts";
import { runTask } from "../../shared/study/jobs/run-task.ts";
import { loadStudyInputs } from "../../shared/study/records/study-inputs.ts";
import { prepareStudy } from "../../shared/study/setup/prepare.ts";
import { sampleJob } from "../study/samples.js";

export const read = (text, options) => parseCircuit([{ name: "design.v", bytes: Buffer.from(text) }], options);

/** One job of a study, with no baseline before it. Returns its last point, with what its files are written from. */
async function runJob(circuit, { metric, maxError, target: targetName, ...options }, job, known) {
  const target = await loadTarget(targetName);
  const request = { ...readScope(circuit, { ...options, keepsFlags: true }), circuit, target, budget: { jobs: 1 } };
  const { submission, blobs } = prepareStudy({ ...request, limit: { metric, maxError, confidence: 0.95 } });
  const { spec } = submission;
  const outputs = [];
  await runTask({ spec, job: sampleJob("s", 1, job), blobs }, known, (output) => outputs.push(output));
  const blob = async (hash) => blobs.get(hash) ?? outputs.find((output) => output.hash === hash).bytes;
  const { point, bytes } = outputs.findLast((output) => output.point) ?? {};
  const studyInputs = await loadStudyInputs(spec.parts, blob);
  return { study: { name: "s", spec }, studyInputs, point, network: bytes && decodeNetwork(bytes), blob };
}

const PARAMS = {
  parent: "p0-1",
  share: 1,
  localMetric: "med",
  temperature: 1,
  biasWeight: 0.5,
  truncation: 0.8,
  resynthesise: false,
};

export const search = (circuit, options, params = {}) =>
  runJob(circuit, options, { method: "in-context", params: { ...PARAMS, ...params }, work: 400 }, methods);

/** What the study makes of a network that some method offers. */
export function offer(circuit, options, network) {
  const run = async (context) => void (await context.offer(network));
  return runJob(circuit, { ...options, target: "lut6" }, {}, [
    { name: "sample", options: z.any(), params: z.any(), report: z.any(), run },
  ]);
}
