import { useState } from "preact/hooks";
import { limitIn } from "../../../shared/base/decimal.ts";
import { METRICS } from "../../../shared/error/metrics.ts";
import { DISTRIBUTIONS } from "../../../shared/simulation/operand-distributions.ts";
import type { StudySummary } from "../../../shared/study/service.ts";
import type { FormField } from "../../../shared/study/view/view-data.ts";
import { call } from "../api.ts";
import { ActionNotice, Card, Notice } from "../components/basics.tsx";
import { BudgetFields, budgetIn } from "../components/budget-fields.tsx";
import { useAction, useLoaded, useTitle } from "../hooks.ts";
import { studyLink } from "../route.ts";
import { readingNotes } from "../study/requests.ts";
import { meaningOf, sentence } from "../text.ts";
import { Field, filesIn, OptionSections, optionsOf, optionValues, textIn } from "./option-fields.tsx";

const FROM_FILE = "file";

const oneOrAll = <Item,>(items: Item[]) => (items.length === 1 ? items[0] : items);

const loadFields = async () => (await call<{ fields: FormField[] }>("/dashboard/form")).fields;

async function uploadIn(form: FormData, fields: readonly FormField[]) {
  const text = (name: string) => textIn(form, name);
  const choiceOrFile = async (name: string) =>
    text(name) === FROM_FILE ? oneOrAll(await filesIn(form, `${name}File`)) : text(name);
  const [uploaded, builtIn] = [await filesIn(form, "circuit"), text("builtIn")];
  if (uploaded.length > 0 === (builtIn !== undefined)) throw new Error("choose either files or a built-in circuit");
  if (!(limitIn(text("maxError") ?? "") >= 0)) throw new Error("the error limit must be a number such as 0.01 or 1%");
  return {
    circuit: builtIn ? `gen:${builtIn.replace(/^gen:/, "")}` : uploaded,
    target: await choiceOrFile("target"),
    inputs: await choiceOrFile("inputs"),
    budget: budgetIn(form),
    ...Object.fromEntries(["name", "metric", "maxError", "minimize"].map((name) => [name, text(name)])),
    ...(await optionValues(form, fields)),
  };
}

function ChoiceOrFile(props: {
  label: string;
  name: string;
  choices: readonly string[];
  fileLabel: string;
  multiple?: boolean;
}) {
  const [choice, setChoice] = useState(props.choices[0]);
  return (
    <Field label={props.label}>
      <select name={props.name} onChange={(event) => setChoice(event.currentTarget.value)}>
        {optionsOf(props.choices)}
        <option value={FROM_FILE}>{props.fileLabel}…</option>
      </select>
      {choice === FROM_FILE && (
        <input type="file" name={`${props.name}File`} aria-label={props.fileLabel} multiple={props.multiple} required />
      )}
    </Field>
  );
}

export function NewStudy() {
  useTitle("New study");
  const action = useAction();
  const { value: fields = [], error } = useLoaded(loadFields);
  const submit = (form: FormData) =>
    action.run("Reading the circuit", async () => {
      const { name, notes } = await call<StudySummary & { notes: string[] }>("/studies", await uploadIn(form, fields));
      readingNotes.set(name, notes);
      location.assign(studyLink(name));
    });
  return (
    <form
      class="sheet"
      onSubmit={(event) => {
        event.preventDefault();
        submit(new FormData(event.currentTarget));
      }}
    >
      <h1>New study</h1>
      <Card title="Exact circuit">
        <div class="fields">
          <Field label="Files" hint="Verilog, BLIF, AIGER, BENCH or PLA, with any file lists and includes">
            <input type="file" name="circuit" multiple />
          </Field>
          <Field label="Or a built-in circuit" hint="Such as mul8 or add16">
            <input name="builtIn" />
          </Field>
          <ChoiceOrFile
            label="Target"
            name="target"
            multiple
            choices={["built-in", "lut6", "lut5", "lut4", "lut3", "lut2"]}
            fileLabel="a genlib or Liberty file"
          />
          <Field label="Name" hint="By default the circuit's, with a number">
            <input name="name" maxLength={120} />
          </Field>
        </div>
      </Card>
      <Card title="Aim">
        <div class="fields">
          <Field label="Metric">
            <select name="metric">
              {METRICS.map((metric) => (
                <option key={metric} value={metric}>
                  {meaningOf(metric)}
                </option>
              ))}
            </select>
          </Field>
          <Field label="Error limit" hint="Such as 0.01 or 1%">
            <input name="maxError" required />
          </Field>
          <Field label="Minimise">
            <select name="minimize">{optionsOf(["area", "power", "delay"])}</select>
          </Field>
          <Field label="Budget">
            <BudgetFields label="Budget" />
          </Field>
        </div>
        {error && <Notice kind="error">{sentence(error)}</Notice>}
        <OptionSections fields={fields}>
          <ChoiceOrFile
            label="Inputs"
            name="inputs"
            choices={DISTRIBUTIONS}
            fileLabel="a file of vectors or histograms"
          />
        </OptionSections>
      </Card>
      <ActionNotice action={action} />
      <button type="submit" class="primary" disabled={!!action.doing}>
        Start
      </button>
    </form>
  );
}
