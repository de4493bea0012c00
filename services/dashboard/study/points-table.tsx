import { useMemo } from "preact/hooks";
import { figure } from "../../../shared/study/view/labels.ts";
import { Card, Empty, Swatch } from "../components/basics.tsx";
import { Table, type TableColumn } from "../components/table.tsx";
import { adjust } from "../route.ts";
import { count, objectiveLabel, percent } from "../text.ts";
import { markColour } from "./colours.ts";
import type { ImportMark, Mark } from "./point-sets.ts";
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

function objectiveColumns({ sets, x, y }: Scene, objectives: readonly string[]): TableColumn<Mark>[] {
  return objectives.map((objective) => {
    const kind = objective === x || objective === y ? "number" : "number minor";
    return numeric(objectiveLabel(sets[0].spec, objective), (mark) => mark.values[objective], figure, kind);
  });
}

function columnsOf(scene: Scene, rows: readonly Mark[]): TableColumn<Mark>[] {
  const { sets, x, y } = scene;
  const cost = y === "error" ? x : y;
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
    scene.objectives.filter((objective) => rows.some((mark) => objective in mark.values)),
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
      cost !== "error" && [...baselines.values()].some(Boolean),
      numeric(`${cost} saved`, saving, (share = 0) => percent(share)),
    ),
  ];
}

const isSame = (mark: Mark, other?: Mark) => mark.id === other?.id && mark.study === other.study;

export function PointsTable({ scene, parameters, chosen, onChoose }: Listing) {
  const showsAll = parameters.has("all");
  const rows = useMemo(() => scene.fronts.flat().concat(showsAll ? scene.dominated : []), [scene, showsAll]);
  const columns = useMemo(() => (rows.length > 0 ? columnsOf(scene, rows) : []), [scene, rows]);
  return (
    <section class="card" aria-label="Points">
      <div class="row spread">
        <h2>Points</h2>
        <label class="check">
          <input type="checkbox" checked={showsAll} onChange={() => adjust({ all: showsAll ? undefined : "1" })} />
          Include {count(scene.dominated.length)} dominated
        </label>
      </div>
      {rows.length === 0 ? (
        <Empty title="No point is within these limits" />
      ) : (
        <Table
          {...{ rows, columns, onChoose }}
          pageSize={10}
          sort={parameters.get("sort") ?? objectiveLabel(scene.sets[0].spec, scene.y)}
          onSort={(sort) => adjust({ sort })}
          isChosen={(mark) => isSame(mark, chosen)}
        />
      )}
    </section>
  );
}

export function ImportsTable({ scene, parameters, chosen, onChoose }: Listing) {
  if (scene.imports.length === 0) return null;
  const front = scene.fronts.flat();
  const standing = (mark: Mark) =>
    !mark.id ? "outside the limits" : front.some((other) => isSame(mark, other)) ? "on the front" : "dominated";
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
        isChosen={(mark) => isSame(mark, chosen)}
        onChoose={(mark) => mark.id && onChoose(mark)}
      />
    </Card>
  );
}
