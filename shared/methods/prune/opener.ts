import type { Random } from "../../base/random.ts";
import { simplify } from "../../circuit/builder.ts";
import { fanoutsOf, type Network, type Signal } from "../../circuit/network.ts";
import { valueAt } from "../../circuit/truth-table.ts";
import { ErrorEvaluator, estimateError, watchedOperands } from "../../error/estimate.ts";
import type { Metric, Reference } from "../../error/metrics.ts";
import { flipVectorsWithin, flipWork, sensitivities } from "../../error/sensitivity.ts";
import { signalProbabilities } from "../../mapping/power.ts";
import { simulationSteps } from "../../simulation/simulator.ts";
import { applyCuts, type Cut } from "./cuts.ts";

export interface OpenerParams {
  readonly metric: Metric;
  /** Errors to stop at in turn, rising. */
  readonly stops: readonly number[];
  /** In units of about a millisecond. */
  readonly work: number;
}

const CHECK_VECTORS = 32_768;
/** The probability given to a value that simulation never showed. */
const UNSEEN = 1 / 16_384;
/** Cuts that break the stop by themselves are passed over, this many in a round. */
const MAX_CULPRITS = 6;
const RECHECK = { factor: 8, tolerance: 1.5 };
const PORTS_FIRST_ABOVE = 500;
const MAX_ROUNDS_PER_STOP = 4;
/** Another round at the same stop is worth it while the last one removed this share of the logic. */
const WORTHWHILE = 0.03;
/** Under `mred` a signal's value at all-zero inputs may be this much dearer: the other turns small results into large. */
const REST_PREFERENCE = 8;

/** Cuts in bulk: ranks all signals from one sensitivity pass, and takes as many as a check allows. Yields at each stop. */
export function* openings(
  reference: Reference,
  start: Network,
  { metric, stops, work }: OpenerParams,
  random: Random,
): Generator<Network> {
  const evaluator = new ErrorEvaluator(reference, { vectors: CHECK_VECTORS, seed: random.seed(), metrics: [metric] });
  let network = simplify(start);
  let left = work;
  const cut = (stop: number, signals: readonly Signal[], passWork: number) => {
    const vectors = flipVectorsWithin(network, signals.length, passWork);
    left -= flipWork(network, signals.length, vectors);
    const ranked = rankCuts(reference, network, signals, { metric, vectors, seed: random.seed() });
    // The check cannot see errors rarer than its sample, so where one of those would matter nothing is cut.
    const cuts = ranked.filter(({ stake }) => stake * (metric === "wce" ? 1 : UNSEEN) <= stop);
    const holds = (candidate: Network) => {
      left -= checkWork(candidate);
      return evaluator.estimate(candidate, metric) <= stop;
    };
    network = simplify(
      applyCuts(
        network,
        takeCuts(network, cuts, holds, () => left > 0),
      ),
    );
  };

  // Inputs and outputs are few, and cutting them first makes a wide datapath small enough to flip every gate often.
  if (network.gates.length > PORTS_FIRST_ABOVE) {
    cut(stops[0] / 2, candidatesOf(network, true), left / 10);
    yield network;
  }
  let portsOnly = false;
  for (const [index, stop] of stops.entries()) {
    const trusted = network;
    for (let round = 0; !portsOnly && round < MAX_ROUNDS_PER_STOP && left > 0; round++) {
      const before = network.gates.length;
      cut(stop, candidatesOf(network, false), left / (2 * (stops.length - index) + 2));
      if (network.gates.length > (1 - WORTHWHILE) * before) break;
    }
    // Hundreds of inner cuts can fit themselves to the sample, above all where rare errors are large.
    const sampling = { vectors: RECHECK.factor * CHECK_VECTORS, seed: random.seed() };
    portsOnly ||= estimateError(reference, network, metric, sampling) > RECHECK.tolerance * stop;
    if (portsOnly) {
      network = trusted;
      cut(stop, candidatesOf(network, true), left / 10);
    }
    yield network;
    if (left <= 0) return;
  }
}

const checkWork = (network: Network) => 2 + 0.0006 * simulationSteps(network) + 0.002 * network.gates.length;

function candidatesOf(network: Network, portsOnly: boolean): Signal[] {
  const outputs = new Set(network.outputs);
  return fanoutsOf(network).flatMap((readers, signal) => {
    const isInput = signal < network.inputCount;
    const isConstant = !isInput && network.gates[signal - network.inputCount].fanins.length === 0;
    const isUsed = outputs.has(signal) || (readers.length > 0 && (isInput || !portsOnly));
    return isUsed && !isConstant ? [signal] : [];
  });
}

/** The better constant for each signal, by rising expected error. */
function rankCuts(
  reference: Reference,
  network: Network,
  signals: readonly Signal[],
  params: Parameters<typeof sensitivities>[3],
): (Cut & { stake: number })[] {
  const ones = signalProbabilities(network, reference.inputs);
  const flips = sensitivities(network, reference, signals, params);
  // What a flip costs when it gets through. One that never did is taken to cost what its readers' flips do.
  const stakes = new Float64Array(ones.length);
  const measured = new Map(signals.map((signal, at) => [signal, flips[at]]));
  for (let signal = ones.length - 1; signal >= 0; signal--) {
    const flip = measured.get(signal);
    if (flip?.observed) stakes[signal] = (flip.errors[0] + flip.errors[1]) / flip.observed;
    if (signal < network.inputCount) continue;
    for (const fanin of network.gates[signal - network.inputCount].fanins) {
      stakes[fanin] = Math.max(stakes[fanin], stakes[signal]);
    }
  }
  const atRest = watchedOperands(reference, [params.metric]).length > 0 ? valuesAtZero(network) : undefined;
  const priced = signals.map((signal, at) => {
    const { errors, vectors } = flips[at];
    // One made-up flip that gets through keeps a few lucky vectors from making a cut look free.
    const priceOfLosing = (value: 0 | 1, chance: number) =>
      (Math.max(chance, UNSEEN) * (errors[value] + stakes[signal])) / (vectors[value] + 1);
    const [asZero, asOne] = [priceOfLosing(1, ones[signal]), priceOfLosing(0, 1 - ones[signal])];
    const preference = atRest === undefined ? 1 : REST_PREFERENCE ** (atRest[signal] ? 1 : -1);
    const value = asOne < preference * asZero;
    return { signal, value, stake: stakes[signal], price: value ? asOne : asZero };
  });
  return priced.sort((left, right) => left.price - right.price);
}

function valuesAtZero({ inputCount, gates }: Network): boolean[] {
  const values: boolean[] = Array(inputCount).fill(false);
  for (const { fanins, table } of gates) {
    values.push(
      valueAt(
        table,
        fanins.reduce((minterm, fanin, pin) => minterm | (Number(values[fanin]) << pin), 0),
      ),
    );
  }
  return values;
}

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
