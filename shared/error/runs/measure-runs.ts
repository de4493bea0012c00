import { sumOf } from "../../base/numbers.ts";
import type { Network } from "../../circuit/network.ts";
import { enumerate } from "../../simulation/vectors.ts";
import { exhaustionWork } from "../certification/sampling-plan.ts";
import { MiterSimulator } from "../counting/error-counter.ts";
import { errorOf, largerOf, roundUp, type Totals, wordError, worstCaseOf } from "../counting/totals.ts";
import { exactResult, forEachQuantity, type Measurement, type MeasureOptions, sampleErrors } from "../measurement.ts";
import { METRICS, type Quantity, type RunReference } from "../metrics.ts";
import { canUnroll, isPipeline, runMeans, unrolledCycles } from "./unrolling.ts";

/** About the milliseconds that trying every input of a pipeline may take. */
const EXHAUSTION_WORK = 2000;

/** Every metric at the ports: on a sample of runs, or exactly where a pipeline reads few enough inputs. */
export function measureOverRuns(
  reference: RunReference,
  network: Network,
  { work = EXHAUSTION_WORK, ...options }: MeasureOptions & { readonly work?: number },
): Measurement {
  const sampled = sampleErrors(reference, network, options).measurement;
  const measurement = { ...sampled, worst: { size: sampled.worst.size } };
  if (options.vectors !== undefined || !isPipeline(reference, network) || !canUnroll(reference, network))
    return measurement;
  const cycles = unrolledCycles(reference, network);
  if (sumOf(cycles.map((cycle) => exhaustionWork(cycle.reference, cycle.network, "mred"))) > work) return measurement;

  const totals = cycles.map((cycle) => {
    const miter = new MiterSimulator(cycle.reference, cycle.network, { metrics: METRICS, mostWrongBits: true });
    return miter.run(enumerate(cycle.reference.inputs, miter));
  });
  const last = totals.length - 1;
  const meansOf = (read: (totals: Totals) => number) => {
    const values = totals.map(read);
    return runMeans(values[0], sumOf(values.slice(1, -1)), values[last], last, reference.runs.cycles);
  };
  const { size } = totals.map(worstCaseOf).reduce(largerOf);
  const exactly = (quantity: Quantity) => {
    if (quantity === "wce") return roundUp(size);
    if (quantity === "flips") return Math.max(...totals.map(({ mostWrongBits }) => Number(mostWrongBits.size)));
    const means =
      quantity === "er" || quantity === "nhd"
        ? meansOf((each) => errorOf(each, quantity))
        : reference.words.flatMap((_, word) => meansOf((each) => wordError(each.words[word], each.weight, quantity)));
    return means.reduce((worst, mean) => (Math.abs(mean) > Math.abs(worst) ? mean : worst), 0);
  };
  return { ...measurement, findings: forEachQuantity((quantity) => exactResult(exactly(quantity))), worst: { size } };
}
