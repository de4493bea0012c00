// What an error in each word of a core does to the ports, in its cycle and in all later ones. It is measured by faults.
import { clamp } from "../../../base/numbers.ts";
import type { Word } from "../../../circuit/circuit.ts";
import { type Network, signalCount, sweep } from "../../../circuit/network.ts";
import { TABLES } from "../../../circuit/truth-table.ts";
import type { Scope } from "../../../clocked/scope.ts";
import type { Tolerance } from "./schemas.ts";

/** Keeps the square of a tolerance finite. */
const MAX_BITS = 400;

/** The rough share of the error budget that the design uses with these cores. */
export type Usage = (cores: readonly Network[]) => number;

export function withOutputsZeroed(core: Network, outputs: readonly number[]): Network {
  const zero = signalCount(core);
  return sweep({
    ...core,
    gates: [...core.gates, { fanins: [], table: TABLES.zero }],
    outputs: core.outputs.map((signal, output) => (outputs.includes(output) ? zero : signal)),
  });
}

function withOutputInverted(core: Network, output: number): Network {
  const gates = [...core.gates, { fanins: [core.outputs[output]], table: TABLES.not }];
  return { ...core, gates, outputs: core.outputs.with(output, signalCount(core)) };
}

/**
 * Inverting bit k is an error of 2^k with either sign, and clearing it one of the same sign half of the time. An
 * accumulator averages the first out and adds the second up. The bit is chosen so that the effect is near the limit.
 */
export function measureTolerances({ cores }: Scope, exact: readonly Network[], usage: Usage): Tolerance[][] {
  const toleranceOf = (core: number, { bits }: Word): Tolerance => {
    const whole = 2 ** Math.min(bits.length, MAX_BITS);
    const measure = (fault: (output: number) => Network, first: number, size: number) => {
      let place = first;
      let used = usage(exact.with(core, fault(bits[place])));
      const better = clamp(used > 0 ? Math.round(place - Math.log2(used)) : bits.length - 2, 0, bits.length - 1);
      if (Math.abs(better - place) > 1) [place, used] = [better, usage(exact.with(core, fault(bits[better])))];
      return { place, tolerance: clamp((size * 2 ** place) / used, 1 / whole, whole) };
    };
    const noise = measure((output) => withOutputInverted(exact[core], output), Math.floor(bits.length / 3), 1);
    const bias = measure((output) => withOutputsZeroed(exact[core], [output]), noise.place, 1 / 2);
    return { noise: noise.tolerance, bias: Math.min(bias.tolerance, noise.tolerance) };
  };
  return cores.map(({ words }, core) => words.map((word) => toleranceOf(core, word)));
}

/** Ties to 0 the low bits that are worth at most this share of the budget together. Their registers can then go. */
export function truncated(
  { cores }: Scope,
  given: readonly Network[],
  tolerances: readonly Tolerance[][],
  share: number,
) {
  const wordCount = tolerances.flat().length;
  return cores.map(({ words }, core) => {
    const dropped = words.map(({ bits }, word) => {
      const { noise, bias } = tolerances[core][word];
      const step = share * Math.min(noise / Math.sqrt(wordCount), (4 * bias) / wordCount);
      return bits.slice(0, clamp(Math.floor(Math.log2(step)), 0, bits.length - 1));
    });
    const isNeeded = (output: number) => words.some(({ bits }, word) => bits.includes(output, dropped[word].length));
    return withOutputsZeroed(
      given[core],
      dropped.flat().filter((output) => !isNeeded(output)),
    );
  });
}
