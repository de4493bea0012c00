// A flat module as Yosys's write_json gives it.
import { z } from "zod";

/** A net's number, or one of "0", "1", "x" and "z". */
const bitsSchema = z.array(z.union([z.number(), z.string()]));
const attributesSchema = z.object({ src: z.string().optional(), init: z.string().optional() });
const vectorSchema = z.object({
  bits: bitsSchema,
  offset: z.number().default(0),
  upto: z.number().default(0),
  signed: z.number().default(0),
});
const moduleSchema = z.object({
  attributes: attributesSchema.extend({ top: z.string().optional() }),
  ports: z.record(z.string(), vectorSchema.extend({ direction: z.string() })),
  memories: z
    .record(z.string(), z.object({ attributes: attributesSchema, width: z.number(), size: z.number() }))
    .default({}),
  cells: z.record(
    z.string(),
    z.object({
      type: z.string(),
      attributes: attributesSchema,
      parameters: z.record(z.string(), z.union([z.string(), z.number()])).default({}),
      port_directions: z.record(z.string(), z.string()).default({}),
      connections: z.record(z.string(), bitsSchema),
    }),
  ),
  netnames: z.record(
    z.string(),
    vectorSchema.extend({
      hide_name: z.number(),
      attributes: attributesSchema.extend({ single_bit_vector: z.string().optional() }),
    }),
  ),
});

export type YosysModule = z.infer<typeof moduleSchema>;
export type YosysCell = YosysModule["cells"][string];
export type YosysBit = number | string;

export function topModuleOf(json: string): YosysModule | undefined {
  const { modules } = z.object({ modules: z.record(z.string(), moduleSchema) }).parse(JSON.parse(json));
  return Object.values(modules).find((module) => module.attributes.top);
}

/** Yosys keeps the backslash of a name that starts with a digit or a dollar. */
export const unescaped = (name: string) => name.replace(/^\\(?=[\d$\\])/, "");

/** The outputs of the module's flip-flops, be they words or bits. */
export const stateBitsOf = ({ cells }: YosysModule) =>
  new Set(
    Object.values(cells).flatMap(({ type, connections }) => (/^\$.*dff/i.test(type) ? (connections.Q ?? []) : [])),
  );
