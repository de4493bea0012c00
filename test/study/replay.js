import { expect } from "vitest";
import { stateOf } from "../../shared/base/object-state.ts";
import { catchUp, loadSnapshot } from "../../shared/study/records/snapshots.ts";
import { RESULT_INDEX } from "../../shared/study/scheduling/result-index.ts";
import { schedulerKind } from "../../shared/study/scheduling/scheduler.ts";

/** The stored snapshots, with the results after them, hold what a full replay holds and plan what it plans. */
export async function expectSnapshotsLikeReplay(store, name, methods) {
  const study = await store.study(name);
  const folds = async (kind) => {
    const both = [await loadSnapshot(store, study, kind), kind.create(study)];
    expect(both[0]?.sequence).toBeGreaterThan(0);
    for (const fold of both) await catchUp(store, name, fold);
    expect(stateOf(both[0])).toStrictEqual(stateOf(both[1]));
    return both;
  };
  await folds(RESULT_INDEX);
  const [restored, replayed] = await folds(schedulerKind(methods));
  for (const [budget, slots] of [
    [{ jobs: 1e6 }, 100],
    [{ seconds: 1e6 }, 200],
  ]) {
    const plan = (scheduler) => scheduler.newJobs({ ...study, budget }, slots);
    const jobs = plan(replayed);
    expect(jobs.length).toBe(100);
    expect(plan(restored)).toEqual(jobs);
  }
}
