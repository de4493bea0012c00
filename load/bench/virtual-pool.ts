// The real scheduler and the real jobs on one thread, as if on many: each job ends when its counted work would.
import type { Json, Point } from "../../shared/methods/method.ts";
import { methods } from "../../shared/methods/registry.ts";
import { runTask } from "../../shared/study/jobs/run-task.ts";
import { gatherOutputs, type JobOutput, type Task } from "../../shared/study/jobs/task.ts";
import type { Job, Study } from "../../shared/study/records/records.ts";
import { NOMINAL_SPEED } from "../../shared/study/scheduling/pace.ts";
import { Scheduler } from "../../shared/study/scheduling/scheduler.ts";
import { prepareStudy, type StudyRequest } from "../../shared/study/setup/prepare.ts";

export type RunJob = (task: Task, onOutput: (output: JobOutput) => void) => Promise<Json>;

const runJob: RunJob = (task, onOutput) => runTask(task, methods, onOutput);

/** The study's best point, the bytes of its netlist, and the seconds that the pool would have taken. */
export async function runOnVirtualPool(request: StudyRequest, slots: number, run = runJob) {
  const { submission, blobs: given } = prepareStudy(request);
  const { spec, budget } = submission;
  const blobs = new Map(given);
  const scheduler = new Scheduler({ spec }, methods);
  const running: { job: Job; end: number }[] = [];
  let now = 0;
  for (let sequence = 1; ; sequence++) {
    const { tally } = scheduler.resultIndex;
    const times = { elapsedSeconds: now, createdAt: 0, updatedAt: 0 };
    const study: Study = { name: "virtual", revision: 0, spec, budget, state: "running", tally, ...times };
    for (const job of scheduler.newJobs(study, slots)) running.push({ job, end: now + job.work / NOMINAL_SPEED });
    if (scheduler.ending(study)) break;
    const [{ job, end }] = running.sort((left, right) => left.end - right.end).splice(0, 1);
    now = end;
    const outputs: JobOutput[] = [];
    const report = await run({ spec, job, blobs }, (output) => outputs.push(output));
    const { blobs: made, ...found } = gatherOutputs(outputs);
    for (const [hash, bytes] of made) blobs.set(hash, bytes);
    const seconds = job.work / NOMINAL_SPEED;
    scheduler.record({
      job,
      sequence,
      outcome: { state: "done", report, ...found, seconds, worker: "", finishedAt: 0 },
    });
  }
  const best = scheduler.resultIndex.front.at(-1) as Point;
  return { best, netlist: blobs.get(best.netlist) as Uint8Array, seconds: now };
}
