// A coordinator, a worker and a store in one process, with made-up methods whose results are known.
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { z } from "zod";
import { MemoryQueue } from "../../services/adapters/memory-queue.ts";
import { SqliteStore } from "../../services/adapters/sqlite-store.ts";
import { coordinate } from "../../services/coordinator/coordinator.ts";
import { StoredStudies } from "../../services/coordinator/stored-studies.ts";
import { Worker } from "../../services/worker/worker.ts";
import { sampleBlobs, samplePoint, sampleSpec } from "./samples.js";

/** Proposes the best point so far for ever. `act` stands for its job, and by default saves one unit of area. */
export function madeUpMethod(name, changes = {}) {
  return {
    name,
    description: name,
    options: z.object({ step: z.number().default(1) }),
    params: z.any(),
    report: z.any(),
    plan: () => ({
      observe() {},
      propose: ({ front, random }) => ({ params: { area: front.at(-1).area, draw: random.float() }, inputs: [] }),
    }),
    act: ({ job, found }) => found({ area: job.params.area - 1, error: job.params.draw / 10 }),
    ...changes,
  };
}

/** Waits until the job is ended. */
export const hang = ({ end }) => sleep(3_600_000, undefined, { signal: end });

export function rig(
  methods,
  { threads = 1, store = new SqliteStore(":memory:"), queue = new MemoryQueue(threads), baseline } = {},
) {
  const ran = [];
  const runner = async ({ job }, onOutput, end) => {
    ran.push(job);
    let offers = 0;
    const found = (fields) => {
      const point = samplePoint(`p${job.serial}-${++offers}`, { method: job.method, ...fields });
      onOutput({ hash: point.netlist, bytes: new Uint8Array(), point });
    };
    const act = methods.find(({ name }) => name === job.method)?.act ?? baseline ?? (() => found({ area: 1000 }));
    return (await act({ job, found, end })) ?? null;
  };
  const log = { debug() {}, warn() {} };
  const drain = new AbortController();
  const working = new Worker({ name: "rig", store, queue, runner, threads, log }).work(drain.signal);
  onTestFinished(async () => {
    drain.abort();
    await queue.recall("s");
    await working;
  });
  const run = (leave) => coordinate("s", { store, queue, methods }, leave);
  const service = new StoredStudies({ store, methods, run: () => run() });
  const submit = (budget, spec) => service.submit({ name: "s", spec: sampleSpec(spec), budget }, sampleBlobs);
  const explore = async (budget, spec) => {
    await submit(budget, spec);
    await run();
    return service.status("s");
  };
  return { store, queue, service, ran, submit, run, explore };
}
