import { join } from "node:path";
import { formatNumber } from "../../shared/base/table.ts";
import { blockNotes } from "../../shared/study/export/block-files.ts";
import { exportFront } from "../../shared/study/export/export.ts";
import { followStudy } from "../../shared/study/follow.ts";
import { frontDocument, spreadPoints } from "../../shared/study/front/front-document.ts";
import type { StudyService, StudyStatus } from "../../shared/study/service.ts";
import { frontText } from "../../shared/study/view/front-plots.ts";
import { counted, formatDuration } from "../../shared/study/view/labels.ts";
import { savingsLines } from "../../shared/study/view/savings.ts";
import { printJson, printLine, printNote } from "./output.ts";
import { ProgressLine } from "./progress.ts";
import { stopSignal } from "./stop-signal.ts";
import { bestText, printFront } from "./study-text.ts";

const ROWS_SHOWN = 20;

export interface RunOptions {
  readonly out?: string;
  readonly json?: boolean;
}

/** What `explore` and `resume` share: run the study, then export and print its front. */
export async function runStudy(service: StudyService, name: string, options: RunOptions): Promise<void> {
  await conclude(service, (await followWithProgress(service, name)).status, options);
}

/** Runs the study until it stops. Ctrl-C pauses it. */
export async function followWithProgress(service: StudyService, name: string) {
  const progress = new ProgressLine();
  const ended = new AbortController();
  const interrupt = stopSignal(ended.signal);
  interrupt.addEventListener("abort", () => {
    progress.note("Stopping, and keeping what was found. Press Ctrl-C again to quit at once.");
  });
  try {
    const onProgress = (status: StudyStatus) => progress.show(status);
    const status = await followStudy(service, name, { signal: interrupt, onProgress });
    progress.show(status);
    progress.clear();
    return { status, isInterrupted: interrupt.aborted };
  } finally {
    ended.abort();
  }
}

async function conclude(service: StudyService, status: StudyStatus, { out, json }: RunOptions): Promise<void> {
  const { name, state, reason, baseline, best, maxDelay = 0 } = status;
  if (!baseline) {
    throw new Error(
      reason ?? `${name} was stopped before the exact circuit was mapped; "axfront resume" goes on with it`,
    );
  }
  const exported = out === undefined ? undefined : await exportFront(service, name, out);
  const front = exported ?? (await frontDocument(service, name));
  const shown = spreadPoints(front, json ? front.points.length : ROWS_SHOWN);
  if (json) printJson(front);
  else printFront(front, shown);
  if (!json && front.voltage?.length) {
    const joint = await frontDocument(service, name, { objectives: ["error", "power"] });
    printLine();
    printLine("Logic and voltage together, in error and power:");
    printFront(joint, spreadPoints(joint, ROWS_SHOWN));
  }

  if (!json && front.points.length > 1) printNote(`\n${frontText(front)}`);

  const spent = `${counted(status.tally.jobs, "job")} in ${formatDuration(status.elapsedSeconds)}`;
  printNote(`\nStudy ${name} ${state} after ${spent}${best ? `: best ${bestText(status)}` : ""}.`);
  for (const line of savingsLines(front)) printNote(line);
  if (shown.length < status.tally.points) {
    printNote(`These are ${shown.length} of its ${status.tally.points} points; "axfront front" lists all.`);
  }
  if (out === undefined) printNote(`"axfront export ${quoted(name)} --out DIR" writes its netlists.`);
  else
    printNote(
      `Wrote ${join(out, "report.html")}, front.csv, front.json${best ? ", best.blif, best.v" : ""} and points/.`,
    );
  for (const note of blockNotes(exported?.blocks)) printNote(note);
  if (state === "paused") printNote(`"axfront resume ${quoted(name)}" goes on with it.`);
  if (state === "failed") throw new Error(reason);
  for (const note of [baseline.note, reason]) if (note) printNote(`note: ${note}`);
  for (const caution of front.cautions) printNote(caution);
  if (!best) {
    const delays = `${formatNumber(maxDelay)}; the exact circuit has ${formatNumber(baseline.delay)}`;
    throw new Error(`no circuit was found within the delay limit of ${delays}`);
  }
}

/** As a shell would need it. */
function quoted(name: string): string {
  return /^[\w.-]+$/.test(name) ? name : `'${name.replaceAll("'", "'\\''")}'`;
}
