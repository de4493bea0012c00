// Studies in words.

import { formatNumber } from "../../shared/base/table.ts";
import type { PointMetric } from "../../shared/error/metrics.ts";
import { savingOf, tableColumns } from "../../shared/study/export/point-columns.ts";
import type { FrontDocument } from "../../shared/study/front/front-document.ts";
import type { StudyStatus, StudySummary } from "../../shared/study/service.ts";
import { counted, spentText } from "../../shared/study/view/labels.ts";
import { MODEL_NOTICE } from "../../shared/voltage/operating-point.ts";
import { printLine, printNote, printTable } from "./output.ts";

export function limitsText({ spec }: StudySummary): string {
  return [spec.limit, ...spec.furtherLimits]
    .map(({ metric, maxError }) => `${metric} <= ${formatNumber(maxError)}`)
    .join(", ");
}

export function bestText({ spec: { minimize }, tally: { best, baseline } }: StudySummary): string | undefined {
  if (!best || !baseline) return undefined;
  const saving = savingOf(best, baseline, minimize) ?? "0%";
  return `${minimize} ${formatNumber(best[minimize])} of ${formatNumber(baseline[minimize])} (${saving} saved)`;
}

export function printFront(front: FrontDocument, points = front.points, metrics?: PointMetric[]): void {
  const { baseline, units } = front;
  if (baseline) {
    const costs = (["area", "delay", "power"] as const).map(
      (cost) => `${cost} ${formatNumber(baseline[cost])} (${units[cost]})`,
    );
    printLine(`Exact ${front.circuit}: ${costs.join(", ")}. Error is ${front.metric}.`);
    printLine();
  }
  const isSwept = points.some((point) => point.operating);
  printTable(points, tableColumns(points, baseline, isSwept ? "power" : front.minimize, metrics));
  if (isSwept)
    printNote(`A point with a voltage has its figures at that voltage, ambient and clock (ns). ${MODEL_NOTICE}`);
}

const NOTE_WIDTH = 50;

function firstWords(note: string): string {
  const characters = [...note.replace(/\s+/g, " ")];
  return characters.length > NOTE_WIDTH ? `${characters.slice(0, NOTE_WIDTH - 3).join("")}...` : characters.join("");
}

export function printStudies(studies: readonly StudySummary[]): void {
  printTable(studies, {
    study: (study) => study.name,
    state: (study) => study.state,
    circuit: (study) => study.spec.circuit.name,
    target: (study) => study.spec.target.name,
    limit: limitsText,
    spent: spentText,
    points: (study) => study.tally.points,
    best: bestText,
    ...(studies.some(({ note }) => note) && { note: ({ note }) => note && firstWords(note) }),
  });
}

export function jobLengthText({ budget, jobLength }: StudyStatus): string {
  const { seconds, handOverSeconds, losses, secondsPerLoss, longestSeconds } = jobLength;
  const rounded = (value: number) => `${Number(value.toPrecision(2))} s`;
  const measured = `hand-over ${rounded(handOverSeconds)}, ${counted(losses, "job")} lost with a worker`;
  if ("jobs" in budget) return `about ${rounded(seconds)}, fixed under --jobs (${measured})`;
  if (longestSeconds === undefined || secondsPerLoss === undefined) return `${rounded(seconds)} (${measured})`;
  return `${rounded(seconds)} (${measured}; one loss in ${rounded(secondsPerLoss)} allows ${rounded(longestSeconds)})`;
}
