// The fields of the dashboard's form, from the schema of an upload: an option that is added there appears here.
import { z } from "zod";
import { errorFields, limitFields, readingFields, voltageFields } from "../../../shared/study/setup/option-fields.ts";
import type { FormField } from "../../../shared/study/view/view-data.ts";
import { uploadSchema } from "./upload.ts";

type JsonSchema = z.core.JSONSchema.JSONSchema;

/** The page lays these out itself. */
export const MAIN_FIELDS = ["circuit", "target", "inputs", "name", "metric", "maxError", "minimize", "budget"];

const SECTIONS: Readonly<Record<string, readonly string[]>> = {
  "More limits": Object.keys(limitFields),
  "How error is measured": Object.keys(errorFields),
  "Reading Verilog": Object.keys(readingFields),
  Voltage: [...Object.keys(voltageFields), "device", "corners"],
};
const OTHER_SECTION = "Search";

const isFile = (schema: JsonSchema) => (schema.anyOf ?? [schema]).some(({ properties }) => properties?.base64);

function kindOf(name: string, schema: JsonSchema): FormField["kind"] {
  const forms = schema.anyOf ?? [schema];
  const items = forms.find(({ type }) => type === "array")?.items as JsonSchema | undefined;
  if (name === "options") return "settings";
  if (isFile(schema)) return "file";
  if (items) return isFile(items) ? "files" : items.type === "string" ? "list" : "numbers";
  if (schema.enum) return "choice";
  if (forms.some(({ type }) => type === "string")) return "text";
  return schema.type === "boolean" ? "flag" : schema.type === "object" ? "pairs" : "number";
}

export function formFields(): FormField[] {
  const { properties = {} } = z.toJSONSchema(uploadSchema, { io: "input", unrepresentable: "any" });
  return Object.entries(properties).flatMap(([name, schema]) => {
    if (MAIN_FIELDS.includes(name) || typeof schema === "boolean") return [];
    return {
      name,
      kind: kindOf(name, schema),
      section: Object.keys(SECTIONS).find((section) => SECTIONS[section].includes(name)) ?? OTHER_SECTION,
      label: schema.title ?? name,
      hint: schema.description,
      choices: schema.enum?.map(String),
    };
  });
}
