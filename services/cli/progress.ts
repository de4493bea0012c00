import { formatNumber } from "../../shared/base/table.ts";
import { BASELINE } from "../../shared/study/records/records.ts";
import type { StudyStatus } from "../../shared/study/service.ts";
import { counted, formatDuration, spentText } from "../../shared/study/view/labels.ts";
import { printNote } from "./output.ts";
import { bestText } from "./study-text.ts";

const CLEAR_LINE = "\r\x1b[K";
/** A log gets a line this often, or after a twentieth of the time so far if that is longer. */
const LOG_SECONDS = 5;

function progressText(status: StudyStatus): string {
  const { budget, elapsedSeconds, tally } = status;
  if (!status.baseline) return `${formatDuration(elapsedSeconds)}: mapping the exact circuit`;
  const spent =
    "jobs" in budget
      ? spentText(status)
      : `${formatDuration(budget.seconds - elapsedSeconds)} left, ${counted(tally.jobs, "job")}`;
  return `${spent}, ${counted(tally.points, "point")}, best ${bestText(status) ?? "none within the delay limit"}`;
}

/** One line that a terminal rewrites in place, and a log gets now and then. Each method's first failure is told. */
export class ProgressLine {
  private readonly failedMethods = new Set<string>();
  private loggedSeconds = 0;
  private isWaitingForPoint: boolean | undefined;
  private stall: string | undefined;

  show(status: StudyStatus): void {
    for (const { method, reason } of status.failures) {
      if (!this.failedMethods.has(method)) this.note(`warning: a job of ${method} failed: ${reason}`);
      this.failedMethods.add(method);
    }
    if (status.stall !== this.stall)
      this.note(status.stall ? `warning: stalled: ${status.stall}` : "The stall is over.");
    this.stall = status.stall;
    this.noteFirstPoint(status);
    const { stderr } = process;
    const { elapsedSeconds } = status;
    if (stderr.isTTY) {
      stderr.write(CLEAR_LINE + progressText(status).slice(0, (stderr.columns || 80) - 1));
    } else if (elapsedSeconds - this.loggedSeconds >= Math.max(LOG_SECONDS, elapsedSeconds / 20)) {
      this.loggedSeconds = elapsedSeconds;
      printNote(progressText(status));
    }
  }

  /** Not for a study that had such a point already. */
  private noteFirstPoint({ best, baseline, spec }: StudyStatus): void {
    this.isWaitingForPoint ??= !baseline;
    if (!this.isWaitingForPoint || !best || best.method === BASELINE) return;
    this.isWaitingForPoint = false;
    const cost = `${spec.minimize} ${formatNumber(best[spec.minimize])}`;
    this.note(`First point: ${best.id}, ${cost} at ${spec.limit.metric} ${formatNumber(best.error)}.`);
  }

  note(text: string): void {
    this.clear();
    printNote(text);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  }
}
