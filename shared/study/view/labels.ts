// Studies in words, for the terminal, the plots and the dashboard.
import type { StudySpec } from "../records/records.ts";
import type { StudySummary } from "../service.ts";

export function formatDuration(seconds: number): string {
  const whole = Math.max(0, Math.round(seconds));
  if (whole < 120) return `${whole}s`;
  const minutes = Math.floor(whole / 60);
  const [large, small] =
    minutes < 60 ? [`${minutes}m`, `${whole % 60}s`] : [`${Math.floor(minutes / 60)}h`, `${minutes % 60}m`];
  return small.startsWith("0") ? large : large + small;
}

export const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function spentText({ budget, tally, elapsedSeconds }: StudySummary): string {
  if ("jobs" in budget) return `${tally.jobs} of ${counted(budget.jobs, "job")}`;
  return `${formatDuration(elapsedSeconds)} of ${formatDuration(budget.seconds)}`;
}

/** What gives objectives their names and units. A front's document is one. */
export interface Scales {
  readonly metric: string;
  readonly units: StudySpec["target"]["units"];
}

export const scalesOf = ({ limit, target }: StudySpec): Scales => ({ metric: limit.metric, units: target.units });

export function unitOf({ metric, units }: Scales, objective: string): string | undefined {
  return new Map(Object.entries({ ...units, error: metric, energy: "J per cycle" })).get(objective);
}

export function axisLabel(scales: Scales, objective: string): string {
  const unit = unitOf(scales, objective);
  return unit ? `${objective} (${unit})` : objective;
}

/** Four significant digits, but never fewer than a whole number has. */
export function figure(value: number | undefined): string {
  if (value === undefined || Number.isNaN(value)) return "–";
  const size = Math.abs(value);
  if (size >= 1e9 || (size > 0 && size < 1e-4)) return Number(value.toPrecision(3)).toExponential().replace("e+", "e");
  return size >= 1000 ? Math.round(value).toLocaleString("en-US") : String(Number(value.toPrecision(4)));
}
