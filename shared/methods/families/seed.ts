import type { Network } from "../../circuit/network.ts";
import { areaOf } from "../../mapping/costs.ts";
import { mapAll } from "../../mapping/map.ts";
import { simulationSteps } from "../../simulation/simulator.ts";
import type { JobContext } from "../method.ts";
import type { Member } from "./ladders.ts";
import { MemberSearch } from "./members.ts";
import type { Arithmetic } from "./recognise.ts";

/** Tries at the limit itself, where a member may fail its certificate. */
const ATTEMPTS = 3;
const MEMBERS_PER_TARGET = 2;
/** The two-input gates that resynthesis, and plain mapping, get through in one unit of work. */
const GATES_PER_WORK = { resynthesis: 2, plain: 30 };

export interface Seeding {
  readonly form: Arithmetic;
  /** Errors to aim at, the most important first. */
  readonly targets: readonly number[];
  /** The work of tuning, for the first target. */
  readonly tuningWork: number;
}

/** Offers the smallest members of the families for each target, and returns how many became points. */
export async function seedFront(context: JobContext, { form, targets, tuningWork }: Seeding): Promise<number> {
  const { limit, maxDelay, minimize } = context.problem;
  const search = new MemberSearch(context.problem, form, context.random);
  const mindsDelay = maxDelay !== undefined || minimize === "delay";
  const membersFor = (target: number, work: number): Member[] => {
    const rungs = search.fromLadders(target);
    const truncations = rungs.filter((member) => member.sum);
    const tuned = work > 0 ? search.tuned(context.random.pick(truncations), target, work, MEMBERS_PER_TARGET) : [];
    if (target === 0) return rungs.slice(0, 1);
    // Block adders are the last in size, and the first in speed.
    const fastest = mindsDelay ? rungs.slice(MEMBERS_PER_TARGET).slice(-2) : [];
    return [...tuned, ...rungs.slice(0, tuned.length > 0 ? 1 : MEMBERS_PER_TARGET), ...fastest];
  };

  let points = 0;
  let pending = targets;
  for (let attempt = 0; attempt < ATTEMPTS && pending.length > 0; attempt++) {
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

/** Maps as many as the job's work allows, in order. Members with one label are mapped once. */
async function mapWithin({ problem, work }: JobContext, members: readonly Member[]): Promise<Map<Member, Network>> {
  const chosen: Member[] = [];
  let gates = 0;
  for (const member of members) {
    if (chosen.some((other) => other.label === member.label)) continue;
    const size = simulationSteps(member.network);
    if (chosen.length > 0 && gates + size > work * GATES_PER_WORK.plain) break;
    gates += size;
    chosen.push(member);
  }
  const networks = await mapAll(
    chosen.map((member) => member.network),
    problem.target,
    {
      recipe: gates <= work * GATES_PER_WORK.resynthesis ? "compress2rs" : "plain",
      minimize: problem.minimize,
      maxDelay: problem.maxDelay,
    },
  );
  return new Map(chosen.map((member, index) => [member, networks[index]]));
}

/** `overshoot` is the least certified bound among those that failed. */
async function offerSmallest(context: JobContext, members: readonly Member[], mapped: ReadonlyMap<Member, Network>) {
  const { target, minimize } = context.problem;
  const ranked = members
    .flatMap((member) => {
      const network = mapped.get(member);
      return network ? { label: member.label, network, area: areaOf(network, target) } : [];
    })
    .sort((left, right) => left.area - right.area);
  const bounds: number[] = [];
  let isPoint = false;
  for (const { label, network } of ranked) {
    const { point, certificate } = await context.offer(network, { note: { family: label } });
    isPoint ||= point !== undefined;
    if (isPoint && minimize === "area") break;
    if (certificate && Number.isFinite(certificate.upperBound)) bounds.push(certificate.upperBound);
  }
  return { isPoint, overshoot: bounds.length > 0 ? Math.min(...bounds) : 0 };
}
