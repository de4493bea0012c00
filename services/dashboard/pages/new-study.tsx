import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { limitIn } from "../../../shared/base/decimal.ts";
import { METRICS } from "../../../shared/error/metrics.ts";
import { DISTRIBUTIONS } from "../../../shared/simulation/operand-distributions.ts";
import type { StudySummary } from "../../../shared/study/service.ts";
import { call, uploadOf } from "../api.ts";
import { ActionNotice, Card } from "../components/basics.tsx";
import { BudgetFields, budgetIn } from "../components/budget-fields.tsx";
import { useAction, useTitle } from "../hooks.ts";
import { studyLink } from "../route.ts";
import { readingNotes } from "../study/requests.ts";
import { meaningOf } from "../text.ts";

const FROM_FILE = "file";

const oneOrAll = <Item,>(items: Item[]) => (items.length === 1 ? items[0] : items);

async function uploadIn(form: FormData) {
  const text = (name: string) => String(form.get(name) ?? "").trim() || undefined;
  const files = (name: string) =>
    Promise.all(form.getAll(name).flatMap((file) => (file instanceof File && file.name ? uploadOf(file) : [])));
  const choiceOrFile = async (name: string) =>
    text(name) === FROM_FILE ? oneOrAll(await files(`${name}File`)) : text(name);
  const amount = (name: string, written: string, example: string) => {
    const value = limitIn(written);
    if (!(value >= 0)) throw new Error(`${name} must be a number such as ${example}`);
    return value;
  };
  const [uploaded, builtIn, maxDelay] = [await files("circuit"), text("builtIn"), text("maxDelay")];
  if (uploaded.length > 0 === (builtIn !== undefined)) throw new Error("choose either files or a built-in circuit");
  return {
    circuit: builtIn ? `gen:${builtIn.replace(/^gen:/, "")}` : uploaded,
    target: await choiceOrFile("target"),
    inputs: await choiceOrFile("inputs"),
    maxError: amount("the error limit", text("maxError") ?? "", "0.01 or 1%"),
    maxDelay: maxDelay && {
      value: amount("the delay limit", maxDelay.replace(/x$/i, ""), "12.5 or 1.0x"),
      isRelative: /x$/i.test(maxDelay),
    },
    budget: budgetIn(form),
    ...Object.fromEntries(["signed", "modular", "guaranteed"].map((name) => [name, form.has(name)])),
    seed: Number(text("seed") ?? 1),
    methods: text("methods")?.split(/[\s,]+/),
    ...Object.fromEntries(
      ["name", "top", "words", "keepExact", "metric", "minimize", "goal"].map((name) => [name, text(name)]),
    ),
  };
}

function Field({ label, hint, children }: { label: string; hint?: string; children: ComponentChildren }) {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is its child
    <label class="field">
      {label}
      {children}
      {hint && <small>{hint}</small>}
    </label>
  );
}

const optionsOf = (values: readonly string[]) => values.map((value) => <option key={value}>{value}</option>);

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
  const submit = (form: FormData) =>
    action.run("Reading the circuit", async () => {
      const { name, notes } = await call<StudySummary & { notes: string[] }>("/studies", await uploadIn(form));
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
          <Field label="Files" hint="Verilog, BLIF, AIGER, BENCH or PLA">
            <input type="file" name="circuit" multiple />
          </Field>
          <Field label="Or a built-in circuit" hint="Such as mul8 or add16">
            <input name="builtIn" />
          </Field>
          <ChoiceOrFile
            label="Target"
            name="target"
            multiple
            choices={["built-in", "lut6", "lut4"]}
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
        <MoreOptions />
      </Card>
      <ActionNotice action={action} />
      <button type="submit" class="primary" disabled={!!action.doing}>
        Start
      </button>
    </form>
  );
}

function MoreOptions() {
  return (
    <details>
      <summary>More options</summary>
      <div class="fields">
        <Field label="Delay limit" hint="In the target's unit, or 1.0x of the exact circuit's">
          <input name="maxDelay" />
        </Field>
        <Field label="Goal">
          <select name="goal">
            <option value="front">the whole front up to the limit</option>
            <option value="bound">the best circuit at the limit</option>
          </select>
        </Field>
        <ChoiceOrFile label="Inputs" name="inputs" choices={DISTRIBUTIONS} fileLabel="a file of vectors" />
        <Field label="Output words" hint="auto, single, or ports such as sum,cout">
          <input name="words" placeholder="auto" />
        </Field>
        <Field label="Top module">
          <input name="top" />
        </Field>
        <Field label="Outputs kept exact" hint="By default, lone bits beside wider words; none lifts that">
          <input name="keepExact" />
        </Field>
        <Field label="Methods" hint="Such as anneal,prune; by default all that suit">
          <input name="methods" />
        </Field>
        <Field label="Seed">
          <input name="seed" type="number" min="0" placeholder="1" />
        </Field>
        <label class="check">
          <input type="checkbox" name="signed" /> Words are signed
        </label>
        <label class="check">
          <input type="checkbox" name="modular" /> Sums are meant to wrap
        </label>
        <label class="check">
          <input type="checkbox" name="guaranteed" /> Only points with a guarantee
        </label>
      </div>
    </details>
  );
}
