import type { Network } from "../../circuit/network.ts";
import { areaOf } from "../../mapping/costs.ts";
import { mapAll } from "../../mapping/map.ts";
import { simulationSteps } from "../../simulation/simulator.ts";
import type { JobContext } from "../method.ts";
import type { MemberSearch } from "./members.ts";
import type { Member } from "./series.ts";
import { TUNING } from "./tuning.ts";

export interface Seeding {
  /** Errors to aim at, the most important first. */
  readonly targets: readonly number[];
  /** The work of tuning, for the first target. */
  readonly tuningWork: number;
  /** Whether the families' standard members are offered too. They are the same in every job. */
  readonly withStandardMembers: boolean;
}

/** Offers the smallest members of the families for each target, and returns how many became points. */
export async function seedFront(context: JobContext, search: MemberSearch, seeding: Seeding): Promise<number> {
  const { targets, tuningWork, withStandardMembers } = seeding;
  const { limit, maxDelay, minimize } = context.problem;
  const mindsDelay = maxDelay !== undefined || minimize === "delay";
  const seen = new Set<string>();
  const isNew = ({ label }: Member) => !seen.has(label) && seen.add(label);
  const membersFor = (target: number, work: number): Member[] => {
    const standard = search.fromSeries(target);
    const start = context.random.pick(standard.filter((member) => member.sum));
    const tuned = work > 0 ? search.tuned(start, target, work, TUNING.members.perTarget) : [];
    if (!withStandardMembers) return tuned;
    // Block adders are the last in size, and the first in speed.
    const fastest = mindsDelay ? standard.slice(-2) : [];
    return [...tuned, ...[...standard.slice(0, target > 0 ? TUNING.members.perTarget : 1), ...fastest].filter(isNew)];
  };

  let points = 0;
  let pending = targets;
  for (let attempt = 0; attempt < TUNING.members.attempts && pending.length > 0; attempt++) {
    const groups = pending.map((target, index) => membersFor(target, index === 0 ? tuningWork / (attempt + 1) : 0));
    const mapped = await mapWithin(context, groups.flat());
    const retries: number[] = [];
    for (const [index, members] of groups.entries()) {
      const { isPoint, overshoot } = await offerSmallest(context, members, mapped);
      if (isPoint) points++;
      else if (overshoot > limit.maxError) retries.push((0.97 * pending[index] * limit.maxError) / overshoot);
    }
    pending = retries;
  }
  return points;
}

interface Mapped {
  readonly member: Member;
  readonly network: Network;
}

/** By each recipe, as many of the first members as the job's work allows. Resynthesis can spoil a ripple adder. */
async function mapWithin({ problem, work }: JobContext, members: readonly Member[]): Promise<Mapped[]> {
  const { target, minimize, maxDelay } = problem;
  const mapped: Mapped[] = [];
  for (const [recipe, gatesPerWork] of Object.entries(TUNING.members.gatesPerWork)) {
    let gates = 0;
    const batch = members.filter((member, index) => {
      gates += simulationSteps(member.network);
      return gates <= work * gatesPerWork || (index === 0 && recipe === "plain");
    });
    if (batch.length === 0) continue;
    const logic = batch.map((member) => member.network);
    const networks = await mapAll(logic, target, { recipe, minimize, maxDelay });
    mapped.push(...batch.map((member, index) => ({ member, network: networks[index] })));
  }
  return mapped;
}

/** `overshoot` is the least certified bound among those that failed. */
async function offerSmallest(context: JobContext, members: readonly Member[], mapped: readonly Mapped[]) {
  const { target, minimize } = context.problem;
  const ranked = mapped
    .filter(({ member }) => members.includes(member))
    .map(({ member, network }) => ({ member, network, area: areaOf(network, target) }))
    .sort((left, right) => left.area - right.area);
  const bounds: number[] = [];
  let isPoint = false;
  for (const { member, network } of ranked) {
    const { point, certificate } = await context.offer(
      network,
      { note: { family: member.label } },
      { equivalent: member.network },
    );
    isPoint ||= point !== undefined;
    if (isPoint && minimize === "area") break;
    if (certificate && Number.isFinite(certificate.upperBound)) bounds.push(certificate.upperBound);
  }
  return { isPoint, overshoot: bounds.length > 0 ? Math.min(...bounds) : 0 };
}
