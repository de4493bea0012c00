// A datapath in single precision, with timing errors injected into its adders and multipliers.
import { Random } from "../base/random.ts";
import type { FAULT_MODELS } from "./choices.ts";
import type { Feed } from "./feed.ts";
import { type Datapath, exactValue, isArithmetic, type Node } from "./graph.ts";

export interface Faults {
  readonly model: (typeof FAULT_MODELS)[number];
  /** Of a miss in each operation or, where bits flip, of a flip in each bit. */
  readonly probability: number;
  readonly seed: number;
}

const FLIPPED_BITS = { mantissa: [0, 23], exponent: [23, 31], "any-bit": [0, 32] } as const;

const single = new Float32Array(1);
const pattern = new Uint32Array(single.buffer);

function bitsOf(value: number): number {
  single[0] = value;
  return pattern[0];
}

function floatOf(bits: number): number {
  pattern[0] = bits;
  return single[0];
}

const exponentOf = (value: number) => (bitsOf(value) >>> 23) & 255;
const significandOf = (value: number) => (bitsOf(value) & 0x7fffff) | 0x800000;
const isNormal = (value: number) => exponentOf(value) > 0 && exponentOf(value) < 255;

/** The path that an operation takes, and what its normalisation adds to the exponent: the slowest signal. */
function criticalSignal(multiplies: boolean, a: number, b: number): [path: string, shift: number] {
  if (multiplies) return ["multiply", Number(significandOf(a) * significandOf(b) >= 2 ** 47)];
  const [large, small] = Math.abs(a) >= Math.abs(b) ? [a, b] : [b, a];
  const gap = exponentOf(large) - exponentOf(small);
  const aligned = Math.floor(significandOf(small) / 2 ** gap);
  if (a < 0 === b < 0) return ["add", (significandOf(large) + aligned) >> 24];
  const difference = significandOf(large) - aligned;
  return gap > 1 ? ["far", difference >> 23] : ["close", -Math.clz32(difference)];
}

/** One unit, from its operands to its result. It remembers the last critical signal of each path. */
export function faultyUnit(multiplies: boolean, { model, probability }: Omit<Faults, "seed">, random: Random) {
  const previous = new Map<string, number>();
  return (a: number, b: number): number => {
    const correct = Math.fround(multiplies ? a * b : a + b);
    if (model === "random") return random.chance(probability) ? floatOf(random.uint32()) : correct;
    if (model !== "critical-bit") {
      const [from, to] = FLIPPED_BITS[model];
      let flips = 0;
      for (let bit = from; bit < to; bit++) if (random.chance(probability)) flips |= 1 << bit;
      return floatOf(bitsOf(correct) ^ flips);
    }
    if (!isNormal(a) || !isNormal(b) || !isNormal(correct)) return correct;
    const [path, shift] = criticalSignal(multiplies, a, b);
    const stale = previous.get(path) ?? shift;
    previous.set(path, shift);
    return random.chance(probability) ? Math.fround(correct * 2 ** (stale - shift)) : correct;
  };
}

/** Every node is a unit of its own. `errorRate` is the share of operations whose result was changed. */
export function runInFloat(datapath: Datapath, { columns, count }: Feed, faults: Faults) {
  const { nodes, inputs, outputs } = datapath;
  const random = new Random(faults.seed);
  const values = new Float32Array(nodes.length);
  let [operations, errors] = [0, 0];
  const stepOf = (node: Node): ((vector: number) => number) => {
    if (node.op === "input") return columns[inputs.indexOf(node)].at;
    const [a = 0, b = 0] = node.operands.map((operand) => nodes.indexOf(operand));
    if (node.op === "shift") return () => values[a] * 2 ** node.by;
    if (!isArithmetic(node)) return () => exactValue(node, values[a], 0);
    const unit = faultyUnit(node.op === "mul", faults, random);
    return () => {
      const result = unit(values[a], node.op === "sub" ? -values[b] : values[b]);
      operations++;
      if (!Object.is(result, Math.fround(exactValue(node, values[a], values[b])))) errors++;
      return result;
    };
  };
  const steps = nodes.map(stepOf);
  const positions = outputs.map((output) => nodes.indexOf(output));
  const results = outputs.map(() => new Float64Array(count));
  for (let vector = 0; vector < count; vector++) {
    for (let position = 0; position < steps.length; position++) values[position] = steps[position](vector);
    for (const [output, position] of positions.entries()) results[output][vector] = values[position];
  }
  return { results, errorRate: errors / Math.max(1, operations) };
}
