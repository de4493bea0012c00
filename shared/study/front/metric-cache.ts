// The metrics that points were not stored with: measured when they are wanted, and kept in a snapshot.
import type { MetricFigure, MetricFigures } from "../../error/figures.ts";
import type { Point } from "../../methods/method.ts";
import type { MeasureTask, MetricLimit } from "../jobs/measure-task.ts";
import type { Study } from "../records/records.ts";
import { stampOf } from "../records/snapshots.ts";
import { requiredBlobs, type Store } from "../records/store.ts";
import { certifiedFigures } from "./metric-filters.ts";

const SNAPSHOT = "metrics";
const SAVE_EVERY_MS = 10_000;
/** About a second's measuring: of one task, and all that is done unasked. */
const GATES_AT_ONCE = 100_000;
/** What even the smallest point costs, counted as gates. */
const OVERHEAD_GATES = 500;

export type Measurer = (task: MeasureTask) => Promise<MetricFigures[]>;

/** The simulator and the provers are loaded only now: most queries need neither. */
export const measureHere: Measurer = async (task) => (await import("../jobs/measure-task.ts")).runMeasureTask(task);

/** Timing errors are part of its certificate, and its netlist alone does not show them. */
const isOverscaled = ({ operating }: Point) => operating?.mode === "overscale";

const keyOf = ({ id }: Point, { metric, maxError }: MetricLimit) => `${id} ${metric} ${maxError}`;

export class MetricCache {
  private readonly store: Store;
  private readonly study: Study;
  private readonly measurer: Measurer;
  /** By the point's id, or by that and a limit. */
  private readonly known = new Map<string, MetricFigures>();
  /** The same objects each time, since the API writes each one as text only once. */
  private readonly completed = new WeakMap<Point, Point>();
  private readonly unreadable = new Set<string>();
  private loading?: Promise<void>;
  private savedSize = 0;
  private savedAtMs = performance.now();

  constructor(store: Store, study: Study, measurer: Measurer) {
    this.store = store;
    this.study = study;
    this.measurer = measurer;
  }

  /** Each point with all its metrics. A caller that asks many times may `save` at its end instead. */
  async measured(
    points: readonly Point[],
    onProgress?: (left: number) => void,
    { saves = true } = {},
  ): Promise<Point[]> {
    const due = await this.unmeasured(points);
    while (due.length > 0) {
      onProgress?.(due.length);
      await this.measure(due.splice(0, Math.max(1, this.affordableCount(due))));
      if (performance.now() - this.savedAtMs > SAVE_EVERY_MS) await this.save();
    }
    if (saves) await this.save();
    return points.map((point) => this.complete(point));
  }

  /** As `measured`, for as many as take about a second, from the last on. A damaged netlist only stays unmeasured. */
  async measuredIfQuick(points: readonly Point[]): Promise<Point[]> {
    const due = (await this.unmeasured(points)).filter(({ id }) => !this.unreadable.has(id)).reverse();
    const chosen = due.slice(0, this.affordableCount(due));
    await this.measured(chosen).catch(() => {
      for (const { id } of chosen) this.unreadable.add(id);
    });
    return points.map((point) => this.complete(point));
  }

  /** What a certificate under this limit says of the point, if that has been worked out before. */
  async knownCertified(point: Point, limit: MetricLimit): Promise<MetricFigure | undefined> {
    await this.load();
    return this.known.get(keyOf(point, limit))?.[limit.metric];
  }

  async certified(point: Point, limit: MetricLimit): Promise<MetricFigure | undefined> {
    if (!isOverscaled(point)) this.known.set(keyOf(point, limit), (await this.run([point], limit))[0]);
    return this.knownCertified(point, limit);
  }

  async save(): Promise<void> {
    if (this.known.size === this.savedSize) return;
    [this.savedSize, this.savedAtMs] = [this.known.size, performance.now()];
    const text = JSON.stringify({ stamp: stampOf(this.study), entries: [...this.known] });
    // The store may be read-only.
    await this.store.replaceSnapshot(this.study.name, SNAPSHOT, Buffer.from(text)).catch(() => {});
  }

  private async unmeasured(points: readonly Point[]): Promise<Point[]> {
    const lacking = points.filter((point) => !point.metrics && !isOverscaled(point));
    if (lacking.length > 0) await this.load();
    return lacking.filter(({ id }) => !this.known.has(id));
  }

  private affordableCount(points: readonly Point[]): number {
    let gates = 0;
    const first = points.findIndex(({ gateCount }) => {
      gates += gateCount + this.study.spec.circuit.gateCount + OVERHEAD_GATES;
      return gates > GATES_AT_ONCE;
    });
    return first < 0 ? points.length : first;
  }

  private complete(point: Point): Point {
    if (point.metrics) return point;
    const metrics = isOverscaled(point) ? certifiedFigures(point) : this.known.get(point.id);
    if (metrics && !this.completed.has(point)) this.completed.set(point, { ...point, metrics });
    return this.completed.get(point) ?? point;
  }

  private async measure(points: readonly Point[]): Promise<void> {
    for (const [index, figures] of (await this.run(points)).entries()) this.known.set(points[index].id, figures);
  }

  private async run(points: readonly Point[], limit?: MetricLimit): Promise<MetricFigures[]> {
    const { spec } = this.study;
    const hashes = [...Object.values(spec.parts), ...points.map(({ netlist }) => netlist)];
    return this.measurer({ spec, points, limit, blobs: Object.fromEntries(await requiredBlobs(this.store, hashes)) });
  }

  /** A snapshot that is damaged, or of another build, is left unread. */
  private load(): Promise<void> {
    const read = async () => {
      const bytes = await this.store.snapshot(this.study.name, SNAPSHOT);
      const { stamp, entries } = bytes ? JSON.parse(Buffer.from(bytes).toString()) : { stamp: "", entries: [] };
      if (stamp === stampOf(this.study)) for (const [key, figures] of entries) this.known.set(key, figures);
      this.savedSize = this.known.size;
    };
    this.loading ??= read().catch(() => {});
    return this.loading;
  }
}
