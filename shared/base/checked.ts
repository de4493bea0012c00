import type { z } from "zod";
import { InputError } from "./input-error.ts";

/** A value of the user's, or an InputError that names the field at fault. */
export function checked<Value>(schema: z.ZodType<Value>, value: unknown): Value {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const field = path.findLast((step) => typeof step === "string");
  throw new InputError(field === undefined ? message : `${field}: ${message}`);
}
