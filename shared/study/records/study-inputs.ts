// A study's circuit, target, words and input distribution, as the bytes that are stored under their hashes.
import { z } from "zod";
import { contentHash } from "../../base/hash.ts";
import type { Target } from "../../circuit/cell-library.ts";
import type { Shell } from "../../circuit/circuit.ts";
import { inputWords } from "../../circuit/words.ts";
import { type Scope, scopeSchema } from "../../clocked/scope.ts";
import type { Reference } from "../../error/metrics.ts";
import { decodeNetwork, encodeNetwork } from "../../formats/network-codec.ts";
import { targetSchema } from "../../mapping/target.ts";
import type { InputDistribution } from "../../simulation/distribution.ts";
import type { StudySpec } from "./records.ts";
import type { Blobs } from "./store.ts";

export interface StudyInputs extends Reference {
  readonly shell: Shell;
  readonly target: Target;
  readonly scope?: Scope;
}

const index = z.int().nonnegative();
const wordsSchema = z.array(
  z.object({ name: z.string(), bits: z.array(index), signed: z.boolean(), modular: z.boolean().optional() }),
);

/** Loose, so that the writers get all that the readers recorded. */
const shellSchema: z.ZodType<Shell> = z.looseObject({
  name: z.string(),
  ports: z.array(
    z.looseObject({
      name: z.string(),
      direction: z.enum(["input", "output"]),
      range: z.object({ left: z.int(), right: z.int() }).optional(),
      signed: z.boolean().optional(),
    }),
  ),
  registers: z.array(
    z.looseObject({
      name: z.string(),
      initial: z.boolean().optional(),
      clock: z.object({ input: index, edge: z.enum(["rising", "falling"]) }).optional(),
      reset: z.object({ input: index, level: z.boolean(), value: z.boolean() }).optional(),
    }),
  ),
});

const rowSchema = z.base64().transform((text) => new Uint32Array(Uint8Array.from(Buffer.from(text, "base64")).buffer));

const inputsSchema: z.ZodType<InputDistribution> = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("uniform") }),
  z.object({ kind: z.enum(["gaussian", "exponential", "bimodal"]), words: wordsSchema }),
  z.object({
    kind: z.literal("histogram"),
    words: z.array(wordsSchema.element.extend({ counts: z.array(z.number()) })),
  }),
  z.object({ kind: z.literal("recorded"), count: index, rows: z.array(rowSchema) }),
]);

function jsonBytes(value: unknown): Uint8Array {
  const text = JSON.stringify(value, (_, item) => {
    if (item instanceof Uint32Array)
      return Buffer.from(item.buffer, item.byteOffset, item.byteLength).toString("base64");
    return typeof item === "bigint" ? item.toString() : item;
  });
  return new TextEncoder().encode(text);
}

const jsonOf = (bytes: Uint8Array): unknown => JSON.parse(new TextDecoder().decode(bytes));

export function encodeStudyInputs(study: StudyInputs): { hashes: StudySpec["parts"]; blobs: Blobs } {
  const blobs = new Map<string, Uint8Array>();
  const keep = (bytes: Uint8Array) => {
    const hash = contentHash(bytes);
    blobs.set(hash, bytes);
    return hash;
  };
  const hashes = {
    exact: keep(encodeNetwork(study.exact)),
    shell: keep(jsonBytes(study.shell)),
    target: keep(jsonBytes(study.target)),
    words: keep(jsonBytes(study.words)),
    inputs: keep(jsonBytes(study.inputs)),
    ...(study.scope && { scope: keep(jsonBytes(scopeSchema.encode(study.scope))) }),
  };
  return { hashes, blobs };
}

export async function loadStudyInputs(
  hashes: StudySpec["parts"],
  blob: (hash: string) => Promise<Uint8Array>,
): Promise<StudyInputs> {
  const shell = shellSchema.parse(jsonOf(await blob(hashes.shell)));
  const words = wordsSchema.parse(jsonOf(await blob(hashes.words)));
  const scope = hashes.scope === undefined ? undefined : scopeSchema.parse(jsonOf(await blob(hashes.scope)));
  return {
    ...(scope && { scope }),
    ...(scope?.cycles && {
      runs: { cycles: scope.cycles, registers: shell.registers, resets: scope.resets, exactPorts: scope.exactPorts },
    }),
    exact: decodeNetwork(await blob(hashes.exact)),
    shell,
    operands: inputWords(shell, { signed: words.some((word) => word.signed) }).words,
    target: targetSchema.parse(jsonOf(await blob(hashes.target))),
    words,
    inputs: inputsSchema.parse(jsonOf(await blob(hashes.inputs))),
  };
}
