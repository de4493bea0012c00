import type { Random } from "../../../base/random.ts";
import { inTopologicalOrder, type Network } from "../../../circuit/network.ts";
import { estimateError } from "../../../error/sampling/estimate.ts";
import { delayOf } from "../../../mapping/costs.ts";
import type { Problem } from "../../method.ts";
import { matchLibraryFor } from "../moves/match-library.ts";
import { pinSwapsOf, withSwap } from "../moves/pin-swaps.ts";
import { TimedPower } from "../state/timed-power.ts";
import { TUNING } from "../tuning.ts";

/**
 * Lowers the power with glitches by swapping pins, one pair at a time. The result agrees with the netlist on every
 * input where those are few, and else on a large sample: only its certificate can vouch for it.
 */
export function rewire(problem: Problem, start: Network, work: number, random: Random): Network {
  const { target, maxDelay = Number.POSITIVE_INFINITY } = problem;
  const { steps, passes, checkVectors, swapsPerDraw, leastGain } = TUNING.rewiring;
  let nanoseconds = 0;
  const spend = (more: number) => {
    nanoseconds += more;
  };
  const search = { matchLibrary: matchLibraryFor(target, true), random };
  const power = new TimedPower(start, { target, inputs: problem.inputs, steps }, search, spend);
  const vectors = 2 ** start.inputCount <= TUNING.sample.maxCompleteVectors ? 2 ** start.inputCount : checkVectors;
  const isUnchanged = (network: Network) => {
    spend(TUNING.nanoseconds.timedPower.check * network.gates.length);
    const reference = { exact: start, words: problem.words, inputs: { kind: "uniform" } } as const;
    return estimateError(reference, network, "er", { vectors, seed: random.seed() }) === 0;
  };
  let swaps = pinSwapsOf(start);
  let [gates, best] = [start.gates, start];
  for (let tried = 0; nanoseconds < 1e6 * work && tried < passes * swaps.length; tried++) {
    if (tried % swaps.length === 0) random.shuffle(swaps);
    if (tried % swapsPerDraw === swapsPerDraw - 1) power.redraw();
    const swap = swaps[tried % swaps.length];
    const swapped = withSwap(gates, swap);
    const network = inTopologicalOrder({ ...start, gates: swapped });
    spend(TUNING.nanoseconds.copyGate * gates.length);
    if (!network || power.changeWith(network) > -leastGain) continue;
    if (swap[0].gates !== swap[1].gates && !(power.settlesAlike() && isUnchanged(network))) {
      swaps = swaps.filter((other) => other !== swap);
    } else if (delayOf(network, target) <= maxDelay) {
      power.keep();
      [gates, best] = [swapped, network];
    }
  }
  return best;
}
