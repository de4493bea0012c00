// Studies in words.

import { formatNumber } from "../../shared/base/table.ts";
import type { PointMetric } from "../../shared/error/metrics.ts";
import { savingOf, tableColumns } from "../../shared/study/export/point-columns.ts";
import type { FrontDocument } from "../../shared/study/front/front-document.ts";
import type { StudyStatus, StudySummary } from "../../shared/study/service.ts";
import { counted, spentText } from "../../shared/study/view/labels.ts";
import { exactLines } from "../../shared/study/view/savings.ts";
import { MODEL_NOTICE } from "../../shared/voltage/operating-point.ts";
import { printLine, printNote, printTable } from "./output.ts";

export function limitsText({ spec }: StudySummary): string {
  const limits = [spec.limit, ...spec.furtherLimits].map(
    ({ metric, maxError }) => `${metric} <= ${formatNumber(maxError)}`,
  );
  return limits.join(", ") + (spec.cycles === undefined ? "" : ` over ${spec.cycles} cycles`);
}

export function bestText({ spec: { minimize }, tally }: StudySummary): string | undefined {
  const { best, exact = tally.baseline } = tally;
  if (!best || !exact) return undefined;
  const saving = savingOf(best, exact, minimize) ?? "0%";
  return `${minimize} ${formatNumber(best[minimize])} of ${formatNumber(exact[minimize])} (${saving} saved)`;
}

export function printFront(front: FrontDocument, points = front.points, metrics?: PointMetric[]): void {
  const { exact = front.baseline } = front;
  if (exact) for (const line of [...exactLines(front), ""]) printLine(line);
  const isSwept = points.some((point) => point.operating);
  printTable(points, tableColumns(points, exact, isSwept ? "power" : front.minimize, metrics));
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
