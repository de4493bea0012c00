import type { Network } from "../../circuit/network.ts";
import { enumerate } from "../../simulation/vectors.ts";
import { MiterSimulator } from "../counting/error-counter.ts";
import { errorOf } from "../counting/totals.ts";
import { Bdd } from "../exact/bdd.ts";
import { BddAnalysis, suitsBdd } from "../exact/bdd-analysis.ts";
import { smallOrder } from "../exact/bdd-orders.ts";
import { pairOf } from "../exact/miter.ts";
import { attempt, ProverLimit } from "../exact/prover-limit.ts";
import { type Certificate, ingredientsOf, type Metric, type Reference } from "../metrics.ts";
import { exactCertificate } from "./certificate.ts";
import { exhaustionWork, isExhaustible } from "./sampling-plan.ts";

/** What BDDs may take before a sample is drawn instead. */
export const BDD_WORK = 60;

/** A mean by BDDs or on every input, where that is cheap. */
export function certifyExactly(reference: Reference, network: Network, metric: Metric): Certificate | undefined {
  const canExhaust = isExhaustible(reference, network, metric);
  if (!canExhaust || exhaustionWork(reference, network, metric) > BDD_WORK) {
    const error = errorByBdd(reference, network, metric);
    if (error !== undefined) return exactCertificate({ metric }, error);
  }
  if (!canExhaust) return undefined;
  const miter = new MiterSimulator(reference, network, { metrics: [metric] });
  const totals = miter.run(enumerate(reference.inputs, miter));
  return exactCertificate({ metric }, Math.abs(errorOf(totals, metric)), totals.vectors);
}

export function errorByBdd(reference: Reference, network: Network, metric: Metric): number | undefined {
  const quantities = ingredientsOf(metric);
  const order = quantities.every((quantity) => suitsBdd(reference, quantity)) ? smallOrder(reference) : undefined;
  if (!order) return undefined;
  const bdd = new Bdd(order, new ProverLimit(BDD_WORK), Number.POSITIVE_INFINITY);
  const analysis = new BddAnalysis(reference, pairOf(reference.exact, network), bdd);
  return attempt(() => {
    for (const quantity of quantities) if (suitsBdd(reference, quantity)) analysis.solve(quantity);
    return Math.abs(errorOf(analysis.totals, metric));
  });
}
