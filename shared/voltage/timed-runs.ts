// Timing errors over runs: the earlier vectors that a late signal still shows are held in further registers.
import type { Network } from "../circuit/network.ts";
import type { RunReference } from "../error/metrics.ts";
import { type LatchedNetwork, overHistory } from "./timed-network.ts";

/** What to compare, so that what is latched late in one cycle is the state of the next. */
export function overRunHistory<Base extends RunReference>(base: Base, { network, history }: LatchedNetwork) {
  const earlier = [...Array((history - 1) * base.exact.inputCount).keys()];
  const delaying = (logic: Network) => ({ ...logic, outputs: [...logic.outputs, ...earlier] });
  const registers = [...base.runs.registers, ...earlier.map(() => ({ name: "history", initial: false }))];
  const { exact } = overHistory({ ...base, inputs: { kind: "uniform" } }, history);
  return {
    reference: { ...base, exact: delaying(exact), runs: { ...base.runs, registers } },
    network: delaying(network),
  };
}
