// What a study of a clocked design, or of some blocks, may change and must keep. It is stored with the study.
import { z } from "zod";
import type { Network } from "../circuit/network.ts";
import { decodeNetwork, encodeNetwork } from "../formats/network-codec.ts";

const index = z.int().nonnegative();

export const networkCodec = z.codec(z.base64(), z.custom<Network>(), {
  decode: (text) => decodeNetwork(Buffer.from(text, "base64")),
  encode: (network) => Buffer.from(encodeNetwork(network)).toString("base64"),
});

const wordSchema = z.object({
  name: z.string(),
  bits: z.array(index).readonly(),
  signed: z.boolean(),
  modular: z.boolean().optional(),
});

const portSchema = z.object({
  name: z.string(),
  direction: z.enum(["input", "output"]),
  range: z.object({ left: z.int(), right: z.int() }).optional(),
  signed: z.boolean().optional(),
});

const registerSchema = z.object({
  name: z.string(),
  initial: z.boolean().optional(),
  clock: z.object({ input: index, edge: z.enum(["rising", "falling"]) }).optional(),
  reset: z.object({ input: index, level: z.boolean(), value: z.boolean() }).optional(),
});

const blockSchema = z.object({
  name: z.string(),
  module: z.string(),
  ports: z.array(portSchema).readonly(),
  registers: z.array(registerSchema).readonly(),
  parameters: z.array(z.object({ name: z.string(), bits: z.string().optional() })).readonly(),
  instances: z.array(z.string()).readonly(),
  /** The block's own fixed logic, and the core in each of its sites. */
  frame: networkCodec,
  sites: z.array(index).readonly(),
});
export type ScopedBlock = z.infer<typeof blockSchema>;

export const scopeSchema = z.object({
  resets: z.array(z.object({ input: index, level: z.boolean() })).readonly(),
  /** Present where the limit holds over runs of this length. */
  cycles: index.optional(),
  /** The output ports that no approximation can reach, in any cycle. */
  exactPorts: z.array(index).readonly(),
  /** The control ports that read approximated data. */
  dataDependentPorts: z.array(index).readonly(),
  /** All the logic that stays, and the core in each of its sites. */
  frame: networkCodec,
  sites: z.array(index).readonly(),
  cores: z.array(z.object({ exact: networkCodec, words: z.array(wordSchema).readonly() })).readonly(),
  /** For each of these outputs, `idle` is 1 while control resets, holds or loads it. It must be exact then. */
  steered: z.object({ outputs: z.array(index).readonly(), idle: networkCodec }).optional(),
  /** Present with `--only`. */
  blocks: z.array(blockSchema).readonly().optional(),
});
export type Scope = z.infer<typeof scopeSchema>;

/** A point's cores, in the order of the scope's. */
export const coresSchema = z.array(networkCodec).readonly();

const noteSchema = z.object({ cores: z.string() });

/** The content hash of a point's cores, from its note. The exact circuit has none. */
export const coresHashOf = (note: unknown) => noteSchema.safeParse(note).data?.cores;
