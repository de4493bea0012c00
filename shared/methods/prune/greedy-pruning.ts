import type { Random } from "../../base/random.ts";
import { simplify } from "../../circuit/builder.ts";
import type { Network, Signal } from "../../circuit/network.ts";
import type { Metric, Reference } from "../../error/metrics.ts";
import { ErrorEvaluator, estimateError } from "../../error/sampling/estimate.ts";
import { flipVectorsWithin, flipWork } from "../../error/sampling/sensitivity.ts";
import { importanceOperands } from "../../error/sampling/sources.ts";
import { simulationSteps } from "../../simulation/simulator.ts";
import { type Guard, guarded } from "./guard.ts";
import { candidatesOf, rankTieOffs } from "./ranking.ts";
import { applyTieOffs, type TieOff } from "./tie-offs.ts";
import { TUNING } from "./tuning.ts";

export interface GreedyPruningParams {
  readonly metric: Metric;
  /** Rising errors, at each of which a netlist is yielded. */
  readonly errorTargets: readonly number[];
  /** In units of about a millisecond. */
  readonly work: number;
}

/** Ties off signals in bulk: ranks them all from one sensitivity pass, and takes as many as a check allows. */
export function pruneGreedily(reference: Reference, start: Network, params: GreedyPruningParams, random: Random) {
  return new GreedyPruning(reference, start, params, random).run();
}

class GreedyPruning {
  private readonly reference: Reference;
  private readonly params: GreedyPruningParams;
  private readonly random: Random;
  private readonly evaluator: ErrorEvaluator;
  /** Without its guard, which a ranking on plain vectors would take for waste. */
  private network: Network;
  private guard?: Guard;
  private left: number;

  constructor(reference: Reference, start: Network, params: GreedyPruningParams, random: Random) {
    const sampling = { vectors: TUNING.checkVectors, seed: random.seed(), metrics: [params.metric] };
    this.reference = reference;
    this.params = params;
    this.random = random;
    this.evaluator = new ErrorEvaluator(reference, sampling);
    this.network = simplify(start);
    this.left = params.work;
  }

  *run(): Generator<Network> {
    const { errorTargets, metric } = this.params;
    // Inputs and outputs are few, and tying them off first makes a wide datapath small enough to flip every gate often.
    if (this.network.gates.length > TUNING.portsFirstAbove) {
      this.chooseGuard(errorTargets[0] / 2);
      this.tieOffPorts(errorTargets[0] / 2);
      yield this.resultAt(errorTargets[0] / 2);
    }
    let portsOnly = false;
    for (const [index, errorTarget] of errorTargets.entries()) {
      if (this.guard) this.network = this.truncated(this.network, errorTarget, this.guard);
      const trusted = this.network;
      if (!portsOnly) this.tieOffGates(errorTarget, 1 / (2 * (errorTargets.length - index) + 2));
      // Hundreds of inner tie-offs can fit themselves to the sample, above all where rare errors are large.
      const sampling = { vectors: TUNING.recheck.factor * TUNING.checkVectors, seed: this.random.seed() };
      portsOnly ||=
        estimateError(this.reference, this.resultAt(errorTarget), metric, sampling) >
        TUNING.recheck.tolerance * errorTarget;
      if (portsOnly) {
        this.network = trusted;
        this.tieOffPorts(errorTarget);
      }
      yield this.resultAt(errorTarget);
      if (this.left <= 0) return;
    }
  }

  private resultAt(errorTarget: number): Network {
    return this.guard ? simplify(guarded(this.network, this.guard, TUNING.guard.share * errorTarget)) : this.network;
  }

  /** Finds the guard, if any, that lets the operands lose most bits. */
  private chooseGuard(errorTarget: number): void {
    const { reference, network: whole } = this;
    const operands = importanceOperands(reference, [this.params.metric]);
    if (operands.length === 0) return;
    this.network = this.truncated(whole, errorTarget);
    for (const operand of [undefined, ...operands.slice(0, TUNING.guard.operands)]) {
      if (this.network.gates.length <= TUNING.guard.above || this.left <= 0) break;
      const even = { results: reference.words, operand, density: 1 };
      const guard = {
        ...even,
        density: Math.max(1, this.errorOf(whole, errorTarget, even) / ((TUNING.guard.share * errorTarget) / 2)),
      };
      const smaller = this.truncated(whole, errorTarget, guard);
      if (smaller.gates.length > (1 - TUNING.minRoundGain) * this.network.gates.length) continue;
      this.network = smaller;
      this.guard = guard;
    }
  }

  /**
   * All operands keep equally many top bits. That rounds them all one way, where single tie-offs would make results
   * wrap.
   */
  private truncated(network: Network, errorTarget: number, guard?: Guard): Network {
    const operands = importanceOperands(this.reference, [this.params.metric]);
    const keeping = (count: number) =>
      applyTieOffs(
        network,
        operands.flatMap(({ bits }) => bits.slice(0, -count).map((signal) => ({ signal, value: false }))),
      );
    let [fails, holds] = [0, Math.max(...operands.map(({ bits }) => bits.length))];
    while (holds - fails > 1) {
      const count = (holds + fails) >> 1;
      if (this.errorOf(keeping(count), errorTarget, guard) <= errorTarget) holds = count;
      else fails = count;
    }
    return simplify(keeping(holds));
  }

  /** Each round's ranking takes `share` of the work that is left. */
  private tieOffGates(errorTarget: number, share: number): void {
    for (let round = 0; round < TUNING.maxRoundsPerTarget && this.left > 0; round++) {
      const before = this.network.gates.length;
      this.tieOff(candidatesOf(this.network, false), errorTarget, share * this.left);
      if (this.network.gates.length > (1 - TUNING.minRoundGain) * before) break;
    }
  }

  private tieOffPorts(errorTarget: number): void {
    this.tieOff(candidatesOf(this.network, true), errorTarget, this.left / 10);
  }

  private tieOff(signals: readonly Signal[], errorTarget: number, rankingWork: number): void {
    const { reference, network, guard, random } = this;
    const { metric } = this.params;
    const vectors = flipVectorsWithin(network, signals.length, rankingWork);
    this.left -= flipWork(network, signals.length, vectors);
    const ranked = rankTieOffs(reference, network, signals, { metric, vectors, seed: random.seed() });
    // The check cannot see errors rarer than its sample, so where one of those would matter nothing is tied off.
    const tieOffs = ranked.filter(
      ({ impact }) => impact * (metric === "wce" ? 1 : TUNING.unseenProbability) <= errorTarget,
    );
    const holds = (candidate: Network) => this.errorOf(candidate, errorTarget, guard) <= errorTarget;
    const taken = takeTieOffs(network, tieOffs, holds, () => this.left > 0);
    this.network = simplify(applyTieOffs(network, taken));
  }

  private errorOf(network: Network, errorTarget: number, guard?: Guard): number {
    this.left -= checkWork(network);
    const whole = guard ? guarded(network, guard, TUNING.guard.share * errorTarget) : network;
    return this.evaluator.estimate(whole, this.params.metric);
  }
}

const checkWork = (network: Network) => 2 + 0.0006 * simulationSteps(network) + 0.002 * network.gates.length;

/** The longest run of `ranked` that holds, by bisection; then on past the tie-off that ended it, while that pays. */
function takeTieOffs(
  network: Network,
  ranked: readonly TieOff[],
  holds: (tieOff: Network) => boolean,
  hasTime: () => boolean,
): TieOff[] {
  let taken: TieOff[] = [];
  let rest = ranked;
  for (let skipped = 0; skipped <= TUNING.maxSkipped && rest.length > 0; skipped++) {
    let good = 0;
    let bad = rest.length + 1;
    while (bad - good > 1 && (skipped === 0 || hasTime())) {
      // After a skipped tie-off the next bad one is often near, so the step starts small.
      const count = skipped > 0 ? Math.min(4 * good + 1, (good + bad) >> 1) : (good + bad) >> 1;
      if (holds(applyTieOffs(network, taken.concat(rest.slice(0, count))))) good = count;
      else bad = count;
    }
    taken = taken.concat(rest.slice(0, good));
    rest = rest.slice(good + 1);
  }
  return taken;
}
