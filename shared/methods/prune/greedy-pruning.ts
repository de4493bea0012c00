import type { Random } from "../../base/random.ts";
import { simplify } from "../../circuit/builder.ts";
import type { Network, Signal } from "../../circuit/network.ts";
import type { Metric, Reference } from "../../error/metrics.ts";
import { ErrorEvaluator, estimateError } from "../../error/sampling/estimate.ts";
import { flipVectorsWithin, flipWork } from "../../error/sampling/sensitivity.ts";
import { watchedOperands } from "../../error/sampling/sources.ts";
import { simulationSteps } from "../../simulation/simulator.ts";
import { applyCuts, type Cut } from "./cuts.ts";
import { type Guard, guarded } from "./guard.ts";
import { candidatesOf, rankCuts, UNSEEN } from "./ranking.ts";

export interface OpenerParams {
  readonly metric: Metric;
  /** Errors to stop at in turn, rising. */
  readonly stops: readonly number[];
  /** In units of about a millisecond. */
  readonly work: number;
}

const CHECK_VECTORS = 32_768;
/** Cuts that break the stop by themselves are passed over, this many in a round. */
const MAX_CULPRITS = 6;
const RECHECK = { factor: 8, tolerance: 1.5 };
const PORTS_FIRST_ABOVE = 500;
const MAX_ROUNDS_PER_STOP = 4;
/** Another round at the same stop is worth it while the last one removed this share of the logic. */
const WORTHWHILE = 0.03;
/** The gates from which a guard is worth its own, the operands that are tried for one, and its share of the error. */
const GUARDS = { above: 1500, operands: 3, share: 0.6 };

/** Cuts in bulk: ranks all signals from one sensitivity pass, and takes as many as a check allows. Yields at each stop. */
export function openings(reference: Reference, start: Network, params: OpenerParams, random: Random) {
  return new Opener(reference, start, params, random).run();
}

class Opener {
  private readonly reference: Reference;
  private readonly params: OpenerParams;
  private readonly random: Random;
  private readonly evaluator: ErrorEvaluator;
  /** Without its guard, which a ranking on plain vectors would take for waste. */
  private network: Network;
  private guard?: Guard;
  private left: number;

  constructor(reference: Reference, start: Network, params: OpenerParams, random: Random) {
    const sampling = { vectors: CHECK_VECTORS, seed: random.seed(), metrics: [params.metric] };
    this.reference = reference;
    this.params = params;
    this.random = random;
    this.evaluator = new ErrorEvaluator(reference, sampling);
    this.network = simplify(start);
    this.left = params.work;
  }

  *run(): Generator<Network> {
    const { stops, metric } = this.params;
    // Inputs and outputs are few, and cutting them first makes a wide datapath small enough to flip every gate often.
    if (this.network.gates.length > PORTS_FIRST_ABOVE) {
      this.chooseGuard(stops[0] / 2);
      this.cutPorts(stops[0] / 2);
      yield this.resultAt(stops[0] / 2);
    }
    let portsOnly = false;
    for (const [index, stop] of stops.entries()) {
      if (this.guard) this.network = this.truncated(this.network, stop, this.guard);
      const trusted = this.network;
      if (!portsOnly) this.cutGates(stop, 1 / (2 * (stops.length - index) + 2));
      // Hundreds of inner cuts can fit themselves to the sample, above all where rare errors are large.
      const sampling = { vectors: RECHECK.factor * CHECK_VECTORS, seed: this.random.seed() };
      portsOnly ||= estimateError(this.reference, this.resultAt(stop), metric, sampling) > RECHECK.tolerance * stop;
      if (portsOnly) {
        this.network = trusted;
        this.cutPorts(stop);
      }
      yield this.resultAt(stop);
      if (this.left <= 0) return;
    }
  }

  private resultAt(stop: number): Network {
    return this.guard ? simplify(guarded(this.network, this.guard, GUARDS.share * stop)) : this.network;
  }

  /** Finds the guard, if any, that lets the operands lose most bits. */
  private chooseGuard(stop: number): void {
    const { reference, network: whole } = this;
    const operands = watchedOperands(reference, [this.params.metric]);
    if (operands.length === 0) return;
    this.network = this.truncated(whole, stop);
    for (const operand of [undefined, ...operands.slice(0, GUARDS.operands)]) {
      if (this.network.gates.length <= GUARDS.above || this.left <= 0) break;
      const even = { results: reference.words, operand, density: 1 };
      const guard = { ...even, density: Math.max(1, this.errorOf(whole, stop, even) / ((GUARDS.share * stop) / 2)) };
      const smaller = this.truncated(whole, stop, guard);
      if (smaller.gates.length > (1 - WORTHWHILE) * this.network.gates.length) continue;
      this.network = smaller;
      this.guard = guard;
    }
  }

  /** All operands keep equally many top bits. That rounds them all one way, where single cuts would make results wrap. */
  private truncated(network: Network, stop: number, guard?: Guard): Network {
    const operands = watchedOperands(this.reference, [this.params.metric]);
    const keeping = (count: number) =>
      applyCuts(
        network,
        operands.flatMap(({ bits }) => bits.slice(0, -count).map((signal) => ({ signal, value: false }))),
      );
    let [fails, holds] = [0, Math.max(...operands.map(({ bits }) => bits.length))];
    while (holds - fails > 1) {
      const count = (holds + fails) >> 1;
      if (this.errorOf(keeping(count), stop, guard) <= stop) holds = count;
      else fails = count;
    }
    return simplify(keeping(holds));
  }

  /** Each round's ranking takes `share` of the work that is left. */
  private cutGates(stop: number, share: number): void {
    for (let round = 0; round < MAX_ROUNDS_PER_STOP && this.left > 0; round++) {
      const before = this.network.gates.length;
      this.cut(candidatesOf(this.network, false), stop, share * this.left);
      if (this.network.gates.length > (1 - WORTHWHILE) * before) break;
    }
  }

  private cutPorts(stop: number): void {
    this.cut(candidatesOf(this.network, true), stop, this.left / 10);
  }

  private cut(signals: readonly Signal[], stop: number, rankingWork: number): void {
    const { reference, network, guard, random } = this;
    const { metric } = this.params;
    const vectors = flipVectorsWithin(network, signals.length, rankingWork);
    this.left -= flipWork(network, signals.length, vectors);
    const ranked = rankCuts(reference, network, signals, { metric, vectors, seed: random.seed() });
    // The check cannot see errors rarer than its sample, so where one of those would matter nothing is cut.
    const cuts = ranked.filter(({ stake }) => stake * (metric === "wce" ? 1 : UNSEEN) <= stop);
    const holds = (candidate: Network) => this.errorOf(candidate, stop, guard) <= stop;
    const taken = takeCuts(network, cuts, holds, () => this.left > 0);
    this.network = simplify(applyCuts(network, taken));
  }

  private errorOf(network: Network, stop: number, guard?: Guard): number {
    this.left -= checkWork(network);
    const whole = guard ? guarded(network, guard, GUARDS.share * stop) : network;
    return this.evaluator.estimate(whole, this.params.metric);
  }
}

const checkWork = (network: Network) => 2 + 0.0006 * simulationSteps(network) + 0.002 * network.gates.length;

/** The longest run of `ranked` that holds, by bisection; then on past the cut that ended it, while that pays. */
function takeCuts(
  network: Network,
  ranked: readonly Cut[],
  holds: (cut: Network) => boolean,
  hasTime: () => boolean,
): Cut[] {
  let taken: Cut[] = [];
  let rest = ranked;
  for (let culprits = 0; culprits <= MAX_CULPRITS && rest.length > 0; culprits++) {
    let good = 0;
    let bad = rest.length + 1;
    while (bad - good > 1 && (culprits === 0 || hasTime())) {
      // After a culprit the next one is often near, so the step doubles from small.
      const count = culprits > 0 ? Math.min(4 * good + 1, (good + bad) >> 1) : (good + bad) >> 1;
      if (holds(applyCuts(network, taken.concat(rest.slice(0, count))))) good = count;
      else bad = count;
    }
    taken = taken.concat(rest.slice(0, good));
    rest = rest.slice(good + 1);
  }
  return taken;
}
