// Finished studies of made-up points, written through the store's own interface.
import { Random } from "../../shared/base/random.ts";
import type { Point } from "../../shared/methods/method.ts";
import { BASELINE, type Job, pointId, type StudySpec } from "../../shared/study/records/records.ts";
import type { Store } from "../../shared/study/records/store.ts";

const POINTS_PER_JOB = 50;
const JOBS_AT_ONCE = 20;

/** Scattered over a trade-off like an 8-bit multiplier's: area falls with the error's logarithm, and the rest follow. */
export function madeUpPoint(id: string, { limit, parts }: StudySpec, random: Random): Point {
  const scatter = (width: number) => 1 + width * Math.hypot(random.float(), random.float());
  const loss = random.float();
  const error = limit.maxError * 1000 ** (loss - 1);
  const area = Math.round(1000 * (1 - 0.7 * loss) * scatter(0.2));
  const delay = Number((40 * (1 - 0.3 * loss) * scatter(0.3)).toFixed(1));
  const certificate = {
    kind: "exact",
    guarantee: "proved",
    metric: limit.metric,
    estimate: error,
    upperBound: error,
    confidence: 1,
    vectors: 65_536,
  } as const;
  const origin = { id, netlist: parts.exact, method: "anneal", seed: random.uint32() };
  return { ...origin, gateCount: Math.round(area / 3), area, delay, power: area * scatter(0.1), error, certificate };
}

export async function fillStudy(store: Store, name: string, spec: StudySpec, points: number): Promise<void> {
  const random = new Random(spec.seed);
  const jobs = Math.ceil(points / POINTS_PER_JOB);
  const addResult = async (serial: number) => {
    const job: Job = {
      study: name,
      serial,
      method: serial === 0 ? BASELINE : "anneal",
      params: null,
      inputs: [],
      work: 1,
    };
    const found = Array.from({ length: POINTS_PER_JOB }, (_, offer) =>
      madeUpPoint(pointId(serial, offer + 1), spec, random),
    );
    await store.addJob(job);
    await store.finishJob(
      job,
      { state: "done", points: found, seconds: 1, worker: "fill", finishedAt: Date.now() },
      new Map(),
    );
  };
  for (let first = 0; first < jobs; first += JOBS_AT_ONCE) {
    await Promise.all(
      Array.from({ length: Math.min(JOBS_AT_ONCE, jobs - first) }, (_, index) => addResult(first + index)),
    );
  }
  const times = { elapsedSeconds: jobs, createdAt: Date.now(), updatedAt: Date.now() };
  await store.addStudy({
    name,
    revision: 0,
    spec,
    budget: { jobs },
    state: "finished",
    tally: { jobs, points: 0 },
    ...times,
  });
}
