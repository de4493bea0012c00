// Real studies in this thread, with the quickest baseline.
import { MemoryQueue } from "../../services/adapters/memory-queue.ts";
import { SqliteStore } from "../../services/adapters/sqlite-store.ts";
import { coordinate } from "../../services/coordinator/coordinator.ts";
import { StoredStudies } from "../../services/coordinator/stored-studies.ts";
import { Worker } from "../../services/worker/worker.ts";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { outputWords } from "../../shared/circuit/words.ts";
import { methods as allMethods } from "../../shared/methods/registry.ts";
import { runTask } from "../../shared/study/jobs/run-task.ts";
import { prepareStudy } from "../../shared/study/setup/prepare.ts";

export function studiesIn(path = ":memory:", methods = allMethods) {
  const store = new SqliteStore(path);
  const run = async (name) => {
    const queue = new MemoryQueue(1);
    const drain = new AbortController();
    const runner = (task, onOutput) => runTask(task, methods, onOutput);
    const log = { debug() {}, warn() {} };
    const working = new Worker({ name: "test", store, queue, runner, threads: 1, log }).work(drain.signal);
    await coordinate(name, { store, queue, methods });
    drain.abort();
    await working;
  };
  const service = new StoredStudies({ store, methods, run });
  const submit = (name, { circuit: circuitName, metric, maxError, jobs = 1, signed, inputs, ...rest }) => {
    const circuit = generateCircuit(circuitName);
    const { submission, blobs } = prepareStudy({
      name,
      circuit,
      target: { kind: "lut", size: 4 },
      reference: { words: outputWords(circuit, { signed }).words, inputs: inputs ?? { kind: "uniform" } },
      limit: { metric, maxError, confidence: 0.95 },
      budget: { jobs },
      ...rest,
    });
    const { spec } = submission;
    return service.submit({ ...submission, spec: { ...spec, baseline: { ...spec.baseline, effort: "plain" } } }, blobs);
  };
  const explore = async (name, request) => {
    await submit(name, request);
    await run(name);
    return service.status(name);
  };
  return { store, service, submit, explore };
}
