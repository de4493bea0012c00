// Made-up results for the jobs of the real methods, so that the real planners can be run at any scale with no search.
import { contentHash } from "../../shared/base/hash.ts";
import { deriveSeed, Random } from "../../shared/base/random.ts";
import { paramsSchema as annealParams } from "../../shared/methods/anneal/schemas.ts";
import { paramsSchema as blasysParams } from "../../shared/methods/blasys/records.ts";
import { type Json, OPENING, type Point } from "../../shared/methods/method.ts";
import { paramsSchema as scalsParams } from "../../shared/methods/scals/records.ts";
import type { JobOutput } from "../../shared/study/jobs/task.ts";
import { BASELINE, type Job, type Outcome, pointId, type StudySpec } from "../../shared/study/records/records.ts";
import { NOMINAL_SPEED } from "../../shared/study/scheduling/pace.ts";
import { madeUpPoint } from "./fill.ts";

/** As in a real study of gen:mul8: about one point a job, and a kilobyte a netlist. */
const NETLIST_BYTES = 1000;

/** A pure function of the job, as a real one is. */
export function simulateJob(spec: StudySpec, job: Job): { report: Json; outputs: JobOutput[] } {
  const random = new Random(deriveSeed(spec.seed, "simulated", job.serial));
  const outputs: JobOutput[] = [];
  const keep = (fields?: (hash: string) => Point) => {
    const bytes = Buffer.alloc(NETLIST_BYTES, `${job.study} ${job.serial} ${outputs.length}`);
    const hash = contentHash(bytes);
    outputs.push({ hash, bytes, point: fields?.(hash) });
    return hash;
  };
  const offered = { ...madeUpPoint(pointId(job.serial, 1), spec, random), method: job.method };
  const exact = { area: 1300, delay: 55, power: 1400, error: 0 };
  const certificate = { ...offered.certificate, estimate: 0, upperBound: 0 };
  const point = job.method === BASELINE ? { ...offered, ...exact, certificate } : offered;
  const netlist = keep((hash) => ({ ...point, netlist: hash }));
  if (job.key === OPENING) return { report: null, outputs };

  const reports: Record<string, () => Json> = {
    anneal() {
      const params = annealParams.parse(job.params);
      if (params.kind === "region") {
        const { gateCount } = params.origin;
        const costs = { area: point.area, gain: 1, used: 0.5, certifying: 200 };
        return { region: { ...costs, head: keep(), patch: keep(), gateCount, isEquivalent: false, passed: true } };
      }
      const isOfChain = "chain" in params;
      return {
        result: { netlist: isOfChain ? keep() : netlist, cost: point.area, elasticity: 0.3 },
        visitsPerGate: 40,
      };
    },
    blasys() {
      const { stage, base } = blasysParams.parse(job.params);
      const blocks = Array.from({ length: 20 }, () => contentHash(`block ${random.below(20_000)}`));
      if (stage === "split") return { split: keep(), blocks };
      if (stage === "factorise") return { ladders: keep() };
      return random.chance(0.5) ? { open: keep() } : { variants: { base, artifact: keep(), count: 20 } };
    },
    scals() {
      const { state } = scalsParams.parse(job.params);
      const reached = { netlist: keep(), error: point.error, cost: point.area, iterations: state.iterations + 500 };
      return { state: { ...state, ...reached, isPoint: false }, trials: 1, failedTrials: 0 };
    },
    knapsack: () => ({}),
    "in-context": () => ({ tolerances: [] }),
    prune: () => ({ points: 1 }),
    families: () => ({ form: keep(), points: 1 }),
    "two-level": () => ({ cover: keep(), literals: point.area, errorRate: point.error }),
    datapath: () => ({
      units: keep(),
      tried: [point.id],
      measured: [{ genes: [1], unitPower: 1, power: point.power }],
    }),
  };
  return { report: reports[job.method]?.() ?? null, outputs };
}

/** The outcome of a job that took just as long as planned, and its blobs. */
export function simulatedOutcome(spec: StudySpec, job: Job) {
  const { report, outputs } = simulateJob(spec, job);
  const outcome: Outcome = {
    state: "done",
    report,
    points: outputs.flatMap(({ point }) => point ?? []),
    seconds: job.work / NOMINAL_SPEED,
    worker: `worker-${job.serial % 125}`,
    handOverSeconds: 0.05,
    finishedAt: Date.now(),
  };
  return { outcome, blobs: new Map(outputs.map(({ hash, bytes }) => [hash, bytes])) };
}
