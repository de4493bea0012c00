import type { FinishedJob, Planner, PlannerInput, Point, Proposal, StudyFacts } from "../method.ts";
import type { Options, Params, Report, State } from "./records.ts";
import { TUNING } from "./tuning.ts";

/** Keeps a chain of passes going for each job that runs at once. */
export class ScalsPlanner implements Planner<Params, Report> {
  private readonly study: StudyFacts;
  private readonly options: Options;
  private readonly chains = new Map<number, State>();

  constructor(study: StudyFacts, options: Options) {
    this.study = study;
    this.options = options;
  }

  observe({ params: { chain }, report }: FinishedJob<Params, Report>): void {
    if (chain === undefined) return;
    const { trials, iterations } = this.options;
    if (report && report.state.iterations < trials * iterations) this.chains.set(chain, report.state);
    else this.chains.delete(chain);
  }

  propose({ front, pending, random }: PlannerInput<Params>): Proposal<Params> | undefined {
    const { baseline, goal, limit, maxDelay = Infinity, minimize } = this.study;
    if (baseline.area === 0) return undefined;
    const inTime = front.filter((point) => point.delay <= maxDelay);
    const stride = Math.ceil(inTime.length / TUNING.planner.maxFrontPoints);
    const rivals = inTime
      .filter((_, index) => (inTime.length - 1 - index) % stride === 0)
      .map((point) => ({ error: point.error, cost: point[minimize] }));
    const proposal = (state: State, share: number, chain?: number) => ({
      params: { chain, state, share, rivals },
      inputs: [state.netlist],
    });

    if (goal === "front" && front.length > 2 && limit.maxError > 0 && random.chance(TUNING.planner.frontJobs.chance)) {
      const point = random.pick(front);
      return proposal(
        this.stateAt(point),
        Math.min(1, point.error / limit.maxError + TUNING.planner.frontJobs.reach * random.float()),
      );
    }
    const isRunning = new Uint8Array(pending.length + 1);
    for (const job of pending) if (job.chain !== undefined) isRunning[job.chain] = 1;
    const chain = isRunning.indexOf(0);
    const own = this.chains.get(chain);
    if (!own) return proposal(this.stateAt(front[front.length - 1]), 1, chain);
    const leader = inTime.findLast(
      (point) => point.error <= own.error + TUNING.planner.frontJobs.reach * limit.maxError,
    );
    const follows = leader && leader[minimize] < (1 - TUNING.planner.minLead) * own.cost;
    return proposal(follows ? { ...own, ...this.stateAt(leader), iterations: own.iterations } : own, 1, chain);
  }

  private stateAt(point: Point): State {
    const { netlist, id, error } = point;
    return { netlist, parent: id, isPoint: true, error, cost: point[this.study.minimize], iterations: 0 };
  }
}
