import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import { type Sensitivity, sensitivities } from "../../../error/sampling/sensitivity.ts";
import { areaOf } from "../../../mapping/costs.ts";
import { extractPart, type Part } from "../../../partition/part.ts";
import type { Problem } from "../../method.ts";
import type { Variant } from "../../variants.ts";
import { type MatchLibrary, matchLibraryFor } from "../moves/match-library.ts";
import { partStimulus } from "../state/stimulus.ts";
import { TUNING } from "../tuning.ts";
import { CoolingSchedule } from "./cooling.ts";
import { maxImpactOf } from "./search-space.ts";

export interface PartSearchParams {
  /** The error budget of the whole netlist. */
  readonly errorBudget: number;
  /** For each gate of a part, in units of about a millisecond. */
  readonly workPerGate: number;
  /** Ends the search sooner, if it is reached first. */
  readonly visitsPerGate: number;
  readonly temperature: number;
}

/**
 * Anneals parts of one netlist on their own. A part sees the vectors that the netlist gives it, and each wrong output
 * costs what flipping it costs the whole; so a visit takes no longer in a large netlist than in a small one.
 */
export class PartSearch {
  visits = 0;
  private readonly problem: Problem;
  private readonly base: Network;
  private readonly params: PartSearchParams;
  private readonly random: Random;
  private readonly matchLibrary: MatchLibrary;
  private readonly arrivals: number[];

  constructor(problem: Problem, base: Network, params: PartSearchParams, random: Random) {
    this.problem = problem;
    this.base = base;
    this.params = params;
    this.random = random;
    this.matchLibrary = matchLibraryFor(problem.target);
    this.arrivals = Array(base.inputCount).fill(0);
    for (const gate of base.gates) {
      const { delays } = this.matchLibrary.typeOf(gate);
      this.arrivals.push(Math.max(0, ...gate.fanins.map((fanin, pin) => this.arrivals[fanin] + delays[pin])));
    }
  }

  /** For each part, by rising error. That error is only what a variant adds to the netlist's own. */
  variantsOf(parts: readonly Part[], flipVectors: number): Variant[][] {
    const { problem, base, random } = this;
    const outputs = parts.flatMap((part) => part.outputs).sort((left, right) => left - right);
    const params = { metric: problem.limit.metric, vectors: flipVectors, seed: random.seed() };
    const weights = weightsOf(sensitivities(base, problem, outputs, params));
    const weightOf = new Map(outputs.map((output, at) => [output, weights[at]]));
    return parts.map((part) =>
      this.anneal(
        part,
        part.outputs.map((output) => weightOf.get(output) ?? 0),
      ),
    );
  }

  private anneal(part: Part, weights: readonly number[]): Variant[] {
    const { problem, base, matchLibrary, random } = this;
    const { errorBudget, workPerGate, visitsPerGate, temperature } = this.params;
    const original = extractPart(base, part);
    const word = { name: "outputs", bits: weights.map((_, bit) => bit), signed: false };
    const { metric } = problem.limit;
    const maxImpact = maxImpactOf(problem, { metric, error: errorBudget });
    const errorTerms = [{ metric, word, unit: errorBudget, weights, isSoft: true, maxImpact }];
    const stimulus = partStimulus(base, part, problem.inputs, { vectors: TUNING.parts.vectors, random });
    const delayLimit = problem.maxDelay === undefined ? undefined : this.noLaterThanNow(part);
    const schedule = new CoolingSchedule(original, { matchLibrary, errorTerms, stimulus, delayLimit, random }, 1);
    const { state, annealer } = schedule;
    const wholeCost = (state.netlist.cost * base.gates.length) / part.gates.length;

    const variants = TUNING.parts.stages.map(({ errorPenaltyWeight, share }) => {
      annealer.errorPenalties.fill(errorPenaltyWeight * wholeCost);
      schedule.run({
        nanoseconds: 1e6 * share * workPerGate * part.gates.length,
        visits: share * visitsPerGate * part.gates.length,
        temperatures: [temperature * 2 * share, 0],
        targets: [1, 1],
        headroom: 1,
        feasible: 1,
        controlSteps: 10,
      });
      state.redraw();
      const { network } = schedule;
      const gain = areaOf(original, problem.target) - areaOf(network, problem.target);
      return { part, network, gain, error: errorBudget * state.errors[0] };
    });
    this.visits += annealer.visits;
    return variants;
  }

  /** Parts are annealed independently and cannot share slack, so none may use any. */
  private noLaterThanNow({ inputs, outputs }: Part) {
    const arrivals = inputs.map((input) => this.arrivals[input]);
    const maxDelay = Math.max(...outputs.map((output) => this.arrivals[output]));
    const delaysToOutput = outputs.map((output) => maxDelay - this.arrivals[output]);
    return { maxDelay, aliasDelay: 0, surroundings: { arrivals, delaysToOutput } };
  }
}

/**
 * The error weight of each signal: between the mean error of all its flips and that of the observable ones, which the
 * search tends to hit.
 */
function weightsOf(flips: readonly Sensitivity[]): number[] {
  const impactOf = ({ errors, observed }: Sensitivity) => (observed > 0 ? (errors[0] + errors[1]) / observed : 0);
  const highestImpact = flips.reduce((highest, flip) => Math.max(highest, impactOf(flip)), 0);
  return flips.map((flip) => {
    const observability = (flip.observed + 1) / (flip.vectors[0] + flip.vectors[1] + 1);
    return (impactOf(flip) || highestImpact) * Math.sqrt(observability);
  });
}
