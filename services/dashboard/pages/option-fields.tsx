// The form's further options. The server lists them, so the page knows only how each kind is typed.
import type { ComponentChildren } from "preact";
import { decimal } from "../../../shared/base/decimal.ts";
import type { StudySpec } from "../../../shared/study/records/records.ts";
import { withSetting } from "../../../shared/study/setup/written-values.ts";
import type { FormField } from "../../../shared/study/view/view-data.ts";
import { uploadOf } from "../api.ts";

export function Field({ label, hint, children }: { label: string; hint?: string; children: ComponentChildren }) {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is its child
    <label class="field">
      {label}
      {children}
      {hint && <small>{hint}</small>}
    </label>
  );
}

export const optionsOf = (values: readonly string[]) => values.map((value) => <option key={value}>{value}</option>);

function OptionField({ field: { name, kind, label, hint, choices = [] } }: { field: FormField }) {
  if (kind === "flag") {
    return (
      <label class="check" title={hint}>
        <input type="checkbox" name={name} /> {label}
      </label>
    );
  }
  const isFile = kind === "file" || kind === "files";
  return (
    <Field label={label} hint={hint}>
      {kind === "choice" ? (
        <select name={name}>
          <option value="">default</option>
          {optionsOf(choices)}
        </select>
      ) : isFile ? (
        <input type="file" name={name} multiple={kind === "files"} />
      ) : (
        <input name={name} />
      )}
    </Field>
  );
}

/** `children` open the section on how error is measured. */
export function OptionSections({ fields, children }: { fields: readonly FormField[]; children: ComponentChildren }) {
  const sections = [...new Set(fields.map(({ section }) => section))];
  return sections.map((section) => {
    const members = fields.filter((field) => field.section === section);
    return (
      <details key={section}>
        <summary>{section}</summary>
        <div class="fields">
          {members.some(({ name }) => name === "words") && children}
          {members.map((field) => (
            <OptionField key={field.name} field={field} />
          ))}
        </div>
      </details>
    );
  });
}

export const textIn = (form: FormData, name: string) => String(form.get(name) ?? "").trim() || undefined;

export const filesIn = (form: FormData, name: string) =>
  Promise.all(form.getAll(name).flatMap((file) => (file instanceof File && file.name ? uploadOf(file) : [])));

/** Apart by commas or spaces, but not by those within brackets or quotation marks. */
const itemsIn = (text: string) =>
  text.replace(/\s*=\s*/g, "=").match(/(?:\[[^\]]*\]|\{[^}]*\}|"[^"]*"|[^\s,])+/g) ?? [];

function typedValue({ kind, label }: FormField, text: string): unknown {
  const refuse = (wanted: string): never => {
    throw new Error(`${label} must be ${wanted}`);
  };
  const number = (item: string) => (Number.isNaN(decimal(item)) ? refuse("a number") : decimal(item));
  const pair = (item: string) =>
    /^([^=]*)(?:=(.*))?$/s
      .exec(item)
      ?.slice(1)
      .map((part = "") => part) ?? [];
  const add = (settings: StudySpec["options"], item: string) =>
    withSetting(settings, item) ?? refuse("METHOD.OPTION=VALUE");
  if (kind === "number") return number(text);
  if (kind === "numbers") return itemsIn(text).map(number);
  if (kind === "list") return itemsIn(text);
  if (kind === "pairs") return Object.fromEntries(itemsIn(text).map(pair));
  return kind === "settings" ? itemsIn(text).reduce(add, {}) : text;
}

/** An empty field is left out. */
export async function optionValues(form: FormData, fields: readonly FormField[]): Promise<Record<string, unknown>> {
  const valueFor = async (field: FormField) => {
    const { name, kind } = field;
    if (kind === "flag") return form.has(name) || undefined;
    if (kind === "file") return (await filesIn(form, name)).at(0);
    if (kind === "files") return filesIn(form, name).then((files) => (files.length > 0 ? files : undefined));
    const text = textIn(form, name);
    return text && typedValue(field, text);
  };
  return Object.fromEntries(await Promise.all(fields.map(async (field) => [field.name, await valueFor(field)])));
}
