import type { Point } from "../../methods/method.ts";
import type { JobResult, Study } from "../records/records.ts";
import { catchUp } from "../records/snapshots.ts";
import type { Store } from "../records/store.ts";
import type { ResultIndex } from "../scheduling/result-index.ts";
import { isAtMost } from "./objectives.ts";

/** Every point of a study. The result index keeps only those that are unbeaten in error and the costs. */
export class StoredPoints {
  sequence = 0;
  private readonly entries: { readonly point: Point; readonly sequence: number }[] = [];

  get size(): number {
    return this.entries.length;
  }

  record({ outcome, sequence }: JobResult): void {
    this.sequence = sequence;
    for (const point of outcome.points) this.entries.push({ point, sequence });
  }

  /** Those that a front may hold: not refuted, not too slow, and with a netlist. `compacted` counts those without. */
  async standing(store: Store, { name, compaction }: Study, { reviews, maxDelay }: ResultIndex) {
    await catchUp(store, name, this);
    const list = compaction && (await store.blob(compaction.kept));
    const kept = new Set(list && Buffer.from(list).toString().split("\n"));
    const valid = this.entries.filter(({ point }) => !reviews.refuted.has(point.id) && isAtMost(point.delay, maxDelay));
    const whole = valid.filter(
      ({ point, sequence }) => !list || sequence > compaction.sequence || kept.has(point.netlist),
    );
    return { points: whole.map(({ point }) => point), compacted: valid.length - whole.length };
  }
}
