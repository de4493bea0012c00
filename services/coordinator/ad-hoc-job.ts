import { setTimeout as sleep } from "node:timers/promises";
import { outageOf } from "../../shared/base/unavailable-error.ts";
import type { Job, Outcome } from "../../shared/study/records/records.ts";
import { requiredStudy, type Store } from "../../shared/study/records/store.ts";
import type { JobSender } from "../../shared/study/scheduling/queue.ts";
import { HttpError } from "./http/api.ts";

const POLL_MS = 200;
const POLLS_PER_PUBLISH = 25;

/** Has the workers run a stored job that no coordinator asked for, such as a merge's. */
export async function runOnWorkers(job: Job, store: Store, queue: JobSender, shutdown: AbortSignal): Promise<Outcome> {
  for (let poll = 0; ; poll++) {
    const look = async () => {
      if (poll % POLLS_PER_PUBLISH === 0) await requiredStudy(store, job.study).then(() => queue.publish(job));
      return store.result(job.study, job.serial);
    };
    const result = await look().catch((error) => (outageOf(error) === undefined ? Promise.reject(error) : undefined));
    if (!result) {
      await sleep(POLL_MS, undefined, { signal: shutdown });
      continue;
    }
    const { state, reason } = result.outcome;
    if (state !== "done")
      throw new HttpError(502, `a job of ${job.method} ${reason ? `failed: ${reason}` : "was stopped"}`);
    return result.outcome;
  }
}
