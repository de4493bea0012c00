import { type Method, OPENING, type Point, type Proposal, type StudyFacts } from "../../methods/method.ts";
import {
  asJson,
  BASELINE,
  type Job,
  type JobResult,
  jobSchema,
  type Study,
  type StudySpec,
} from "../records/records.ts";
import { priorsOf } from "../setup/method-choice.ts";
import { MethodShares } from "./method-shares.ts";
import { isShort, NOMINAL_SPEED } from "./pace.ts";
import type { PendingJobs } from "./pending-jobs.ts";
import { type JobSlot, PortfolioMember } from "./portfolio-member.ts";

const OPENINGS_KEPT = 12;

/** A study's methods, and whose turn it is. All that it knows comes through `observe`. */
export class Portfolio {
  private readonly facts: StudyFacts;
  private readonly members: readonly PortfolioMember[];
  /** One for each kind of budget, since `resume` can change the kind. Under one of jobs, a job costs its nominal time. */
  private readonly sharesOfTime: MethodShares;
  private readonly sharesOfJobs: MethodShares;
  private openings: readonly Point[] = [];

  constructor(spec: StudySpec, facts: StudyFacts, methods: readonly Method[]) {
    const priors = [...priorsOf(spec, facts, methods)];
    const byName = new Map(priors.map(([method, prior]) => [method.name, prior]));
    this.facts = facts;
    this.sharesOfTime = new MethodShares(byName);
    this.sharesOfJobs = new MethodShares(byName);
    this.members = priors.map(([method]) => new PortfolioMember(method, facts, spec));
  }

  observe(result: JobResult, gain: number): void {
    const { job, outcome } = result;
    if (job.method === BASELINE) {
      for (const { speedEstimate } of this.members) speedEstimate.calibrate(job.work, outcome.seconds);
    }
    const member = this.members.find(({ method }) => method.name === job.method);
    if (!member) return;
    this.sharesOfTime.charge(job.method, outcome.seconds, gain);
    this.sharesOfJobs.charge(job.method, job.work / NOMINAL_SPEED, gain);
    member.observe(result);
    if (member.method.runsFirst) this.openings = [...this.openings, ...outcome.points].slice(-OPENINGS_KEPT);
  }

  /**
   * A job from the method with the least virtual time that has one to offer. Those that have none are added to `idle`,
   * and not asked again: they will have none until a job finishes.
   */
  nextJob(slot: JobSlot, pending: PendingJobs, idle: Set<string>): Job | undefined {
    const byPriority = this.members
      .filter((member) => !idle.has(member.method.name) && member.faultIn(slot.study) === undefined)
      .map((member) => ({ member, virtualTime: this.virtualTimeOf(member, pending, slot) }))
      .sort((first, second) => first.virtualTime - second.virtualTime);
    const paying = byPriority.filter(({ member }) => this.pays(member.method, slot));
    for (const { member } of new Set([...paying, ...byPriority])) {
      const { name } = member.method;
      // The opening's point comes from a poorer mapping, which no method should begin with.
      const points = slot.front.filter(({ note }) => member.hasRun || note !== OPENING);
      const front = points.length > 0 ? points : [this.facts.baseline];
      const job = member.propose({ ...slot, front, openings: this.openings }, pending.of(name), (proposal) =>
        this.jobOf(name, proposal, slot),
      );
      if (job) return isShort(slot.study) ? { ...job, seconds: job.work / member.speedIn(slot.study) } : job;
      idle.add(name);
    }
    return undefined;
  }

  /** Whether every method was given up. */
  hasFailed(study: Study): boolean {
    return this.members.length > 0 && this.faults(study).length === this.members.length;
  }

  /** A line for each method that was given up. */
  faults(study: Study): string[] {
    return this.members.flatMap((member) => {
      const fault = member.faultIn(study);
      return fault === undefined ? [] : [`${member.method.name} failed: ${fault}`];
    });
  }

  private pays({ paysWithin }: Method, { study, pace }: JobSlot): boolean {
    if (!isShort(study) || study.spec.methods) return true;
    return paysWithin?.(this.facts, pace.remainingSeconds * NOMINAL_SPEED) ?? false;
  }

  private virtualTimeOf(member: PortfolioMember, pending: PendingJobs, { study, pace }: JobSlot): number {
    const { name, runsFirst } = member.method;
    const { size, work } = pending.of(name);
    if (runsFirst && !member.hasRun && size === 0) return -1;
    const shares = "seconds" in study.budget ? this.sharesOfTime : this.sharesOfJobs;
    return shares.virtualTimeOf(name, work / member.speedIn(study) + pace.jobSeconds / 2);
  }

  private jobOf(method: string, { params, inputs, key, work }: Proposal<unknown>, { study, serial }: JobSlot): Job {
    const { maxDelay } = this.facts;
    return jobSchema.parse({ study: study.name, serial, method, params: asJson(params), inputs, key, work, maxDelay });
  }
}
