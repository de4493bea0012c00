import type { NatsConnection, Subscription } from "@nats-io/transport-node";
import { z } from "zod";

/** A worker's sign of life. One that is leaving has no threads. */
export const presenceSchema = z.object({
  worker: z.string(),
  threads: z.int().nonnegative(),
  validMs: z.number().nonnegative(),
  /** Why it can take no jobs. */
  obstacle: z.string().max(500).optional(),
});
export type Presence = z.infer<typeof presenceSchema>;

/** Names the stream's last message, by its time too, because sequence numbers start again in a new stream. */
export const recallSchema = z.object({ study: z.string(), sequence: z.number(), timeMs: z.number() });
export type Recall = z.infer<typeof recallSchema>;

/** Nothing if the bytes are not what the schema describes. */
export function decoded<Value>(data: Uint8Array, schema: z.ZodType<Value>): Value | undefined {
  try {
    return schema.parse(JSON.parse(Buffer.from(data).toString()));
  } catch {
    return undefined;
  }
}

/** Malformed messages are ignored: these subjects carry only hints, which are sent again. */
export function listen<Value>(
  connection: NatsConnection,
  subject: string,
  schema: z.ZodType<Value>,
  onMessage: (value: Value) => void,
): Subscription {
  return connection.subscribe(subject, {
    callback(error, message) {
      const value = error ? undefined : decoded(message.data, schema);
      if (value !== undefined) onMessage(value);
    },
  });
}
