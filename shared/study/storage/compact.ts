// Lets go of the netlists that a study can no longer need. Its records stay whole.
import { contentHash } from "../../base/hash.ts";
import { InputError } from "../../base/input-error.ts";
import { stateOf } from "../../base/object-state.ts";
import type { Method } from "../../methods/method.ts";
import { isUnreadable } from "../records/record-text.ts";
import { BASELINE, IMPORT, type Study } from "../records/records.ts";
import { changeStudy, resultsAfter, type Store, writeWithBlobs } from "../records/store.ts";
import { Scheduler } from "../scheduling/scheduler.ts";
import { hashesIn } from "./collect-garbage.ts";

function addHashes(value: unknown, hashes: Set<string>): void {
  if (typeof value === "string") for (const hash of hashesIn(value)) hashes.add(hash);
  else if (typeof value === "function") throw new InputError("one of its planners has no `state` to be read");
  else if (value instanceof Map || value instanceof Set) addHashes([...value], hashes);
  else if (typeof value === "object" && value !== null)
    for (const item of Object.values(value)) addHashes(item, hashes);
}

/**
 * Records which of the blobs of its results so far are still needed; `collectGarbage` then removes the others. Needed
 * is whatever its scheduler remembers: the fronts, the points that a refutation could bring back, and the planners' state.
 */
export async function compactStudy(store: Store, study: Study, methods: readonly Method[]): Promise<void> {
  const scheduler = new Scheduler(study, methods);
  const needed = new Set<string>();
  for await (const result of resultsAfter(store, study.name, 0)) {
    const { job } = result;
    if (isUnreadable(result)) {
      throw new InputError(
        `"${study.name}" cannot be compacted, because the record of its job ${job.serial} is damaged`,
      );
    }
    scheduler.record(result);
    if ([BASELINE, IMPORT].includes(job.method)) addHashes(result, needed);
  }
  addHashes(stateOf(scheduler), needed);

  const bytes = Buffer.from([...needed].sort().join("\n"));
  const compaction = { sequence: scheduler.sequence, kept: contentHash(bytes) };
  const isCurrent = (now: Study) =>
    now.createdAt === study.createdAt && (now.compaction?.sequence ?? 0) <= compaction.sequence;
  await writeWithBlobs(store, new Map([[compaction.kept, bytes]]), () =>
    changeStudy(store, study.name, (now) => (isCurrent(now) ? { compaction } : undefined)),
  );
}
