import type { Random } from "../../../base/random.ts";
import type { Point, StudyFacts } from "../../method.ts";
import { TUNING } from "../tuning.ts";

/** A job that keeps the exact circuit's delay: the front that it starts from, and where on that it aims. */
export interface HeldDelay {
  readonly front: readonly Point[];
  readonly maxDelay: number;
  readonly isAtLimit: boolean;
}

/**
 * The front of the points that are no slower than the exact circuit. A search for area alone spends all the delay that
 * it can, often for a gain of a per cent, so a study of the whole front gives some jobs to this one.
 */
export class DelayFront {
  private points: readonly Point[] = [];

  observe(points: readonly Point[], study: StudyFacts): void {
    if (points.length > 0 && isWanted(study))
      this.points = frontOf([...this.points, ...points], study.baseline.delay, study);
  }

  /** The more of the main front is too slow, the likelier a job. */
  draw(main: readonly Point[], study: StudyFacts, random: Random): HeldDelay | undefined {
    const { baseline, minimize } = study;
    const maxDelay = Math.min(baseline.delay, main[0].error === 0 ? main[0].delay : baseline.delay);
    const slow = main.filter(({ delay }) => delay > maxDelay);
    if (!isWanted(study) || slow.length === 0) return undefined;
    const isAtLimit = slow.includes(main[main.length - 1]) && random.chance(TUNING.delayFront.shareAtLimit);
    if (!isAtLimit && !random.chance((TUNING.delayFront.share * slow.length) / main.length)) return undefined;
    // One that beats the main front has been refuted.
    const stands = (point: Point) =>
      main.some((other) => Math.abs(other.error) <= Math.abs(point.error) && other[minimize] <= point[minimize]);
    return { front: frontOf([baseline, ...main, ...this.points.filter(stands)], maxDelay, study), maxDelay, isAtLimit };
  }
}

function isWanted({ goal, minimize, limit, baseline, maxDelay = Number.POSITIVE_INFINITY }: StudyFacts): boolean {
  return goal === "front" && minimize !== "delay" && limit.maxError > 0 && maxDelay > baseline.delay;
}

/** By rising error. */
function frontOf(points: readonly Point[], maxDelay: number, { minimize }: StudyFacts): Point[] {
  const front: Point[] = [];
  const inTime = points.filter(({ delay }) => delay <= maxDelay);
  inTime.sort((left, right) => Math.abs(left.error) - Math.abs(right.error) || left[minimize] - right[minimize]);
  for (const point of inTime)
    if (point[minimize] < (front.at(-1)?.[minimize] ?? Number.POSITIVE_INFINITY)) front.push(point);
  return front;
}
