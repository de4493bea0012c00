import { useMemo } from "preact/hooks";
import { figureText } from "../../../shared/error/figures.ts";
import { isNumeric, isPointMetric, type PointMetric } from "../../../shared/error/metrics.ts";
import { figure } from "../../../shared/study/view/labels.ts";
import { Card, Empty, Swatch } from "../components/basics.tsx";
import { Table, type TableColumn } from "../components/table.tsx";
import { adjust } from "../route.ts";
import { count, objectiveLabel, percent } from "../text.ts";
import { markColour } from "./colours.ts";
import { figureIn, type ImportMark, isSameMark, type Mark } from "./point-sets.ts";
import { type Scene, valueIn } from "./scene.ts";

export interface Listing {
  readonly scene: Scene;
  readonly parameters: URLSearchParams;
  readonly chosen?: Mark;
  onChoose(mark: Mark): void;
}

function numeric(
  heading: string,
  read: (mark: Mark) => number | undefined,
  format = figure,
  kind = "number",
): TableColumn<Mark> {
  return { heading, kind, order: read, cell: (mark) => (read(mark) === undefined ? "–" : format(read(mark) ?? 0)) };
}

function metricCell(mark: Mark, metric: PointMetric) {
  const known = figureIn(mark, metric);
  if (!known) return "–";
  const sign = known.kind === "exact" ? "" : known.kind === "lower-bound" ? "≥ " : "≈ ";
  return <span title={`${figureText(known)}; guarantee: ${known.guarantee}`}>{sign + figure(known.value)}</span>;
}

function objectiveColumns({ sets, x, y }: Scene, objectives: readonly string[]): TableColumn<Mark>[] {
  return objectives.map((objective) => {
    const kind = objective === x || objective === y ? "number" : "number minor";
    const column = numeric(objectiveLabel(sets[0].spec, objective), (mark) => mark.values[objective], figure, kind);
    return isPointMetric(objective) ? { ...column, cell: (mark) => metricCell(mark, objective) } : column;
  });
}

function columnsOf(scene: Scene, rows: readonly Mark[], showsAllMetrics: boolean): TableColumn<Mark>[] {
  const { sets, x, y } = scene;
  const cost = [y, x].find((axis) => axis !== "error" && !isPointMetric(axis)) ?? sets[0].spec.minimize;
  const usual = isNumeric(sets[0].spec.limit.metric) ? ["er", "wce"] : ["er", "nhd"];
  const isListed = (objective: string) => rows.some((mark) => objective in mark.values);
  const metrics = scene.objectives
    .filter(isPointMetric)
    .filter((metric) => showsAllMetrics || usual.includes(metric) || scene.metrics.includes(metric));
  const baselines = new Map(sets.map(({ study, baseline }) => [study, baseline?.values[cost]]));
  const saving = (mark: Mark) => {
    const full = baselines.get(mark.study);
    return full ? 1 - valueIn(mark, cost) / full : undefined;
  };
  const group = (heading: string, read: (mark: Mark) => string): TableColumn<Mark> => ({
    ...{ heading, kind: "name minor", order: read },
    cell: read,
  });
  const [error, ...costs] = objectiveColumns(
    scene,
    scene.objectives.filter((objective) => !isPointMetric(objective) && isListed(objective)),
  );
  const where = (isWanted: boolean, column: TableColumn<Mark>) => (isWanted ? [column] : []);
  const isSwept = rows.some((mark) => mark.operating);
  return [
    {
      heading: "point",
      order: ({ id }) => id,
      cell: (mark) => (
        <button type="button" class="link">
          <Swatch colour={markColour(scene, mark)} />
          {mark.id}
        </button>
      ),
    },
    ...where(
      sets.length > 1,
      group("study", ({ study }) => study),
    ),
    group("method", ({ method }) => method),
    error,
    ...where(
      rows.some((mark) => !mark.hasNoGuarantee && mark.upperBound !== mark.values.error),
      numeric("at most", (mark) => (mark.hasNoGuarantee ? undefined : mark.upperBound), figure, "number minor"),
    ),
    ...where(
      rows.some((mark) => mark.hasNoGuarantee),
      group("guarantee", ({ hasNoGuarantee }) => (hasNoGuarantee ? "none" : "holds")),
    ),
    ...objectiveColumns(scene, metrics.filter(isListed)),
    ...costs,
    ...where(
      isSwept,
      numeric("volts", (mark) => mark.operating?.vcore, figure, "number minor"),
    ),
    ...where(
      isSwept,
      numeric("ambient °C", (mark) => mark.operating?.ambientC, figure, "number minor"),
    ),
    ...where(
      [...baselines.values()].some(Boolean),
      numeric(`${cost} saved`, saving, (share = 0) => percent(share)),
    ),
  ];
}

export function PointsTable({ scene, parameters, chosen, onChoose }: Listing) {
  const showsAll = parameters.has("all");
  const showsAllMetrics = parameters.has("metrics");
  const rows = useMemo(() => scene.fronts.flat().concat(showsAll ? scene.dominated : []), [scene, showsAll]);
  const columns = useMemo(
    () => (rows.length > 0 ? columnsOf(scene, rows, showsAllMetrics) : []),
    [scene, rows, showsAllMetrics],
  );
  return (
    <section class="card" aria-label="Points">
      <div class="row spread">
        <h2>Points</h2>
        <div class="row wide">
          <label class="check">
            <input
              type="checkbox"
              checked={showsAllMetrics}
              onChange={() => adjust({ metrics: showsAllMetrics ? undefined : "all" })}
            />
            All metrics
          </label>
          <label class="check">
            <input type="checkbox" checked={showsAll} onChange={() => adjust({ all: showsAll ? undefined : "1" })} />
            Include {count(scene.dominated.length)} dominated
          </label>
        </div>
      </div>
      {rows.length === 0 ? (
        <Empty title="No point is within these limits" />
      ) : (
        <Table
          {...{ rows, columns, onChoose }}
          pageSize={10}
          sort={parameters.get("sort") ?? objectiveLabel(scene.sets[0].spec, scene.y)}
          onSort={(sort) => adjust({ sort })}
          isChosen={(mark) => isSameMark(mark, chosen)}
        />
      )}
    </section>
  );
}

export function ImportsTable({ scene, parameters, chosen, onChoose }: Listing) {
  if (scene.imports.length === 0) return null;
  const front = scene.fronts.flat();
  const standing = (mark: Mark) =>
    !mark.id ? "outside the limits" : front.some((other) => isSameMark(mark, other)) ? "on the front" : "dominated";
  const columns: TableColumn<ImportMark>[] = [
    {
      ...{ heading: "file", kind: "name", order: ({ file }) => file },
      cell: ({ id, file }) =>
        id ? (
          <button type="button" class="link">
            {file}
          </button>
        ) : (
          file
        ),
    },
    ...objectiveColumns(scene, ["error", "area", "delay", "power"]),
    { heading: "standing", order: standing, cell: standing },
  ];
  return (
    <Card title="Imported netlists" note="Mapped and measured by the study's own flow.">
      <Table
        rows={scene.imports}
        columns={columns}
        sort={parameters.get("sortImports") ?? objectiveLabel(scene.sets[0].spec, "error")}
        onSort={(sortImports) => adjust({ sortImports })}
        isChosen={(mark) => isSameMark(mark, chosen)}
        onChoose={(mark) => mark.id && onChoose(mark)}
      />
    </Card>
  );
}
