// The dataflow-graph format, and what follows from it: the order of the nodes, their ranges and their widths.

import { z } from "zod";
import { InputError } from "../base/input-error.ts";
import { clamp } from "../base/numbers.ts";

/** Values are held in doubles, and so are the differences between them. */
const MAX_WIDTH = 52;

const name = z.string().regex(/^[A-Za-z]\w{0,63}$/, "expected a letter, then up to 63 letters, digits and _");
const width = z.int().min(1).max(MAX_WIDTH);
const unary = { id: name, in: z.tuple([name]), width: width.optional() };
const binary = { ...unary, in: z.tuple([name, name]), operator: z.string().optional() };

/** In a chain, the estimate's memory grows with the square of this. */
const MAX_NODES = 5000;

const nodeSchema = z.discriminatedUnion(
  "op",
  [
    z.strictObject({ op: z.literal("input"), id: name, width, signed: z.boolean().optional() }),
    z.strictObject({ op: z.literal("const"), id: name, value: z.int(), width: width.optional() }),
    z.strictObject({ op: z.enum(["add", "sub", "mul"]), ...binary }),
    z.strictObject({ op: z.literal("shift"), ...unary, by: z.int().min(-MAX_WIDTH).max(MAX_WIDTH) }),
    z.strictObject({ op: z.literal("abs"), ...unary }),
    z.strictObject({ op: z.literal("clamp"), ...unary, min: z.int(), max: z.int() }),
  ],
  { error: "unknown operation; choose from input, const, add, sub, mul, shift, abs, clamp" },
);
export type NodeSpec = z.infer<typeof nodeSchema>;

export const graphSchema = z.strictObject({
  name: name.default("datapath"),
  /** How a picture or a signal reaches the inputs, which fill a window of this many rows. */
  feed: z.enum(["slide", "block", "dct"]).default("slide"),
  rows: z.int().min(1).default(1),
  nodes: z.array(nodeSchema).max(MAX_NODES, `a graph has at most ${MAX_NODES} nodes`),
  outputs: z.array(name).min(1),
});
export type Graph = z.infer<typeof graphSchema>;

export interface Format {
  readonly width: number;
  readonly signed: boolean;
}

export interface Range {
  readonly least: number;
  readonly most: number;
}

/** Its range is that with exact operators. */
export type Node = NodeSpec & Format & Range & { readonly operands: readonly Node[] };

export interface Datapath {
  readonly graph: Graph;
  /** The inputs and all that the outputs depend on, each after its operands. */
  readonly nodes: readonly Node[];
  readonly inputs: readonly Node[];
  readonly outputs: readonly Node[];
}

/** Whether an approximate operator can stand here. */
export const isArithmetic = <Spec extends NodeSpec>(node: Spec): node is Spec & { op: "add" | "sub" | "mul" } =>
  node.op === "add" || node.op === "sub" || node.op === "mul";

/** The operands that are wires, each once. */
export const variablesOf = (node: Node): Node[] =>
  [...new Set(node.operands)].filter((operand) => operand.op !== "const");

export const constantOf = (node: Node) => node.operands.find((operand) => operand.op === "const")?.least;

export const describeFormat = ({ width, signed }: Format) => `${width} ${signed ? "signed" : "unsigned"} bits`;

/** The width that holds a format's values, when it is read as signed or not. */
export const widthAs = (format: Format, signed: boolean) => format.width + Number(signed && !format.signed);

/** The narrowest format that holds every operand. */
export function commonFormat(operands: readonly Format[]): Format {
  const signed = operands.some((operand) => operand.signed);
  return { signed, width: Math.max(...operands.map((operand) => widthAs(operand, signed))) };
}

export function rangeOf({ width, signed }: Format): Range {
  return signed ? { least: -(2 ** (width - 1)), most: 2 ** (width - 1) - 1 } : { least: 0, most: 2 ** width - 1 };
}

export function bitsFor({ least, most }: Range, signed: boolean): number {
  let width = 1;
  while (most > rangeOf({ width, signed }).most || (signed && least < rangeOf({ width, signed }).least)) width++;
  return width;
}

export function exactValue(node: NodeSpec, a: number, b: number): number {
  switch (node.op) {
    case "input":
      return a;
    case "const":
      return node.value;
    case "add":
      return a + b;
    case "sub":
      return a - b;
    case "mul":
      return a * b;
    case "shift":
      return Math.floor(a * 2 ** node.by);
    case "abs":
      return Math.abs(a);
    case "clamp":
      return a > node.min ? Math.min(a, node.max) : node.min;
  }
}

export function refuse(node: { readonly id: string }, cause: string): never {
  throw new InputError(`node "${node.id}": ${cause}`);
}

/** Checks a graph from outside. */
export function datapathOf(json: unknown): Datapath {
  const graph = parseGraph(json);
  const all = inOrder(graph.nodes);
  const outputs = graph.outputs.map((id, index) => {
    const node = all.get(id) ?? refuse({ id }, "it is listed as an output, but there is no such node");
    if (node.operands.length === 0) refuse(node, `an output must be computed, and this is ${node.op}`);
    return graph.outputs.indexOf(id) === index ? node : refuse(node, "it is listed as an output twice");
  });
  const inputs = graph.nodes.flatMap(({ id, op }) => (op === "input" ? (all.get(id) ?? []) : []));
  if (inputs.length % graph.rows !== 0) throw new InputError(`${inputs.length} inputs do not fill ${graph.rows} rows`);
  if (graph.feed === "dct" && (inputs.length !== 64 || graph.rows !== 8)) {
    throw new InputError('the feed "dct" needs 64 inputs in 8 rows');
  }
  const used = new Set([...inputs, ...outputs]);
  for (const node of used) for (const operand of node.operands) used.add(operand);
  return { graph, nodes: [...all.values()].filter((node) => used.has(node)), inputs, outputs };
}

function parseGraph(json: unknown): Graph {
  const parsed = graphSchema.safeParse(json);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const at = (steps: readonly PropertyKey[]) => (steps.length > 0 ? `${steps.join(".")}: ${message}` : message);
  const [field, index, ...rest] = path;
  if (field !== "nodes" || typeof index !== "number") throw new InputError(at(path));
  const id = (json as { nodes: ({ id?: unknown } | null)[] }).nodes[index]?.id;
  return refuse({ id: typeof id === "string" ? id : `number ${index + 1}` }, at(rest));
}

function inOrder(specs: readonly NodeSpec[]): Map<string, Node> {
  const byId = new Map<string, NodeSpec>();
  for (const spec of specs) byId.set(spec.id, byId.has(spec.id) ? refuse(spec, "two nodes have this id") : spec);
  const done = new Map<string, Node>();
  for (const root of specs) {
    const path = done.has(root.id) ? [] : [root];
    for (let spec = path.at(-1); spec; spec = path.at(-1)) {
      const ids: readonly string[] = "in" in spec ? spec.in : [];
      const operands = ids.flatMap((id) => done.get(id) ?? []);
      const waiting = ids.find((id) => !done.has(id));
      if (waiting === undefined) {
        done.set(spec.id, typed(spec, operands));
        path.pop();
        continue;
      }
      const next = byId.get(waiting) ?? refuse(spec, `it reads "${waiting}", but there is no such node`);
      if (path.includes(next)) {
        const cycle = [...path.slice(path.indexOf(next)), next].map(({ id }) => id);
        refuse(next, `it lies on a cycle: ${cycle.join(" reads ")}`);
      }
      path.push(next);
    }
  }
  return done;
}

function typed(spec: NodeSpec, operands: readonly Node[]): Node {
  if (spec.op === "input") {
    const format = { width: spec.width, signed: spec.signed ?? false };
    return { ...spec, ...format, ...rangeOf(format), operands };
  }
  if (spec.op !== "const" && operands.every(({ op }) => op === "const")) {
    refuse(spec, "it reads only constants; make it a const");
  }
  if (spec.op === "clamp" && spec.min >= spec.max) refuse(spec, "min must be below max");
  // Every operation is monotonic on either side of 0.
  const corners = ({ least, most }: Range) => [least, most, clamp(0, least, most)];
  const [a = [0], b = [0]] = operands.map(corners);
  const values = a.flatMap((left) => b.map((right) => exactValue(spec, left, right)));
  const range = { least: Math.min(...values), most: Math.max(...values) };
  const keepsSign = spec.op !== "abs" && spec.op !== "clamp" && operands.some((operand) => operand.signed);
  const signed = keepsSign || spec.op === "sub" || range.least < 0 || (spec.op === "clamp" && spec.min < 0);
  const needed = { width: bitsFor(range, signed), signed };
  const width = spec.width ?? defaultWidth(spec, operands, needed);
  if (width > MAX_WIDTH) refuse(spec, `it needs ${width} bits, and the limit is ${MAX_WIDTH}; shift its operands`);
  if (width < needed.width) {
    refuse(spec, `its width is ${width}, but ${range.least} to ${range.most} needs ${describeFormat(needed)}`);
  }
  return { ...spec, ...range, width, signed, operands };
}

/** One bit more than the exact values need, so that errors do not wrap around, unless no result can use it. */
function defaultWidth(spec: NodeSpec, operands: readonly Node[], { width, signed }: Format): number {
  if (spec.op === "const") return width;
  if (spec.op === "clamp") return bitsFor({ least: spec.min, most: spec.max }, signed);
  if (spec.op === "shift") return Math.max(1, operands[0].width + spec.by);
  if (spec.op === "abs") return operands[0].width;
  if (spec.op !== "mul") return Math.min(width + 1, commonFormat(operands).width + 1);
  const isScaling = operands.some(({ op }) => op === "const");
  return isScaling ? width + 1 : Math.min(width + 1, operands[0].width + operands[1].width);
}
