import type { Network } from "../circuit/network.ts";
import { smallOrder } from "./exact/bdd-orders.ts";
import { ExactAnalysis } from "./exact/exact-analysis.ts";
import { forEachQuantity, type Measurement, type MeasureOptions, sampleErrors } from "./measurement.ts";
import { hasRuns, type Reference } from "./metrics.ts";
import { measureOverRuns } from "./runs/measure-runs.ts";
import { withRareErrors } from "./tail/measured-tail.ts";

const BDD_WORK = 400;

/** Every metric: exactly where that is cheap, and else on a sample, with a proof or a hunt for what a sample misses. */
export function measureErrors(reference: Reference, network: Network, options: MeasureOptions = {}): Measurement {
  if (hasRuns(reference)) return measureOverRuns(reference, network, options);
  const sampled = sampleErrors(reference, network, options);
  let { measurement } = sampled;
  if (measurement.findings.er.kind === "exact") return measurement;
  // A sample that is asked for by its size stays a sample.
  if (options.vectors === undefined && smallOrder(reference)) {
    const analysis = new ExactAnalysis(reference, network, measurement, options);
    analysis.useSmallBdds(BDD_WORK);
    const { findings, ...details } = analysis.partialResult();
    // Whatever has a bound on a sample keeps one.
    const bounded = forEachQuantity((quantity) => {
      const result = findings[quantity];
      const hadBound = result.kind === "exact" && measurement.findings[quantity].upperBound !== undefined;
      return hadBound ? { ...result, upperBound: Math.abs(result.value) } : result;
    });
    measurement = { ...details, findings: bounded };
  }
  return withRareErrors(reference, network, { ...sampled, measurement });
}
