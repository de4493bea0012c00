import { InputError } from "../../shared/base/input-error.ts";
import { METRICS } from "../../shared/error/metrics.ts";
import type { Point } from "../../shared/methods/method.ts";
import type { FrontIndex } from "../../shared/pareto/front.ts";
import { type Measurer, MetricCache } from "../../shared/study/front/metric-cache.ts";
import { metricFront } from "../../shared/study/front/metric-front.ts";
import {
  type FrontQuery,
  frontIn,
  frontIndexOf,
  OBJECTIVES,
  objectiveNames,
} from "../../shared/study/front/objectives.ts";
import { StoredPoints } from "../../shared/study/front/stored-points.ts";
import type { Study } from "../../shared/study/records/records.ts";
import { upToDate } from "../../shared/study/records/snapshots.ts";
import type { Store } from "../../shared/study/records/store.ts";
import { RESULT_INDEX, type ResultIndex } from "../../shared/study/scheduling/result-index.ts";
import type { FrontListeners } from "../../shared/study/service.ts";
import { counted } from "../../shared/study/view/labels.ts";

/** How long a reading may serve while the study's revision stays the same: with jobs under way, and with none. */
const RECENT_MS = { busy: 250, settled: 300_000 };
const INDEXES_KEPT = 8;

/** What a reader knows of one study's results. It reads only those that are new. */
export class StudyView {
  readonly study: Study;
  resultIndex: ResultIndex;
  /** The candidates, sorted for each list of objectives that was asked for since the last result. */
  private readonly indexes = new Map<string, FrontIndex<Point>>();
  private readonly stored = new StoredPoints();
  private cache?: MetricCache;
  private indexedSequence = 0;
  private last = { revision: -1, untilMs: 0 };
  private reading: Promise<void> = Promise.resolve();

  constructor(study: Study, resultIndex = RESULT_INDEX.create(study)) {
    this.study = study;
    this.resultIndex = resultIndex;
  }

  /** The points that it holds in memory. */
  get size(): number {
    return this.resultIndex.candidates.length + this.stored.size;
  }

  metrics(store: Store, measurer: Measurer): MetricCache {
    this.cache ??= new MetricCache(store, this.study, measurer);
    return this.cache;
  }

  /** Readings take turns, so that many callers do not each replay a long study. */
  catchUp(store: Store, study: Study, { mayBeRecent = false } = {}): Promise<void> {
    const isGoodEnough = () =>
      mayBeRecent && study.revision <= this.last.revision && performance.now() < this.last.untilMs;
    if (isGoodEnough()) return Promise.resolve();
    const turn = () => (isGoodEnough() ? undefined : this.read(store, study, mayBeRecent));
    this.reading = this.reading.then(turn, turn);
    return this.reading;
  }

  front(query: FrontQuery): Point[] {
    if (this.indexedSequence !== this.resultIndex.sequence) this.indexes.clear();
    this.indexedSequence = this.resultIndex.sequence;
    const names = objectiveNames(this.study.spec, query);
    const key = JSON.stringify(names);
    let index = this.indexes.get(key);
    if (!index) {
      const { candidates } = this.resultIndex;
      checkObjectives(names, candidates);
      if (this.indexes.size >= INDEXES_KEPT) this.indexes.clear();
      index = frontIndexOf(candidates, names);
      this.indexes.set(key, index);
    }
    return frontIn(index, query);
  }

  /** For a query that names a metric. `study` is its record as it is now. */
  async frontByMetrics(store: Store, study: Study, query: FrontQuery, cache: MetricCache, listeners: FrontListeners) {
    checkObjectives(objectiveNames(study.spec, query), this.resultIndex.candidates);
    const { points: stored, compacted } = await this.stored.standing(store, study, this.resultIndex);
    const { points, cautions } = await metricFront(stored, study.spec, query, cache, listeners.onMeasuring);
    if (compacted > 0)
      cautions.push(`note: left out ${counted(compacted, "point")} whose netlist "axfront compact" removed`);
    for (const caution of cautions) listeners.onCaution?.(caution);
    return points;
  }

  private async read(store: Store, study: Study, isRemembered: boolean): Promise<void> {
    const { name, state, revision } = study;
    const isSettled = isRemembered && state !== "running" && (await store.countUnfinished(name)) === 0;
    const known = this.resultIndex.sequence > 0 ? this.resultIndex : undefined;
    this.resultIndex = await upToDate(store, study, RESULT_INDEX, known);
    if (isRemembered)
      this.last = { revision, untilMs: performance.now() + (isSettled ? RECENT_MS.settled : RECENT_MS.busy) };
  }
}

function checkObjectives(names: readonly string[], points: readonly Point[]): void {
  if (names.every((name) => OBJECTIVES.includes(name))) return;
  const known = new Set([...OBJECTIVES, ...METRICS, ...points.flatMap((point) => Object.keys(point.objectives ?? {}))]);
  const unknown = names.find((name) => !known.has(name));
  if (unknown !== undefined) {
    throw new InputError(`this study has no objective "${unknown}"; choose from ${[...known].join(", ")}`);
  }
}
