import { fanoutsOf, type Network, type Signal } from "../../circuit/network.ts";
import { valueAt } from "../../circuit/truth-table.ts";
import type { Reference } from "../../error/metrics.ts";
import { sensitivities } from "../../error/sampling/sensitivity.ts";
import { importanceOperands } from "../../error/sampling/sources.ts";
import { signalProbabilities } from "../../mapping/power.ts";
import type { TieOff } from "./tie-offs.ts";
import { TUNING } from "./tuning.ts";

export interface RankedTieOff extends TieOff {
  /** What the signal's being wrong costs, where that reaches an output. */
  readonly impact: number;
}

export function candidatesOf(network: Network, portsOnly: boolean): Signal[] {
  const outputs = new Set(network.outputs);
  return fanoutsOf(network).flatMap((readers, signal) => {
    const isInput = signal < network.inputCount;
    const isConstant = !isInput && network.gates[signal - network.inputCount].fanins.length === 0;
    const isUsed = outputs.has(signal) || (readers.length > 0 && (isInput || !portsOnly));
    return isUsed && !isConstant ? [signal] : [];
  });
}

/** The better constant for each signal, by rising expected error for the gates that it frees. */
export function rankTieOffs(
  reference: Reference,
  network: Network,
  signals: readonly Signal[],
  params: Parameters<typeof sensitivities>[3],
): RankedTieOff[] {
  const ones = signalProbabilities(network, reference.inputs);
  const flips = sensitivities(network, reference, signals, params);
  // What a flip costs when it gets through. One that never did is taken to cost what its fanouts' flips do.
  const impacts = new Float64Array(ones.length);
  const measured = new Map(signals.map((signal, at) => [signal, flips[at]]));
  for (let signal = ones.length - 1; signal >= 0; signal--) {
    const flip = measured.get(signal);
    if (flip?.observed) impacts[signal] = (flip.errors[0] + flip.errors[1]) / flip.observed;
    if (signal < network.inputCount) continue;
    for (const fanin of network.gates[signal - network.inputCount].fanins) {
      impacts[fanin] = Math.max(impacts[fanin], impacts[signal]);
    }
  }
  const atRest = importanceOperands(reference, [params.metric]).length > 0 ? valuesAtZero(network) : undefined;
  const gains = gainsOf(network);
  const priced = signals.map((signal, at) => {
    const { errors, vectors } = flips[at];
    // One made-up flip that gets through keeps a few lucky vectors from making a tie-off look free.
    const priceOfLosing = (value: 0 | 1, chance: number) =>
      (Math.max(chance, TUNING.unseenProbability) * (errors[value] + impacts[signal])) / (vectors[value] + 1);
    const [asZero, asOne] = [priceOfLosing(1, ones[signal]), priceOfLosing(0, 1 - ones[signal])];
    const preference = atRest === undefined ? 1 : TUNING.zeroInputPreference ** (atRest[signal] ? 1 : -1);
    const value = asOne < preference * asZero;
    return { signal, value, impact: impacts[signal], price: (value ? asOne : asZero) / gains[signal] };
  });
  return priced.sort((left, right) => left.price - right.price);
}

/** For each signal, its fanouts, which each lose a pin, and the gates that feed nothing else. */
function gainsOf(network: Network): number[] {
  const uses = fanoutsOf(network).map((readers) => readers.length);
  for (const output of network.outputs) uses[output]++;
  const trees: number[] = Array(network.inputCount).fill(0);
  for (const { fanins } of network.gates) {
    trees.push(fanins.reduce((size, fanin) => size + (uses[fanin] === 1 ? trees[fanin] : 0), 1));
  }
  return trees.map((size, signal) => size + uses[signal]);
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
