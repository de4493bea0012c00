// What a job learns beside its points: why candidates were refused, and what became of old certificates.
import { z } from "zod";
import { LIMITED_METRICS, MAX_WITNESSES, type Witness } from "../../error/metrics.ts";

export const REFUSAL_CAUSES = ["wrap", "tail", "unproved", "held-out"] as const;

/** Eight inputs a byte, the first least significant. */
export const witnessSchema = z.object({ input: z.base64(), error: z.number() });
export type StoredWitness = z.infer<typeof witnessSchema>;

export const refutationSchema = z.object({ metric: z.enum(LIMITED_METRICS), estimate: z.number() });
export type Refutation = z.infer<typeof refutationSchema>;

export const findingsSchema = z.object({
  /** How many candidates that a plain sample would pass were refused, by cause. */
  refusals: z.partialRecord(z.enum(REFUSAL_CAUSES), z.int().nonnegative()).optional(),
  /** The largest error under the main limit that a refused candidate had on the held-out vectors. */
  heldOutError: z.number().optional(),
  witnesses: z.array(witnessSchema).optional(),
  /** The output words that are sums which overflow, and are not read as modular. */
  wrappingWords: z.array(z.string()).optional(),
});
export type Findings = z.infer<typeof findingsSchema>;

/** Those of a whole study, as its status shows them. */
export const studyFindingsSchema = findingsSchema.omit({ witnesses: true }).extend({
  refuted: z.int().describe("Points that left the front when they were examined again."),
  unreviewed: z.int().describe("Points of the front that wait for that."),
});
export type StudyFindings = z.infer<typeof studyFindingsSchema>;

export function mergeFindings(earlier: Findings, later: Findings): Findings {
  const refusals = { ...earlier.refusals };
  for (const cause of REFUSAL_CAUSES) {
    if (later.refusals?.[cause]) refusals[cause] = (refusals[cause] ?? 0) + later.refusals[cause];
  }
  const merged = { ...earlier, ...later, refusals };
  if (earlier.heldOutError && later.heldOutError)
    merged.heldOutError = Math.max(earlier.heldOutError, later.heldOutError);
  if (earlier.witnesses && later.witnesses) {
    const byInput = new Map([...earlier.witnesses, ...later.witnesses].map((witness) => [witness.input, witness]));
    merged.witnesses = [...byInput.values()].slice(-MAX_WITNESSES);
  }
  return merged;
}

export function encodeWitness({ input, error }: Witness): StoredWitness {
  const bytes = new Uint8Array(Math.ceil(input.length / 8));
  for (const [at, bit] of input.entries()) bytes[at >> 3] |= bit << (at & 7);
  return { input: Buffer.from(bytes).toString("base64"), error: Math.min(error, Number.MAX_VALUE) };
}

export function decodeWitness({ input, error }: StoredWitness, inputCount: number): Witness {
  const bytes = Buffer.from(input, "base64");
  return { input: Uint8Array.from({ length: inputCount }, (_, at) => (bytes[at >> 3] >> (at & 7)) & 1), error };
}
