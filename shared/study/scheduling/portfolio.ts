import { messageOf } from "../../base/message.ts";
import { deriveSeed, Random } from "../../base/random.ts";
import type { Method, Planner, Point, StudyFacts } from "../../methods/method.ts";
import type { VariantSet } from "../../methods/variant-set.ts";
import { variantsIn } from "../../methods/variants.ts";
import { asJson, BASELINE, type Job, type JobResult, jobSchema, type Study } from "../records/records.ts";
import { optionsOf, priorsOf } from "../setup/method-choice.ts";
import { MethodShares } from "./method-shares.ts";
import { NOMINAL_SPEED, type Pace, SpeedEstimate } from "./pace.ts";

/** Failures in a row after which a method is given up. One that has succeeded before is allowed more. */
const MAX_FAILURES = { unproven: 3, proven: 10 };

interface Member {
  readonly method: Method;
  readonly speedEstimate: SpeedEstimate;
  /** Those of its jobs that finished or failed. */
  readonly keys: Set<string>;
  planner?: Planner<unknown, unknown>;
  hasRun: boolean;
  failuresLeft: number;
  /** Why it gets no more jobs. */
  fault?: string;
}

/** What the next job has to fit. */
export interface JobSlot {
  readonly serial: number;
  readonly pace: Pace;
  readonly slots: number;
  readonly front: readonly Point[];
  readonly pending: readonly Job[];
}

/** A study's methods, and whose turn it is. All that it knows comes through `observe`. */
export class Portfolio {
  private readonly study: Study;
  private readonly facts: StudyFacts;
  private readonly members: readonly Member[];
  private readonly shares: MethodShares;
  private readonly variants: VariantSet[] = [];
  /** Under a budget of jobs nothing may depend on the clock, so a job costs its nominal time. */
  private readonly isTimed: boolean;

  constructor(study: Study, facts: StudyFacts, methods: readonly Method[]) {
    const priors = [...priorsOf(study.spec, facts, methods)];
    this.study = study;
    this.facts = facts;
    this.isTimed = "seconds" in study.budget;
    this.shares = new MethodShares(new Map(priors.map(([method, prior]) => [method.name, prior])));
    this.members = priors.map(([method]) => {
      return {
        method,
        speedEstimate: new SpeedEstimate(),
        keys: new Set(),
        hasRun: false,
        failuresLeft: MAX_FAILURES.unproven,
      };
    });
    for (const member of this.members) {
      member.planner = guarded(member, () => member.method.plan(facts, optionsOf(member.method, study.spec)));
    }
  }

  observe({ job, outcome, sequence }: JobResult, gain: number): void {
    const variants = variantsIn(outcome.report);
    if (variants) this.variants.push(variants);
    if (job.method === BASELINE && this.isTimed) {
      for (const { speedEstimate } of this.members) speedEstimate.calibrate(job.work, outcome.seconds);
    }
    const member = this.members.find(({ method }) => method.name === job.method);
    if (!member) return;
    this.shares.charge(job.method, this.isTimed ? outcome.seconds : job.work / NOMINAL_SPEED, gain);
    if (outcome.state === "stopped") return;
    const isDone = outcome.state === "done";
    member.hasRun = true;
    if (isDone) member.failuresLeft = MAX_FAILURES.proven;
    else if (sequence > (this.study.forgiven ?? 0) && --member.failuresLeft === 0) member.fault ??= outcome.reason;
    if (job.key !== undefined) member.keys.add(job.key);
    if (isDone && this.isTimed) member.speedEstimate.record(job.work, outcome.seconds);
    guarded(member, () => {
      const { params, report } = member.method;
      const parsedReport = isDone ? report.parse(outcome.report) : undefined;
      member.planner?.observe({ params: params.parse(job.params), report: parsedReport, points: outcome.points });
    });
  }

  /** A job from the method with the least virtual time that has one to offer. */
  nextJob(slot: JobSlot): Job | undefined {
    const byPriority = this.members
      .filter((member) => member.fault === undefined)
      .map((member) => {
        const pending = slot.pending.filter((job) => job.method === member.method.name);
        return { member, pending, virtualTime: this.virtualTimeOf(member, pending, slot.pace) };
      })
      .sort((first, second) => first.virtualTime - second.virtualTime);
    for (const { member, pending } of byPriority) {
      const job = guarded(member, () => this.jobOf(member, pending, slot));
      if (job) return job;
    }
    return undefined;
  }

  /** Whether every method was given up. */
  get hasFailed(): boolean {
    return this.members.length > 0 && this.faults.length === this.members.length;
  }

  /** A line for each method that was given up. */
  get faults(): string[] {
    return this.members.flatMap(({ method, fault }) =>
      fault === undefined ? [] : [`${method.name} failed: ${fault}`],
    );
  }

  private virtualTimeOf({ method, hasRun, speedEstimate }: Member, pending: readonly Job[], pace: Pace): number {
    if (method.runsFirst && !hasRun && pending.length === 0) return -1;
    const pendingSeconds = pending.reduce((sum, job) => sum + job.work / speedEstimate.speed, 0);
    return this.shares.virtualTimeOf(method.name, pendingSeconds + pace.jobSeconds / 2);
  }

  private jobOf(member: Member, pending: readonly Job[], { serial, pace, slots, front }: JobSlot): Job | undefined {
    const { method, speedEstimate, keys } = member;
    const work = Math.ceil(pace.jobSeconds * speedEstimate.speed);
    const proposal = member.planner?.propose({
      front: front.length > 0 ? front : [this.facts.baseline],
      variants: this.variants,
      pending: pending.map((job) => method.params.parse(job.params)),
      progress: pace.progress,
      work,
      remainingWork: Math.ceil(pace.remainingSeconds * speedEstimate.speed),
      slots,
      random: new Random(deriveSeed(this.study.spec.seed, "plan", serial, method.name)),
    });
    if (!proposal) return undefined;
    const { key, inputs, params } = proposal;
    if (key !== undefined && (keys.has(key) || pending.some((job) => job.key === key))) return undefined;
    return jobSchema.parse({
      study: this.study.name,
      serial,
      method: method.name,
      params: asJson(params),
      inputs,
      key,
      work: proposal.work ?? work,
      maxDelay: this.facts.maxDelay,
    });
  }
}

/** A fault in one method's planner costs the study that method, and no more. */
function guarded<Result>(member: Member, work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    member.fault ??= messageOf(error);
    return undefined;
  }
}
