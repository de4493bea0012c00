import { setTimeout as sleep } from "node:timers/promises";
import type { Job, Outcome } from "../../shared/study/records/records.ts";
import type { Store } from "../../shared/study/records/store.ts";
import type { JobSender } from "../../shared/study/scheduling/queue.ts";
import { HttpError } from "./http/api.ts";

const POLL_MS = 200;
const POLLS_PER_PUBLISH = 25;

/** Has the workers run a stored job that no coordinator asked for, such as a merge's. */
export async function runOnWorkers(job: Job, store: Store, queue: JobSender, shutdown: AbortSignal): Promise<Outcome> {
  for (let poll = 0; ; poll++) {
    if (poll % POLLS_PER_PUBLISH === 0) await queue.publish(job);
    await sleep(POLL_MS, undefined, { signal: shutdown });
    const result = await store.result(job.study, job.serial);
    if (!result) continue;
    const { state, reason } = result.outcome;
    if (state !== "done")
      throw new HttpError(502, `a job of ${job.method} ${reason ? `failed: ${reason}` : "was stopped"}`);
    return result.outcome;
  }
}
