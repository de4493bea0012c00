// Figures and settings in words, and back.
import { clamp } from "../../shared/base/numbers.ts";
import { formatNumber } from "../../shared/base/table.ts";
import { type Certificate, MEANINGS, type Metric } from "../../shared/error/metrics.ts";
import type { StudySpec } from "../../shared/study/records/records.ts";
import { figure } from "../../shared/study/view/labels.ts";

export const count = (value: number) => value.toLocaleString("en-US");

export const percent = (share: number) => `${(100 * share).toFixed(1)}%`;

/** A share that may be tiny. */
export const finePercent = (share: number) => `${figure(100 * share)}%`;

/** A first word that is more than letters may be a file's name, and keeps its case. */
export const sentence = (text: string) =>
  text.replace(/^[a-z](?=[a-z]*:? )/, (first) => first.toUpperCase()).replace(/[^.…]$/, "$&.");

const PREFIXES = ["", "m", "µ", "n", "p", "f", "a"];

/** Such as 1.2 mW. */
export function withPrefix(value: number, unit: string): string {
  const steps = value > 0 ? clamp(-Math.floor(Math.log10(value) / 3), 0, PREFIXES.length - 1) : 0;
  return `${figure(value * 1000 ** steps)} ${PREFIXES[steps]}${unit}`;
}

export function timeText(milliseconds: number): string {
  return new Date(milliseconds).toLocaleString(undefined, {
    month: "short",
    day: "numeric",
    hour: "numeric",
    minute: "2-digit",
  });
}

export const meaningOf = (metric: Metric) => `${MEANINGS[metric]} (${metric})`;

/** Where there is little room, the error goes by its metric's name. */
export const objectiveLabel = (spec: StudySpec, objective: string) =>
  objective === "error" ? spec.limit.metric : objective;

const overCycles = (cycles?: number) => (cycles === undefined ? "" : ` over ${count(cycles)} cycles`);

export function limitsOf({ limit, furtherLimits, cycles }: StudySpec): string {
  const limits = [limit, ...furtherLimits].map(({ metric, maxError }) => `${metric} ≤ ${formatNumber(maxError)}`);
  return limits.join(", ") + overCycles(cycles);
}

const GROUNDS = {
  binomial: "The bound is the exact binomial one.",
  "distribution-free": "The bound assumes nothing about how errors are distributed.",
};

export function certificateText(certificate: Certificate): string {
  const { kind, metric, estimate, upperBound, confidence, vectors, range, tail, recorded, cycles } = certificate;
  const [name, value, bound] = [
    `The ${meaningOf(metric)}${overCycles(cycles)}`,
    formatNumber(estimate),
    formatNumber(upperBound),
  ];
  const tested = `It was tested on ${count(vectors)} random ${cycles ? "runs" : "inputs"} that the search never saw`;
  if (kind === "t-test") {
    const hunt = tail === undefined ? "" : ", and hunted for rare errors";
    return `${name} is about ${value}, with no guarantee. ${tested}${hunt}. Large errors can be too rare for that.`;
  }
  if (recorded) {
    const { heldOut } = recorded;
    const apart = heldOut
      ? ` On the ${count(heldOut.vectors)} that the search never saw, it is ${formatNumber(heldOut.error)}.`
      : "";
    return `${name} is exactly ${value} on these ${count(vectors)} ${cycles ? "runs" : "vectors"}, which says nothing of other inputs.${apart}`;
  }
  if (kind !== "exact") {
    const within =
      range === undefined
        ? ""
        : ` No error is above ${formatNumber(range)}${tail === undefined ? "" : ", but for wraps, which are counted"}.`;
    const claim = `${metric === "bias" ? "its size is " : ""}at most ${bound} with ${finePercent(confidence)} confidence`;
    return `${name} is about ${value}, and ${claim}. ${tested}. ${GROUNDS[kind]}${within}`;
  }
  if (Math.abs(estimate) < upperBound) return `${name} is at least ${value}, and is proved to be at most ${bound}.`;
  return `${name} is exactly ${value}. ${vectors > 0 ? `All ${count(vectors)} inputs were tried.` : "This is proved for all inputs."}`;
}
