import { useState } from "preact/hooks";
import { savingOf } from "../../../shared/study/export/point-columns.ts";
import type { UnreadableStudy } from "../../../shared/study/records/record-text.ts";
import type { StudySummary } from "../../../shared/study/service.ts";
import { ActionNotice, Empty, Notice, Spent, State, spentShare } from "../components/basics.tsx";
import { Table, type TableColumn } from "../components/table.tsx";
import { useAction, usePolled, useTitle } from "../hooks.ts";
import { adjust, studyLink } from "../route.ts";
import { allStudies, deleteStudy, mergeStudies } from "../study/requests.ts";
import { count, limitsOf, sentence, timeText } from "../text.ts";

const POLL_MS = 2000;

async function loadStudies() {
  let unreadable: readonly UnreadableStudy[] = [];
  const studies = await allStudies((found) => {
    unreadable = found;
  });
  return { value: { studies, unreadable }, pauseMs: POLL_MS };
}

const savedBy = ({ tally, spec }: StudySummary) => savingOf(tally.best, tally.exact ?? tally.baseline, spec.minimize);

const COLUMNS: readonly TableColumn<StudySummary>[] = [
  {
    heading: "Study",
    kind: "name",
    order: ({ name }) => name,
    cell: ({ name, note }) => (
      <>
        <a href={studyLink(name)} title={name}>
          {name}
        </a>
        {note && (
          <small class="list-note" title={note}>
            {note}
          </small>
        )}
      </>
    ),
  },
  { heading: "State", order: ({ state }) => state, cell: ({ state }) => <State state={state} /> },
  {
    heading: "Circuit",
    kind: "name minor",
    order: ({ spec }) => spec.circuit.name,
    cell: ({ spec }) => spec.circuit.name,
  },
  {
    heading: "Target",
    kind: "name minor",
    order: ({ spec }) => spec.target.name,
    cell: ({ spec }) => spec.target.name,
  },
  { heading: "Limit", kind: "minor", cell: ({ spec }) => limitsOf(spec) },
  { heading: "Progress", kind: "minor", order: spentShare, cell: (study) => <Spent study={study} /> },
  {
    heading: "Front",
    kind: "number minor",
    order: ({ tally }) => tally.points,
    cell: ({ tally }) => count(tally.points),
  },
  {
    heading: "Best saving",
    kind: "number",
    order: (study) => Number.parseFloat(savedBy(study) ?? "") || undefined,
    cell: (study) =>
      savedBy(study) ? (
        <>
          <b>{savedBy(study)}</b> <span class="muted">{study.spec.minimize}</span>
        </>
      ) : (
        "–"
      ),
  },
  {
    heading: "Started",
    kind: "number minor",
    order: ({ createdAt }) => createdAt,
    cell: ({ createdAt }) => timeText(createdAt),
  },
];

export function StudyList({ query }: { query: string }) {
  useTitle("Studies");
  const parameters = new URLSearchParams(query);
  const { value: { studies, unreadable = [] } = {}, error, refresh } = usePolled(loadStudies);
  const stalls = new Set(studies?.flatMap(({ stall }) => stall ?? []));
  const [chosen, setChosen] = useState<readonly string[]>([]);
  const action = useAction();
  const filter = (parameters.get("filter") ?? "").toLowerCase();
  const matching = studies?.filter(({ name, note = "", state, spec }) =>
    [name, note, state, spec.circuit.name, spec.target.name].some((text) => text.toLowerCase().includes(filter)),
  );
  const toggle = (name: string) =>
    setChosen(chosen.includes(name) ? chosen.filter((other) => other !== name) : [...chosen, name]);
  const tick: TableColumn<StudySummary> = {
    heading: "",
    kind: "tick",
    cell: ({ name }) => (
      <input
        type="checkbox"
        aria-label={`Select ${name}`}
        checked={chosen.includes(name)}
        onChange={() => toggle(name)}
      />
    ),
  };
  const compare = () => location.assign(studyLink(chosen[0], { with: chosen.slice(1) }));
  const merge = () => action.run("Merging", () => mergeStudies(chosen).finally(refresh));
  const hint = chosen.length < 2 ? "Tick two or more studies" : undefined;
  return (
    <>
      <header class="heading">
        <h1>Studies</h1>
        {studies && studies.length > 0 && (
          <div class="row">
            <input
              type="search"
              placeholder="Filter"
              aria-label="Filter"
              defaultValue={parameters.get("filter") ?? ""}
              onInput={(event) => adjust({ filter: event.currentTarget.value || undefined })}
            />
            <button type="button" title={hint} disabled={!!hint} onClick={compare}>
              Compare
            </button>
            <button type="button" title={hint} disabled={!!hint || !!action.doing} onClick={merge}>
              Merge
            </button>
          </div>
        )}
      </header>
      {error && <Notice kind="error">{sentence(error)} Trying again.</Notice>}
      {[...stalls].map((stall) => (
        <Notice key={stall} kind="warning">
          Studies are stalled: {stall}.
        </Notice>
      ))}
      {unreadable.map(({ name, reason }) => (
        <Notice key={name} kind="warning">
          {sentence(reason)}{" "}
          <button type="button" onClick={() => action.run("Deleting", () => deleteStudy(name).finally(refresh))}>
            Delete…
          </button>
        </Notice>
      ))}
      <ActionNotice action={action} />
      {matching && (
        <section class="card">
          {matching.length > 0 ? (
            <Table
              rows={matching}
              columns={[tick, ...COLUMNS]}
              pageSize={50}
              sort={parameters.get("sort") ?? "-Started"}
              onSort={(sort) => adjust({ sort })}
            />
          ) : studies?.length ? (
            <Empty title="No study matches the filter" />
          ) : (
            <NoStudies />
          )}
        </section>
      )}
    </>
  );
}

function NoStudies() {
  return (
    <Empty title="No studies yet">
      <p>Upload a circuit, or send one from a terminal:</p>
      <code>axfront explore gen:mul8 --metric med --max-error 100 --server {location.origin}</code>
      <a class="button primary" href="#/new">
        Start a study
      </a>
    </Empty>
  );
}
