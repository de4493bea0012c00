import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import { type Sensitivity, sensitivities } from "../../../error/sampling/sensitivity.ts";
import { areaOf } from "../../../mapping/costs.ts";
import { extractPart, type Part } from "../../../partition/part.ts";
import type { Problem } from "../../method.ts";
import type { Variant } from "../../variants.ts";
import { type Palette, paletteFor } from "../moves/match-library.ts";
import { partStimulus } from "../state/stimulus.ts";
import { Cooling } from "./cooling.ts";
import { maxStakeOf } from "./search-space.ts";

export interface PartSearchParams {
  /** The error that the whole netlist aims at. */
  readonly aim: number;
  /** For each gate of a part, in units of about a millisecond. */
  readonly workPerGate: number;
  /** Ends the search sooner, if it is reached first. */
  readonly visitsPerGate: number;
  readonly temperature: number;
}

const VECTORS = 32_768;
/** Every part pays the same for error, so their variants fit together. Each stage gives one, at a lower price. */
const STAGES = [
  { elasticity: 3, share: 0.5 },
  { elasticity: 0.5, share: 0.25 },
  { elasticity: 0.08, share: 0.25 },
];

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
  private readonly palette: Palette;
  private readonly arrivals: number[];

  constructor(problem: Problem, base: Network, params: PartSearchParams, random: Random) {
    this.problem = problem;
    this.base = base;
    this.params = params;
    this.random = random;
    this.palette = paletteFor(problem.target);
    this.arrivals = Array(base.inputCount).fill(0);
    for (const gate of base.gates) {
      const { delays } = this.palette.shapeOf(gate);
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
    const { problem, base, palette, random } = this;
    const { aim, workPerGate, visitsPerGate, temperature } = this.params;
    const original = extractPart(base, part);
    const word = { name: "outputs", bits: weights.map((_, bit) => bit), signed: false };
    const { metric } = problem.limit;
    const maxStake = maxStakeOf(problem, { metric, error: aim });
    const measures = [{ metric, word, unit: aim, weights, isGuide: true, maxStake }];
    const stimulus = partStimulus(base, part, problem.inputs, { vectors: VECTORS, random });
    const delayLimit = problem.maxDelay === undefined ? undefined : this.noLaterThanNow(part);
    const cooling = new Cooling(original, { palette, measures, stimulus, delayLimit, random }, 1);
    const { bench, annealer } = cooling;
    const wholeCost = (bench.netlist.cost * base.gates.length) / part.gates.length;

    const variants = STAGES.map(({ elasticity, share }) => {
      annealer.prices.fill(elasticity * wholeCost);
      cooling.run({
        nanoseconds: 1e6 * share * workPerGate * part.gates.length,
        visits: share * visitsPerGate * part.gates.length,
        temperatures: [temperature * 2 * share, 0],
        targets: [1, 1],
        headroom: 1,
        feasible: 1,
        steeringSteps: 10,
      });
      bench.redraw();
      const { network } = cooling;
      const gain = areaOf(original, problem.target) - areaOf(network, problem.target);
      return { part, network, gain, error: aim * bench.errors[0] };
    });
    this.visits += annealer.visits;
    return variants;
  }

  /** Parts cannot share slack without knowing of each other, so none may use it. */
  private noLaterThanNow({ inputs, outputs }: Part) {
    const arrivals = inputs.map((input) => this.arrivals[input]);
    const maxDelay = Math.max(...outputs.map((output) => this.arrivals[output]));
    const tails = outputs.map((output) => maxDelay - this.arrivals[output]);
    return { maxDelay, aliasDelay: 0, surroundings: { arrivals, tails } };
  }
}

/** What each signal costs when it is wrong: between its mean flip and one that gets through, as errors seek those. */
function weightsOf(flips: readonly Sensitivity[]): number[] {
  const stakeOf = ({ errors, observed }: Sensitivity) => (observed > 0 ? (errors[0] + errors[1]) / observed : 0);
  const highestStake = flips.reduce((highest, flip) => Math.max(highest, stakeOf(flip)), 0);
  return flips.map((flip) => {
    const observability = (flip.observed + 1) / (flip.vectors[0] + flip.vectors[1] + 1);
    return (stakeOf(flip) || highestStake) * Math.sqrt(observability);
  });
}
