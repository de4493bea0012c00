// More jobs in flight than the command allows on this machine. They run on its cores, and the scheduler learns of their
// results in the order in which a pool of that size would end them.
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { SqliteStore } from "../../services/adapters/sqlite-store.ts";
import { ThreadPool } from "../../services/adapters/thread-pool.ts";
import { exploreSchema } from "../../services/library/options.ts";
import { openService, preparedStudy } from "../../services/library/running.ts";
import { methods } from "../../shared/methods/registry.ts";
import { gatherOutputs, type JobOutput } from "../../shared/study/jobs/task.ts";
import type { Job, Outcome, Study } from "../../shared/study/records/records.ts";
import { requiredBlobs, type Store } from "../../shared/study/records/store.ts";
import { NOMINAL_SPEED } from "../../shared/study/scheduling/pace.ts";
import { Scheduler } from "../../shared/study/scheduling/scheduler.ts";
import { requiredReference } from "../reference/paths.ts";
import { runStudy } from "./command.ts";
import { type CaseLimits, targetOf } from "./judge.ts";

async function runJob(job: Job, { spec }: Study, store: Store, pool: ThreadPool) {
  const inputs = await requiredBlobs(store, [...Object.values(spec.parts), ...job.inputs]);
  const outputs: JobOutput[] = [];
  const report = await pool.run(
    { spec, job, blobs: inputs },
    (output) => outputs.push(output),
    new AbortController().signal,
  );
  const { blobs, ...found } = gatherOutputs(outputs);
  const seconds = job.work / NOMINAL_SPEED;
  const outcome: Outcome = { state: "done", report, ...found, seconds, worker: "virtual", finishedAt: Date.now() };
  return { outcome, blobs };
}

async function runJobs(study: Study, store: Store, slots: number): Promise<void> {
  const scheduler = new Scheduler(study, methods);
  const pool = new ThreadPool({ threads: availableParallelism() });
  const running: { job: Job; end: number; result: ReturnType<typeof runJob> }[] = [];
  try {
    for (let [sequence, now] = [1, 0]; ; sequence++) {
      for (const job of scheduler.newJobs(study, slots)) {
        await store.addJob(job);
        running.push({ job, end: now + job.work, result: runJob(job, study, store, pool) });
      }
      const next = running.sort((left, right) => left.end - right.end).shift();
      if (!next) return;
      const { outcome, blobs } = await next.result;
      await store.finishJob(next.job, outcome, blobs);
      scheduler.record({ job: next.job, sequence, outcome });
      now = next.end;
    }
  } finally {
    await pool.close();
  }
}

/** As `explore` with `--goal bound`. The built command ends the study and exports it. */
export async function exploreOnVirtualPool(folder: string, terms: CaseLimits, jobs: number, slots: number) {
  const file = join(folder, "store.db");
  const limit = { metric: terms.metric, maxError: terms.bound };
  const options = exploreSchema.parse({ ...limit, target: targetOf(terms), words: "single", goal: "bound", jobs });
  const { submission, blobs } = await preparedStudy(requiredReference(terms.circuit), options);
  const service = openService({}, file);
  const { name } = await service.submit(submission, blobs).finally(() => service.close());
  const store = new SqliteStore(file);
  try {
    await runJobs((await store.study(name)) as Study, store, slots);
  } finally {
    await store.close();
  }
  return runStudy(folder, ["resume", name]);
}
