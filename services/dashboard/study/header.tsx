import type { ComponentChildren } from "preact";
import { useRef, useState } from "preact/hooks";
import { listNames } from "../../../shared/circuit/words.ts";
import { savingOf } from "../../../shared/study/export/point-columns.ts";
import type { StudySpec } from "../../../shared/study/records/records.ts";
import { isUnderWay } from "../../../shared/study/records/state.ts";
import { counted, figure } from "../../../shared/study/view/labels.ts";
import type { Overview } from "../../../shared/study/view/view-data.ts";
import { call, studyPath } from "../api.ts";
import { ActionNotice, Notice, Spent, State } from "../components/basics.tsx";
import { BudgetFields, budgetIn } from "../components/budget-fields.tsx";
import { type UserAction, useAction } from "../hooks.ts";
import { count, limitsOf, percent, sentence, timeText } from "../text.ts";
import { EditForm } from "./edit-form.tsx";
import type { Studies } from "./point-sets.ts";
import { deleteStudy, importFiles, mergeStudies, readingNotes } from "./requests.ts";

const SHARED: Readonly<Record<string, (spec: StudySpec) => string>> = {
  circuit: ({ parts }) => parts.exact,
  target: ({ parts }) => parts.target,
  metric: ({ limit }) => limit.metric,
  inputs: ({ parts }) => parts.inputs,
  runs: ({ cycles }) => `${cycles}`,
};

function mismatchesIn([{ study: own }, ...others]: readonly Overview[]): string[] {
  return others.flatMap(({ study }) => {
    const differences = Object.keys(SHARED).filter((what) => SHARED[what](study.spec) !== SHARED[what](own.spec));
    return differences.length > 0
      ? `${study.name} differs in ${differences.join(", ")}, so its points are not measured alike.`
      : [];
  });
}

export function Header({ studies, isLive, onChange }: { studies: Studies; isLive: boolean; onChange(): void }) {
  const { views, problems } = studies;
  const [{ study, maxDelay, caveat, cautions }] = views;
  const { name, state, reason, stall, spec } = study;
  const action = useAction();
  const run: UserAction["run"] = (doing, work) => action.run(doing, () => work().finally(onChange));
  const [isEditing, setEditing] = useState(false);
  const notes = readingNotes.get(name) ?? [];
  const facts = [
    `${spec.circuit.name} on ${spec.target.name}`,
    limitsOf(spec) + (maxDelay === undefined ? "" : `, delay ≤ ${figure(maxDelay)}`),
    `${spec.circuit.inputCount} inputs (${spec.inputs}), ${spec.circuit.outputCount} outputs`,
    ...(spec.blocks ? [`only ${listNames(spec.blocks)}`] : []),
    ...(spec.control?.kept.length ? [`kept exact: ${listNames(spec.control.kept)}`] : []),
    `started ${timeText(study.createdAt)}`,
  ];
  return (
    <>
      <header class="heading">
        <div>
          <div class="row">
            <h1>{name}</h1>
            <State state={state} />
          </div>
          <p class="muted">{facts.join(" · ")}</p>
        </div>
        {isLive && <Actions views={views} action={{ ...action, run }} onEdit={() => setEditing(true)} />}
      </header>
      {isEditing ? (
        <EditForm study={study} action={{ ...action, run }} onClose={() => setEditing(false)} />
      ) : (
        study.note && <p class="study-note">{study.note}</p>
      )}
      {reason && (
        <Notice kind={state === "failed" ? "error" : "info"}>
          {state === "failed" ? `The study failed: ${reason}` : `The study ended: ${reason}`}
        </Notice>
      )}
      {stall && <Notice kind="warning">The study is stalled, and its time stands still: {stall}.</Notice>}
      {notes.length > 0 && <Notice>{notes.map(sentence).join("\n")}</Notice>}
      {[...problems.map(sentence), ...mismatchesIn(views)].map((warning) => (
        <Notice key={warning} kind="warning">
          {warning}
        </Notice>
      ))}
      <ActionNotice action={action} />
      <Figures view={views[0]} />
      {caveat && <p class="note caveat">{sentence(caveat)}</p>}
      {cautions.map((caution) => (
        <p key={caution} class="note caveat">
          {sentence(caution.replace(/^note: /, ""))}
        </p>
      ))}
    </>
  );
}

function Actions({ views, action, onEdit }: { views: readonly Overview[]; action: UserAction; onEdit(): void }) {
  const [{ study, baseline }] = views;
  const [isExtending, setExtending] = useState(false);
  const picker = useRef<HTMLInputElement>(null);
  const post = (doing: string, verb: string, body: object = {}) =>
    action.run(doing, () => call(`${studyPath(study.name)}/${verb}`, body));
  const button = (label: string, onClick: () => void) => (
    <button type="button" disabled={!!action.doing} onClick={onClick}>
      {label}
    </button>
  );
  if (isExtending) {
    return (
      <form
        class="row"
        onSubmit={(event) => {
          event.preventDefault();
          setExtending(false);
          post("Extending", "extend", budgetIn(new FormData(event.currentTarget)));
        }}
      >
        <BudgetFields label="Budget to add" />
        <button type="submit" class="primary">
          Add
        </button>
        {button("Back", () => setExtending(false))}
      </form>
    );
  }
  const importChosen = (input: HTMLInputElement) => {
    const files = [...(input.files ?? [])];
    input.value = "";
    if (files.length === 0) return;
    action.run(`Mapping and certifying ${counted(files.length, "netlist")}`, () => importFiles(study.name, files));
  };
  const merge = () => action.run("Merging", () => mergeStudies(views.map((view) => view.study.name)));
  const remove = () =>
    action.run("Deleting", async () => {
      if (await deleteStudy(study.name)) location.assign("#/");
    });
  return (
    <div class="row">
      {isUnderWay(study)
        ? button("Cancel", () => post("Cancelling", "cancel"))
        : study.state !== "finished" && button("Resume", () => post("Resuming", "resume"))}
      {baseline && button("Extend…", () => setExtending(true))}
      {baseline && button("Import netlists…", () => picker.current?.click())}
      {views.length > 1 && button("Merge", merge)}
      {button("Name and note…", onEdit)}
      {!isUnderWay(study) && button("Delete…", remove)}
      <input ref={picker} type="file" multiple hidden onChange={(event) => importChosen(event.currentTarget)} />
    </div>
  );
}

function Figure({ label, note, children }: { label: string; note?: string; children: ComponentChildren }) {
  return (
    <div class="card">
      <dt>{label}</dt>
      <dd>
        <b>{children}</b> {note && <span class="muted">{note}</span>}
      </dd>
    </div>
  );
}

function Figures({ view: { study, history, methods } }: { view: Overview }) {
  const { tally, spec } = study;
  const { best, exact: baseline = tally.baseline } = tally;
  const cost = spec.minimize;
  const hypervolume = history.at(-1)?.hypervolume;
  const found = methods.reduce((sum, method) => sum + method.points, 0);
  const failures = methods.reduce((sum, method) => sum + method.failures, 0);
  return (
    <dl class="figures">
      <Figure label={`Most ${cost} saved`} note={best && `${figure(baseline?.[cost])} → ${figure(best[cost])}`}>
        {savingOf(best, baseline, cost) ?? "–"}
      </Figure>
      <Figure label="Points on the front" note={`of ${count(found)}`}>
        {count(tally.points)}
      </Figure>
      <Figure label="Hypervolume">{hypervolume === undefined ? "–" : percent(hypervolume)}</Figure>
      <Figure label={failures > 0 ? `Budget · ${counted(failures, "failed job")}` : "Budget"}>
        <Spent study={study} />
      </Figure>
    </dl>
  );
}
