import { messageOf } from "../../base/message.ts";
import { deriveSeed, Random } from "../../base/random.ts";
import type { Method, Planner, PlannerInput, Point, Proposal, StudyFacts } from "../../methods/method.ts";
import type { JobResult, Study, StudySpec } from "../records/records.ts";
import { optionsOf } from "../setup/method-choice.ts";
import { isShort, NOMINAL_SPEED, type Pace, SpeedEstimate } from "./pace.ts";
import type { MethodJobs } from "./pending-jobs.ts";

/** Failures in a row after which a method is given up. One that has succeeded before is allowed more. */
const MAX_FAILURES = { unproven: 3, proven: 10 };

/** What the next job has to fit. */
export interface JobSlot extends Pick<PlannerInput<unknown>, "slots" | "front" | "variants"> {
  readonly openings?: readonly Point[];
  readonly study: Study;
  readonly serial: number;
  readonly pace: Pace;
}

/** Snapshots restore an object of a class in place, so a planner's closures keep seeing its `state`. */
class PlannerState {}

/** One method of a study: its planner, its speed and its failures. A fault in the planner costs only this method. */
export class PortfolioMember {
  readonly #method: Method;
  readonly #planner: Planner<unknown, unknown> | undefined;
  /** Kept out of snapshots, because a replay would not meet it. */
  #proposalFault: string | undefined;
  readonly speedEstimate = new SpeedEstimate();
  /** Read only by snapshots. */
  readonly plannerState: object | undefined;
  hasRun = false;
  /** Those of its jobs that finished or failed. */
  private readonly keys = new Set<string>();
  private hasSucceeded = false;
  /** The sequence numbers of the latest failures in a row. */
  private failures: number[] = [];
  /** The latest run of too many failures. A `resume` after its start lifts it. */
  private failureRun: { readonly from: number; readonly reason?: string } | undefined;
  private plannerFault: string | undefined;

  constructor(method: Method, facts: StudyFacts, spec: StudySpec) {
    this.#method = method;
    try {
      this.#planner = method.plan(facts, optionsOf(method, spec));
      const { state } = this.#planner;
      this.plannerState = state ? Object.setPrototypeOf(state, PlannerState.prototype) : this.#planner;
    } catch (error) {
      this.plannerFault = messageOf(error);
    }
  }

  get method(): Method {
    return this.#method;
  }

  /** Why it gets no more jobs. */
  faultIn({ forgiven = 0 }: Study): string | undefined {
    const { failureRun: run } = this;
    return this.plannerFault ?? this.#proposalFault ?? (run && run.from > forgiven ? run.reason : undefined);
  }

  /** Under a budget of jobs nothing may depend on the clock. */
  speedIn({ budget }: Study): number {
    return "seconds" in budget ? this.speedEstimate.speed : NOMINAL_SPEED;
  }

  observe({ job, outcome, sequence }: JobResult): void {
    if (outcome.state === "stopped") return;
    const isDone = outcome.state === "done";
    this.hasRun = true;
    if (job.key !== undefined) this.keys.add(job.key);
    if (isDone) {
      this.hasSucceeded = true;
      this.failures = [];
      this.speedEstimate.record(job.work, outcome.seconds);
    } else {
      const most = this.hasSucceeded ? MAX_FAILURES.proven : MAX_FAILURES.unproven;
      this.failures = [...this.failures, sequence].slice(-most);
      if (this.failures.length === most) this.failureRun = { from: this.failures[0], reason: outcome.reason };
    }
    try {
      const { params, report } = this.#method;
      const parsedReport = isDone ? report.parse(outcome.report) : undefined;
      this.#planner?.observe({
        params: params.parse(job.params),
        report: parsedReport,
        points: outcome.points,
        work: job.work,
      });
    } catch (error) {
      this.plannerFault ??= messageOf(error);
    }
  }

  /** `toJob` may throw as the planner may. */
  propose<Job>(slot: JobSlot, pending: MethodJobs, toJob: (proposal: Proposal<unknown>) => Job): Job | undefined {
    const { study, serial, pace, slots, front, variants, openings = [] } = slot;
    const speed = this.speedIn(study);
    // In a short study one job may have all the time that is left, and a method that prepares for others must not.
    const most = this.#method.runsFirst && isShort(study) && !study.spec.methods ? pace.remainingSeconds / 4 : Infinity;
    const work = Math.ceil(Math.min(pace.jobSeconds, most) * speed);
    try {
      const proposal = this.#planner?.propose({
        front,
        openings,
        variants,
        pending: pending.parsedParams((params) => this.#method.params.parse(params)),
        progress: pace.progress,
        work,
        remainingWork: Math.ceil(pace.remainingSeconds * speed),
        slots,
        random: new Random(deriveSeed(study.spec.seed, "plan", serial, this.#method.name)),
      });
      if (!proposal) return undefined;
      const { key } = proposal;
      if (key !== undefined && (this.keys.has(key) || pending.hasKey(key))) return undefined;
      return toJob({ ...proposal, work: proposal.work ?? work });
    } catch (error) {
      this.#proposalFault = messageOf(error);
      return undefined;
    }
  }
}
