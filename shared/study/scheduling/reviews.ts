import type { Point } from "../../methods/method.ts";
import { needsReview } from "../jobs/review-job.ts";
import type { Refutation } from "../records/findings.ts";
import { Archives } from "./archives.ts";

/**
 * A point whose t-test had no hunt may be refuted later, and the points that it dominated then return. So a study with
 * such points remembers them all, and the best of the others apart. Any other study leaves this empty.
 */
export class Reviews {
  /** By the point's id. */
  readonly refuted = new Map<string, Refutation>();
  private doubted: Point[] = [];
  private readonly undoubted = new Archives();
  private readonly reviewedNetlists = new Set<string>();

  /** What the fronts are made from. */
  get standing(): Point[] {
    return [...this.undoubted.items, ...this.doubted];
  }

  /** Call it before the point joins `archives`. */
  note(point: Point, archives: Archives): void {
    const isInUse = this.doubted.length > 0 || this.refuted.size > 0;
    if (needsReview(point)) {
      if (!isInUse) for (const earlier of archives.items) this.undoubted.add(earlier);
      this.doubted.push(point);
    } else if (isInUse) this.undoubted.add(point);
  }

  isDue(point: Point): boolean {
    return needsReview(point) && !this.reviewedNetlists.has(point.netlist);
  }

  /** A refutation holds for every doubted point with that netlist, those of voltage sweeps too. */
  record(netlist: string, refuted?: Refutation): void {
    this.reviewedNetlists.add(netlist);
    if (!refuted) return;
    for (const point of this.doubted) if (point.netlist === netlist) this.refuted.set(point.id, refuted);
    this.doubted = this.doubted.filter((point) => point.netlist !== netlist);
  }
}
