import { clamp } from "../../base/numbers.ts";
import type { Network } from "../../circuit/network.ts";
import { PAGE_VECTORS } from "../../simulation/simulator.ts";
import { enumerate } from "../../simulation/vectors.ts";
import { type CountOptions, MiterSimulator } from "../counting/error-counter.ts";
import type { InputVector, Totals } from "../counting/totals.ts";
import type { Reference } from "../metrics.ts";
import { attempt, type ProverLimit } from "./prover-limit.ts";
import { SatAnalysis } from "./sat-analysis.ts";

/**
 * The inputs that are simulated exhaustively for each solution. A whole page of vectors costs no more than one vector.
 */
const MIN_FREE_INPUTS = Math.log2(PAGE_VECTORS);
const MAX_FREE_INPUTS = 22;

/** Totals over some of the inputs, which hold all errors if `isComplete`. */
export interface Enumeration {
  readonly totals: Totals;
  readonly isComplete: boolean;
}

/**
 * Visits every failing input, under uniform inputs. The solver finds one; simulation then tries all that differ from it
 * in the free inputs only, and a single clause excludes them all.
 */
export function tallyAllFailing(
  reference: Reference,
  network: Network,
  pair: Network,
  wanted: CountOptions,
  budget: ProverLimit,
): Enumeration {
  const sat = new SatAnalysis(pair);
  const bench = new MiterSimulator(reference, network, wanted);
  const isComplete = attempt(() => {
    let vector = sat.nextFailing(budget);
    const free = vector ? freeInputs(reference, network, vector) : [];
    const fixed = bench.inputs.map((_, input) => input).filter((input) => !free.includes(input));
    const freeRows = { inputs: free.map((input) => bench.inputs[input]), vectors: PAGE_VECTORS };
    for (; vector; vector = sat.nextFailing(budget)) {
      for (const input of fixed) bench.inputs[input].fill(-vector[input]);
      bench.run(enumerate({ kind: "uniform" }, freeRows));
      sat.exclude(vector, fixed);
      budget.spend(1);
    }
    return true;
  });
  return { totals: bench.run([]), isComplete: isComplete ?? false };
}

/** The inputs whose flip keeps this vector failing, padded with others to the least number. */
function freeInputs(reference: Reference, network: Network, failing: InputVector): number[] {
  const inputs = Array.from(failing, (_, input) => input);
  const count = Math.min(inputs.length, PAGE_VECTORS);
  const bench = new MiterSimulator(reference, network, { metrics: [], failing: count });
  for (const [input, row] of bench.inputs.entries()) {
    row.fill(-failing[input]);
    if (input < count) row[input >> 5] ^= 1 << input;
  }
  const stillFailing = bench.run([{ count }]).failing;
  const harmless = stillFailing.map((vector) => vector.findIndex((value, input) => value !== failing[input]));
  const size = clamp(harmless.length, MIN_FREE_INPUTS, MAX_FREE_INPUTS);
  return [...new Set([...harmless, ...inputs])].slice(0, size);
}
