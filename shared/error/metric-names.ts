// The names under which other tools and papers know the metrics, and where their definitions differ from ours.
import { limitIn } from "../base/decimal.ts";
import { InputError } from "../base/input-error.ts";
import { formatNumber } from "../base/table.ts";
import { METRICS, type PointMetric } from "./metrics.ts";

export const OTHER_NAMES: Readonly<Record<string, PointMetric>> = {
  ep: "er",
  mhd: "nhd",
  nmhd: "nhd",
  mae: "med",
  nmae: "nmed",
  mre: "mred",
  maxed: "wce",
};

const DIFFERENCES: Readonly<Record<string, string>> = {
  ep: "EP is er, a share from 0 to 1. EvoApproxLib prints it in percent, so write 5% for its 5",
  mae: "MAE is med, in units of the lowest output bit. EvoApproxLib's MAE% is nearly nmed",
  mre: "MRE is read as mred, which divides by max(1, |y|). EvoApproxLib leaves out the inputs whose exact result is 0, and prints percent",
  mhd: "MHD counts wrong bits, and is shown as nhd, which is MHD over the number of outputs",
};

/** In any letter case. */
export function metricNamed(name: string): PointMetric | undefined {
  const key = name.trim().toLowerCase();
  return METRICS.find((metric) => metric === key) ?? (Object.hasOwn(OTHER_NAMES, key) ? OTHER_NAMES[key] : undefined);
}

/** What a user of this name should know. */
export function differenceOf(name: string): string | undefined {
  const key = name.trim().toLowerCase();
  return Object.hasOwn(DIFFERENCES, key) ? DIFFERENCES[key] : undefined;
}

export const METRIC_CHOICES = `${METRICS.join(", ")}, or in any letter case EP, MHD, MAE, MRE or WCE`;

/** A number, or its text, which may be a percentage. */
export type WrittenLimit = number | string;

export const amountOf = (written: WrittenLimit) => (typeof written === "number" ? written : limitIn(written));

/** Metrics that are shares. A limit of 5 on one of them is a slip for 5%. */
const SHARES: readonly string[] = ["er", "nhd", "nmed"];

export function checkShare({ metric, maxError }: { metric: string; maxError: number }): void {
  if (!SHARES.includes(metric) || maxError <= 1) return;
  throw new InputError(
    `${metric} is a share from 0 to 1, so a limit of ${maxError} allows anything; for a percentage write ${maxError}%`,
  );
}

/** A limit under any name of a metric, as one on the metric itself. A limit on MHD counts bits, unless it is a percentage. */
export function limitUnder(
  name: string,
  written: WrittenLimit,
  outputCount: number,
  onNote?: (note: string) => void,
): { metric: PointMetric; maxError: number } {
  const metric = metricNamed(name);
  if (!metric) throw new RangeError(`there is no metric ${name}`);
  const amount = amountOf(written);
  const countsBits = name.trim().toLowerCase() === "mhd" && !String(written).includes("%");
  const maxError = countsBits ? Math.min(1, amount / Math.max(1, outputCount)) : amount;
  checkShare({ metric, maxError });
  const difference = differenceOf(name);
  if (difference) onNote?.(`${difference}; the limit is ${metric} <= ${formatNumber(maxError)}`);
  return { metric, maxError };
}
