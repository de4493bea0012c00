import { METRICS, type PointMetric } from "../../../shared/error/metrics.ts";
import type { StudySpec } from "../../../shared/study/records/records.ts";
import { isUnderWay } from "../../../shared/study/records/state.ts";
import { type PackedFigures, unpackFigure } from "../../../shared/study/view/packed-figures.ts";
import type { Overview, PointRow, RowExtras } from "../../../shared/study/view/view-data.ts";
import type { StudySource } from "../source.ts";

/** A point as it is drawn and listed. */
export interface Mark extends Pick<RowExtras, "operating" | "hasNoGuarantee" | "figures"> {
  readonly study: string;
  readonly id: string;
  readonly method: string;
  readonly upperBound: number;
  /** By objective. */
  readonly values: Readonly<Record<string, number | undefined>>;
}

/** An imported netlist. One that breaks a limit is no point of the study, and has no id. */
export interface ImportMark extends Mark {
  readonly file: string;
}

export interface PointSet {
  readonly study: string;
  readonly spec: StudySpec;
  readonly marks: readonly Mark[];
  readonly refuted: ReadonlySet<string>;
  readonly imports: readonly ImportMark[];
  readonly baseline?: Mark;
  readonly maxDelay?: number;
}

export interface Studies {
  /** The page's own study first, then those laid over it. */
  readonly views: readonly Overview[];
  /** It keeps its identity until there are new points, so that nothing is drawn again for no change. */
  readonly sets: readonly PointSet[];
  /** Why some of the other studies could not be read. */
  readonly problems: readonly string[];
}

const POLL_MS = { running: 1000, resting: 4000 };

export const isSameMark = (mark: Mark, other?: Mark) => mark.id === other?.id && mark.study === other.study;

export const figureIn = (mark: Mark, metric: PointMetric) => unpackFigure(mark.figures, metric);

/** A bias counts by its size. */
export function withFigures<Item extends Mark>(mark: Item, figures: PackedFigures): Item {
  const values = { ...mark.values };
  for (const metric of METRICS) {
    const figure = unpackFigure(figures, metric);
    if (figure) values[metric] = Math.abs(figure.value);
  }
  return { ...mark, values, figures };
}

function markOf(study: string, [id, method, error, upperBound, area, delay, power, extras]: PointRow): Mark {
  const values = extras?.objectives
    ? { error, area, delay, power, ...extras.objectives }
    : { error, area, delay, power };
  const mark = {
    study,
    id,
    method,
    upperBound,
    values,
    operating: extras?.operating,
    hasNoGuarantee: extras?.hasNoGuarantee,
  };
  return extras?.figures ? withFigures(mark, extras.figures) : mark;
}

function extended(set: PointSet | undefined, view: Overview): PointSet {
  const isSame = view.imports.length === set?.imports.length && view.refuted.length === set.refuted.size;
  if (isSame && view.rows.length === 0) return set;
  const { name: study, spec } = view.study;
  const marks = (set?.marks ?? []).concat(view.rows.map((row) => markOf(study, row)));
  const imports = view.imports.map(({ file, point, error, area, delay, power }) => {
    const row = [point ?? "", "import", Math.abs(error), Math.abs(error), area, delay, power] as const;
    return { ...(marks.find((mark) => mark.id === point) ?? markOf(study, row)), file };
  });
  return {
    study,
    spec,
    marks,
    refuted: new Set(view.refuted),
    imports,
    baseline: marks.find(({ id }) => id === view.baseline),
    maxDelay: view.maxDelay,
  };
}

/** Keeps the points that it has read, and asks only for new ones. */
export class PointLoader {
  private readonly source: StudySource;
  private readonly known = new Map<string, PointSet>();
  private sets: readonly PointSet[] = [];

  constructor(source: StudySource) {
    this.source = source;
  }

  async read(names: readonly string[]): Promise<{ value: Studies; pauseMs?: number }> {
    const answers = await Promise.allSettled(names.map((name) => this.readOne(name)));
    if (answers[0].status === "rejected") throw answers[0].reason;
    const found = answers.flatMap((answer) => (answer.status === "fulfilled" ? answer.value : []));
    const problems = answers.flatMap((answer) => (answer.status === "rejected" ? answer.reason.message : []));
    const sets = found.map(({ set }) => set);
    if (sets.length !== this.sets.length || sets.some((set, index) => set !== this.sets[index])) this.sets = sets;
    const views = found.map(({ view }) => view);
    const pauseMs = views.some(({ study }) => isUnderWay(study)) ? POLL_MS.running : POLL_MS.resting;
    return { value: { views, sets: this.sets, problems }, pauseMs: this.source.isLive ? pauseMs : undefined };
  }

  private async readOne(name: string): Promise<{ view: Overview; set: PointSet }> {
    const earlier = this.known.get(name);
    const view = await this.source.view(name, earlier?.marks.length ?? 0);
    const set = extended(earlier, view);
    this.known.set(name, set);
    return { view, set };
  }
}
