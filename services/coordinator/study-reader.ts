import { LRUCache } from "lru-cache";
import { NotFoundError } from "../../shared/base/input-error.ts";
import { outageOf, UnavailableError } from "../../shared/base/unavailable-error.ts";
import type { MetricFigures } from "../../shared/error/figures.ts";
import type { Point } from "../../shared/methods/method.ts";
import { type Measurer, measureHere } from "../../shared/study/front/metric-cache.ts";
import { figuresOf } from "../../shared/study/front/metric-filters.ts";
import { namesMetrics } from "../../shared/study/front/metric-front.ts";
import { bestOf, type FrontQuery } from "../../shared/study/front/objectives.ts";
import type { UnreadableStudy } from "../../shared/study/records/record-text.ts";
import { type Study, serialOf } from "../../shared/study/records/records.ts";
import { catchUp, upToDate } from "../../shared/study/records/snapshots.ts";
import { requiredStudy, type Store, type StudyFilter } from "../../shared/study/records/store.ts";
import { usualJobSeconds } from "../../shared/study/scheduling/pace.ts";
import { searchPart } from "../../shared/study/scheduling/sweep-plan.ts";
import type { FrontListeners, StudyStatus, StudySummary } from "../../shared/study/service.ts";
import { HISTORY, type StudyHistory } from "../../shared/study/view/history.ts";
import type { Overview } from "../../shared/study/view/view-data.ts";
import type { LiveStudies, LiveStudy } from "./live-study.ts";
import { StudyView } from "./study-view.ts";

const SILENCE_MS = 15_000;
/** The driver waits 30 s for a server, and someone who asks why nothing moves should not. */
const OUTAGE_CHECK_MS = 500;
const VIEWS_KEPT = { studies: 2000, points: 250_000 };
const HISTORIES_KEPT = { studies: 50, points: 1_000_000 };

export interface StudyReaderDeps {
  readonly store: Store;
  /** A server runs the studies that it starts or resumes, whenever it is up. */
  readonly isServer?: boolean;
  /** The studies that this process coordinates. */
  readonly live?: LiveStudies;
  /** Measures the points that were stored without their metrics. By default this thread does. */
  readonly measurer?: Measurer;
  /** Why the store cannot be read, if it is known that it cannot. */
  storeOutage?(): string | undefined;
  /** Why a running study of this server makes no progress. */
  stallOf?(name: string): string | undefined;
}

/** A study's name may have been deleted and used again. */
const keyOf = ({ name, createdAt }: Study) => `${createdAt} ${name}`;

/** Answers questions about studies: from their coordinators where this process has them, and else from the store. */
export class StudyReader {
  private readonly deps: StudyReaderDeps;
  private readonly views = new LRUCache<string, StudyView>({ max: VIEWS_KEPT.studies, maxSize: VIEWS_KEPT.points });
  private readonly liveViews = new WeakMap<LiveStudy, StudyView>();
  private readonly histories = new LRUCache<string, Promise<StudyHistory>>({
    max: HISTORIES_KEPT.studies,
    maxSize: HISTORIES_KEPT.points,
  });

  constructor(deps: StudyReaderDeps) {
    this.deps = deps;
  }

  async studies(filter?: StudyFilter, onUnreadable?: (study: UnreadableStudy) => void): Promise<StudySummary[]> {
    return (await this.unlessDown(this.deps.store.studies(filter, onUnreadable))).map((study) => this.summaryOf(study));
  }

  async summary(name: string): Promise<StudySummary> {
    return this.summaryOf(await this.record(name));
  }

  async status(name: string): Promise<StudyStatus> {
    const { study, view, live } = await this.read(name);
    const pendingJobs = live?.pendingJobs ?? (await this.deps.store.countUnfinished(name));
    const { baseline, maxDelay, score, tally, methodStats, failures, lossRecord, studyFindings } = view.resultIndex;
    const front = view.front({});
    const methods = [...methodStats.values()].map((stats) => {
      return { ...stats, front: front.filter((point) => point.method === stats.method).length };
    });
    const { bound } = lossRecord;
    return {
      ...this.summaryOf(study),
      tally,
      baseline,
      exact: view.resultIndex.exact ?? baseline,
      best: bestOf(front, study.spec.minimize),
      maxDelay,
      score,
      pendingJobs,
      jobLength: { seconds: usualJobSeconds(searchPart(study), bound.longestSeconds), ...bound },
      methods,
      failures: [...failures],
      findings: studyFindings,
    };
  }

  /** A server answers many of these, so there a running study's front may be a moment old. */
  async front(name: string, query: FrontQuery, listeners: FrontListeners = {}): Promise<Point[]> {
    const { study, view, live, cache } = await this.measuring(name);
    if (namesMetrics(study.spec, query)) {
      const points = await view.frontByMetrics(this.deps.store, study, query, cache, listeners);
      if (!live) this.keep(view);
      return points;
    }
    const points = view.front(query);
    if (query.measure) return cache.measured(points, listeners.onMeasuring);
    // A coordinator answers from memory, also while its store is down.
    return live ? points : cache.measuredIfQuick(points);
  }

  /** With all their metrics, as far as that takes about a second. */
  async measured(name: string, points: readonly Point[]): Promise<Point[]> {
    if (points.every((point) => point.metrics)) return [...points];
    return (await this.measuring(name)).cache.measuredIfQuick(points);
  }

  /** For the dashboard, by id. A point whose netlist was compacted away is left out. */
  async metricsOf(name: string, ids: readonly string[]): Promise<Record<string, MetricFigures>> {
    const { cache } = await this.measuring(name);
    const serials = new Set(ids.flatMap((id) => serialOf(id) ?? []));
    const results = await Promise.all([...serials].map((serial) => this.deps.store.result(name, serial)));
    const points = results.flatMap((result) => result?.outcome.points.filter(({ id }) => ids.includes(id)) ?? []);
    const unlessGone = (error: unknown) => (error instanceof NotFoundError ? [] : Promise.reject(error));
    const measured = await cache.measured(points).catch(async () => {
      const each: Point[] = [];
      for (const point of points) each.push(...(await cache.measured([point]).catch(unlessGone)));
      return each;
    });
    return Object.fromEntries(measured.map((point) => [point.id, figuresOf(point)]));
  }

  /** For the dashboard, with the points from `firstRow` on. */
  async overview(name: string, firstRow: number): Promise<Overview> {
    // Read first, so that a study which shows as ended has all its points.
    const study = await this.record(name);
    const live = await this.liveOf(study);
    if (live?.history && live.history.sequence < live.resultIndex.sequence) {
      await catchUp(this.deps.store, name, live.history);
    }
    return (live?.history ?? (await this.historyOf(study))).overview(this.summaryOf(study), firstRow);
  }

  async read(name: string, options?: { mayBeRecent?: boolean }) {
    const study = await this.record(name);
    const live = await this.liveOf(study);
    if (!live) return { study, view: await this.viewOf(study, options) };
    const view = this.liveViews.get(live) ?? new StudyView(study, live.resultIndex);
    this.liveViews.set(live, view);
    return { study, view, live };
  }

  summaryOf(study: Study): StudySummary {
    if (study.state !== "running") return study;
    const isOurs = study.isServed && this.deps.isServer;
    const isSilent = Date.now() - study.updatedAt > SILENCE_MS;
    const stall = isOurs ? this.deps.stallOf?.(study.name) : undefined;
    return { ...study, ...(isSilent && { state: isOurs ? "waiting" : "interrupted" }), ...(stall && { stall }) };
  }

  private async measuring(name: string) {
    const { store, isServer, measurer = measureHere } = this.deps;
    const reading = await this.read(name, { mayBeRecent: isServer });
    return { ...reading, cache: reading.view.metrics(store, measurer) };
  }

  /** In an outage, the last that its coordinator saw. */
  private async record(name: string): Promise<Study> {
    try {
      return await this.unlessDown(requiredStudy(this.deps.store, name));
    } catch (error) {
      const live = this.deps.live?.get(name);
      if (outageOf(error) !== undefined && live?.isCaughtUp && live.study.state === "running") return live.study;
      throw error;
    }
  }

  private unlessDown<Value>(reading: Promise<Value>): Promise<Value> {
    const { storeOutage } = this.deps;
    if (!storeOutage) return reading;
    return new Promise((resolve, reject) => {
      const timer = setInterval(() => {
        const reason = storeOutage();
        if (reason === undefined) return;
        clearInterval(timer);
        reject(new UnavailableError(reason));
      }, OUTAGE_CHECK_MS);
      reading.then(resolve, reject).finally(() => clearInterval(timer));
    });
  }

  /** Not for a study that has stopped: another coordinator may have ended it with results that ours has yet to read. */
  private async liveOf(study: Study): Promise<LiveStudy | undefined> {
    const live = study.state === "running" ? this.deps.live?.get(study.name) : undefined;
    await live?.firstRead;
    return live?.isCaughtUp && live.study.createdAt === study.createdAt ? live : undefined;
  }

  private async viewOf(study: Study, options?: { mayBeRecent?: boolean }): Promise<StudyView> {
    const key = keyOf(study);
    const view = this.views.get(key) ?? new StudyView(study);
    if (!this.views.has(key)) this.views.set(key, view, { size: 1 });
    const { sequence } = view.resultIndex;
    await view.catchUp(this.deps.store, study, options);
    if (view.resultIndex.sequence > sequence) this.keep(view);
    return view;
  }

  /** The cache takes a new size only with a new entry. */
  private keep(view: StudyView): void {
    const key = keyOf(view.study);
    this.views.delete(key);
    this.views.set(key, view, { size: Math.min(1 + view.size, VIEWS_KEPT.points) });
  }

  /** Readings take turns here too. */
  private async historyOf(study: Study): Promise<StudyHistory> {
    const key = keyOf(study);
    const before = this.histories.get(key)?.catch(() => undefined);
    const reading = Promise.resolve(before).then((known) => upToDate(this.deps.store, study, HISTORY, known));
    this.histories.set(key, reading, { size: 1 });
    const history = await reading;
    this.histories.delete(key);
    this.histories.set(key, reading, { size: Math.min(1 + history.size, HISTORIES_KEPT.points) });
    return history;
  }
}
