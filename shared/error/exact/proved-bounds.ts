import { clamp } from "../../base/numbers.ts";
import { errorOf, type Totals } from "../counting/totals.ts";
import { exactResult, type MetricResult } from "../measurement.ts";
import type { Quantity, Reference } from "../metrics.ts";

type Findings = Readonly<Record<Quantity, MetricResult>>;

const mostOf = ({ kind, value, proved }: MetricResult, otherwise: number) =>
  kind === "exact" ? value : (proved?.most ?? otherwise);

/**
 * Bounds on the means that no analysis finished. `lowerBounds` are lower bounds that are known already. `partial` holds the
 * totals over some of the inputs, if those are uniform. No other input has more error than the worst case allows.
 */
export function withProvedBounds(
  findings: Findings,
  { exact, words }: Reference,
  lowerBounds: Partial<Record<Quantity, number>>,
  partial?: Totals,
): Findings {
  const fullScales = words.map((word) => 2 ** word.bits.length - 1);
  const wce = mostOf(
    findings.wce,
    fullScales.reduce((most, scale) => Math.max(most, scale), 0),
  );
  const upperBounds = {
    er: 1,
    nhd: mostOf(findings.flips, exact.outputs.length) / exact.outputs.length,
    med: wce,
    nmed: fullScales.reduce((most, scale) => Math.max(most, wce >= scale ? 1 : wce / scale), 0),
    mred: wce,
    mse: wce ** 2,
    bias: wce,
  };
  const covered = partial ? partial.vectors / 2 ** exact.inputCount : 0;
  const found = (metric: keyof typeof upperBounds) =>
    partial && covered ? Math.abs(errorOf(partial, metric)) * covered : 0;
  const wrongAndUnseen = clamp(mostOf(findings.er, 1) - found("er"), 0, 1 - covered);
  const bounded = { ...findings };
  for (const metric of Object.keys(upperBounds) as (keyof typeof upperBounds)[]) {
    if (findings[metric].kind === "exact") continue;
    const unseen = wrongAndUnseen > 0 ? wrongAndUnseen * upperBounds[metric] : 0;
    const least = Math.max(lowerBounds[metric] ?? 0, metric === "bias" ? found(metric) - unseen : found(metric));
    const most = Math.min(found(metric) + unseen, metric === "mred" ? mostOf(findings.med, wce) : upperBounds[metric]);
    bounded[metric] = most === 0 ? exactResult(0) : { ...findings[metric], proved: { least, most } };
  }
  return bounded;
}
