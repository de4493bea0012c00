import { useCallback, useMemo } from "preact/hooks";
import { isUnderWay } from "../../../shared/study/records/state.ts";
import { ParallelPlot } from "../charts/parallel-plot.tsx";
import { Empty, Notice } from "../components/basics.tsx";
import { usePolled, useTitle } from "../hooks.ts";
import { PointPanel } from "../point/point-panel.tsx";
import { VoltageCard } from "../point/voltage.tsx";
import { adjust } from "../route.ts";
import type { StudySource } from "../source.ts";
import { Activity, Failures } from "../study/activity.tsx";
import { FrontCard } from "../study/front-card.tsx";
import { Header } from "../study/header.tsx";
import { useFigures, useMeasuring } from "../study/measuring.ts";
import { MetricNotes } from "../study/metric-notes.tsx";
import { type Mark, PointLoader, type Studies } from "../study/point-sets.ts";
import { ImportsTable, PointsTable } from "../study/points-table.tsx";
import { cheapestIn, SCENE_PARAMETERS, sceneOf } from "../study/scene.ts";
import { sentence } from "../text.ts";

interface Props {
  readonly name: string;
  readonly query: string;
  readonly source: StudySource;
}

/** A query with only some of its parameters: text, so that it is equal for as long as they are. */
function only(query: string, keys: readonly string[]): string {
  return new URLSearchParams([...new URLSearchParams(query)].filter(([key]) => keys.includes(key))).toString();
}

export function StudyPage({ name, query, source }: Props) {
  useTitle(name);
  const reader = useMemo(() => new PointLoader(source), [source]);
  const overlays = source.isLive ? only(query, ["with"]) : "";
  const load = useCallback(
    () => reader.read([...new Set([name, ...new URLSearchParams(overlays).getAll("with")])]),
    [reader, name, overlays],
  );
  const { value: studies, error, refresh } = usePolled(load);
  if (studies) {
    return (
      <>
        {error && <Notice kind="error">{sentence(error)} This is the last that it sent. Trying again.</Notice>}
        <Header studies={studies} isLive={source.isLive} onChange={refresh} />
        <Results {...{ name, query, source, studies }} />
      </>
    );
  }
  return (
    <section class="card">
      <Empty title={error ? "This study cannot be shown" : "Loading…"}>
        {error && <p role="alert">{sentence(error)}</p>}
        {error && <a href="#/">All studies</a>}
      </Empty>
    </section>
  );
}

function Results({ name, query, source, studies }: Props & { studies: Studies }) {
  const { views } = studies;
  const { sets, learn } = useFigures(studies.sets);
  const parameters = new URLSearchParams(query);
  const sceneQuery = only(query, SCENE_PARAMETERS);
  const scene = useMemo(() => sceneOf(sets, sceneQuery, source.objectives), [sets, sceneQuery, source]);
  const wanted = useMemo(
    () => [...scene.unmeasured, ...scene.fronts.flat().filter(({ figures }) => !figures)],
    [scene],
  );
  const failure = useMeasuring(source, wanted, learn);
  const [view] = views;
  const isLimited = Object.keys(scene.ceilings).length > 0;
  const best = useMemo(() => (isLimited ? cheapestIn(scene)?.id : view.best), [isLimited, scene, view.best]);
  // The best point of a running study keeps changing, so it is not shown unasked.
  const id = parameters.get("point") ?? (source.isLive && isUnderWay(view.study) ? undefined : best);
  const owner = sets.find(({ study }) => study === (parameters.get("of") ?? name));
  const chosen = useMemo(() => owner?.marks.find((mark) => mark.id === id), [owner, id]);
  const onChoose = (mark: Mark) => adjust({ point: mark.id, of: mark.study === name ? undefined : mark.study });

  if (!sets.some(({ baseline }) => baseline)) {
    return (
      <>
        <section class="card">
          <Empty title={isUnderWay(view.study) ? "Mapping the exact circuit…" : "This study has no points"}>
            <p>
              {isUnderWay(view.study)
                ? "Points appear here as they are found."
                : "It stopped before the exact circuit was mapped."}
            </p>
          </Empty>
        </section>
        <Failures view={view} />
      </>
    );
  }
  const listing = { scene, chosen, onChoose, parameters };
  return (
    <div class="results">
      <FrontCard {...listing} isLive={source.isLive}>
        <MetricNotes isLive={source.isLive} {...{ scene, failure, learn }} />
      </FrontCard>
      <aside class="card" aria-label="Point">
        {chosen && owner ? (
          <PointPanel mark={chosen} set={owner} isBest={owner === sets[0] && id === best} {...{ source, onChoose }} />
        ) : (
          <Empty title={id ? `There is no point ${id}` : "No point chosen"}>
            <p>Click one in the plot or the table for its errors, certificate and netlist.</p>
          </Empty>
        )}
      </aside>
      <div class="stack">
        <PointsTable {...listing} />
        <ParallelPlot {...listing} />
        <ImportsTable {...listing} />
        <VoltageCard set={sets[0]} {...{ source, onChoose }} />
        <Activity views={views} />
        <Failures view={view} />
      </div>
    </div>
  );
}
