import type { z } from "zod";
import type { JobContext } from "./method.ts";

/** Stores a value as a job's artifact, and returns its content hash. */
export function keepJson<Value>(context: JobContext, schema: z.ZodType<Value>, value: Value): string {
  return context.keepArtifact(Buffer.from(JSON.stringify(schema.encode(value))));
}

export function readJson<Value>(context: JobContext, schema: z.ZodType<Value>, hash: string): Value {
  return schema.parse(JSON.parse(Buffer.from(context.artifact(hash)).toString()));
}
