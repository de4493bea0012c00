// Shares an energy budget among a datapath's adders, and checks the result by timed simulation.

import { InputError } from "../base/input-error.ts";
import { clamp, sumOf } from "../base/numbers.ts";
import { Random } from "../base/random.ts";
import { commonFormat, constantOf, type Datapath, type Node, refuse } from "./graph.ts";
import { EXACT, operatorOf } from "./operators.ts";
import {
  assignRails,
  checkVolts,
  delaysPs,
  energyFj,
  meanChainError,
  NOMINAL_VOLTS,
  settlingPs,
  uniformVolts,
} from "./ripple.ts";
import { TimedPipeline } from "./timed-pipeline.ts";

const isAdder = (node: Node) => node.op === "add" || node.op === "sub";
const widthOf = (adder: Node) => commonFormat(adder.operands).width;

/** For each node, the error at all outputs together that one unit of its own causes, if none of it cancels. */
export function significances({ nodes, outputs }: Datapath): Map<Node, number> {
  const found = new Map(outputs.map((output) => [output, 1]));
  for (const node of nodes.toReversed()) {
    const gain = node.op === "shift" ? 2 ** node.by : node.op === "mul" ? constantOf(node) : 1;
    if (gain === undefined && node.operands.some((operand) => operand.op !== "input")) {
      refuse(node, "it multiplies two variables, so the significance of what feeds it would depend on the data");
    }
    for (const operand of node.operands) {
      found.set(operand, (found.get(operand) ?? 0) + Math.abs(gain ?? 0) * (found.get(node) ?? 0));
    }
  }
  return found;
}

export interface WeightedShare {
  readonly weight: number;
  readonly least: number;
  readonly most: number;
}

/** The largest x up to `most` at which a rising function is within its limit. */
function largestWithin(rising: (x: number) => number, limit: number, most: number): number {
  let found = 0;
  for (let step = most / 2; found + step > found; step /= 2) if (rising(found + step) <= limit) found += step;
  return found;
}

/** Shares in proportion to the weights, as far as their bounds allow. */
export function splitBudget(shares: readonly WeightedShare[], budget: number): number[] {
  const sharesAt = (rate: number) => shares.map(({ weight, least, most }) => clamp(rate * weight, least, most));
  const ample = Math.max(0, ...shares.map(({ weight, most }) => (weight > 0 ? most / weight : 0)));
  return sharesAt(largestWithin((rate) => sumOf(sharesAt(rate)), budget, ample));
}

export interface BudgetRequest {
  /** As a share of what the adders take at the nominal voltage. */
  readonly energy: number;
  /** As a share of the widest adder's delay at the nominal voltage. */
  readonly clock: number;
  readonly rails: readonly number[];
  readonly seed: number;
}

export interface AdderPlan {
  readonly node: string;
  readonly width: number;
  readonly significance: number;
  readonly energyFj: number;
  /** For each bit from the lowest: the operands' XOR, the sum's XOR, and the carry. */
  readonly volts: readonly number[];
}

export interface Plan {
  readonly name: "uniform" | "biased" | "shared";
  readonly energyFj: number;
  /** Under timed simulation: the mean size of the error, summed over the outputs. */
  readonly error: number;
  readonly adders: readonly AdderPlan[];
}

export interface Budgeting {
  readonly clockPs: number;
  readonly nominalFj: number;
  /** In the plan `shared`, energy follows significance to this power. */
  readonly exponent: number;
  readonly vectors: number;
  readonly plans: readonly Plan[];
}

/** 2/3 is best if error falls with the root of energy. It falls faster the more slack the clock has. */
const EXPONENTS = [0, 1 / 12, 1 / 6, 1 / 3, 2 / 3];
const MAX_RAILS = 10;
const SIMULATED_VALUES = 2 ** 23;

export function planBudget(datapath: Datapath, request: BudgetRequest): Budgeting {
  const adders = datapath.nodes.filter(isAdder);
  if (adders.length === 0) throw new InputError("the graph has no adder to share a budget among");
  const approximate = datapath.nodes.find((node) => operatorOf(node) !== EXACT);
  if (approximate) refuse(approximate, "a budget is for exact operators, and this one is approximate");
  const weights = significances(datapath);
  const significanceOf = (adder: Node) => weights.get(adder) ?? 0;
  const rails = [...new Set(request.rails)].sort((low, high) => low - high);
  rails.forEach(checkVolts);
  if (rails.length > MAX_RAILS) throw new InputError(`there can be at most ${MAX_RAILS} rails`);
  const energyAt = (volts: number, some = adders) =>
    sumOf(some.map((adder) => energyFj(uniformVolts(widthOf(adder), volts))));
  const nominalFj = energyAt(NOMINAL_VOLTS);
  const budgetFj = request.energy * nominalFj;
  if (budgetFj < energyAt(rails[0]) * (1 - 1e-9)) {
    const least = Math.ceil((100 * energyAt(rails[0])) / nominalFj - 1e-9);
    throw new InputError(`the adders need ${least}% of their nominal energy even on the lowest rail, ${rails[0]} V`);
  }
  const widest = Math.max(...adders.map(widthOf));
  const nominalPs = delaysPs(uniformVolts(widest, NOMINAL_VOLTS));
  const clockPs = request.clock * Math.max(settlingPs(nominalPs, 0, widest - 1), settlingPs(nominalPs, 0, widest));

  const random = new Random(request.seed);
  const assigned = new Map<string, number[]>();
  const biasedBy = (exponent: number) => {
    // A bit more doubles an adder's errors, just as twice the significance does.
    const shares = adders.map((adder) => ({
      weight: widthOf(adder) * (significanceOf(adder) * 2 ** widthOf(adder)) ** exponent,
      least: energyAt(rails[0], [adder]),
      most: energyAt(rails[rails.length - 1], [adder]),
    }));
    return splitBudget(shares, budgetFj).map((share, index) => {
      const choice = { width: widthOf(adders[index]), rails, clockPs, budgetFj: share };
      const volts = assigned.get(`${choice.width} ${share}`) ?? assignRails(choice, random);
      assigned.set(`${choice.width} ${share}`, volts);
      return volts;
    });
  };
  const splits = EXPONENTS.map((exponent) => {
    const volts = biasedBy(exponent);
    const errors = adders.map(
      (adder, index) => significanceOf(adder) * meanChainError(delaysPs(volts[index]), clockPs),
    );
    return { exponent, volts, error: sumOf(errors) };
  });
  const best = splits.reduce((least, split) => (split.error < least.error ? split : least));

  const vectors = Math.min(2 ** 18, Math.floor(SIMULATED_VALUES / datapath.nodes.length));
  const bench = new TimedPipeline(datapath, vectors, random);
  const plan = (name: Plan["name"], volts: readonly number[][]): Plan => ({
    name,
    energyFj: sumOf(volts.map(energyFj)),
    error: bench.errorOf(new Map(adders.map((adder, index) => [adder, volts[index]])), clockPs),
    adders: adders.map((adder, index) => ({
      node: adder.id,
      width: widthOf(adder),
      significance: significanceOf(adder),
      energyFj: energyFj(volts[index]),
      volts: volts[index],
    })),
  });
  // The one voltage need not be a rail, so it has the whole budget.
  const level = largestWithin(energyAt, budgetFj, rails[rails.length - 1]);
  const uniform = adders.map((adder) => uniformVolts(widthOf(adder), level));
  const plans = [plan("uniform", uniform), plan("biased", splits[0].volts), plan("shared", best.volts)];
  return { clockPs, nominalFj, exponent: best.exponent, vectors, plans };
}
