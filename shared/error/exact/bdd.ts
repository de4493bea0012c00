import type { InputVector } from "../counting/totals.ts";
import { FALSE, type Literal, type ProverLogic, TRUE } from "./miter.ts";
import { type ProverLimit, ProverLimitReached } from "./prover-limit.ts";

/** A node with its share of the hash table, the cache and the probabilities. */
export const BYTES_PER_NODE = 48;
/** Operations recurse once for each input. */
export const MAX_BDD_INPUTS = 2500;

// A node is four numbers: its level, its two children, and the next node in its hash bucket.
const LOW = 1;
const HIGH = 2;
const NEXT = 3;
const FIRST_CAPACITY = 2 ** 12;
const STEPS_PER_WORK = 8192;

function hash(first: number, second: number, third: number): number {
  const mixed = Math.imul(first, 0x9e3779b1) + Math.imul(second, 0x85ebca6b) + Math.imul(third, 0xc2b2ae35);
  return mixed ^ (mixed >>> 15);
}

/** Reduced ordered binary decision diagrams with inverted edges. Nodes are never freed: one analysis owns them all. */
export class Bdd implements ProverLogic {
  readonly order: readonly number[];
  private readonly levels: Int32Array;
  readonly budget: ProverLimit;
  private readonly maxNodes: number;
  private nodes = new Int32Array(4 * FIRST_CAPACITY);
  private buckets = new Int32Array(FIRST_CAPACITY);
  /** Entries of three operands and their result. */
  private cache = new Int32Array(2 * FIRST_CAPACITY);
  /** By literal, so that a tiny probability is never found as 1 less a large one. 0 means not yet known. */
  private probabilities = new Float64Array(0);
  private count = 1;
  private steps = 0;

  /** `order` lists the inputs from the root down. */
  constructor(order: readonly number[], budget: ProverLimit, maxNodes: number) {
    this.order = order;
    this.levels = new Int32Array(order.length);
    for (const [level, input] of order.entries()) this.levels[input] = level;
    this.budget = budget;
    this.maxNodes = maxNodes;
    this.nodes[0] = order.length;
  }

  input(input: number): Literal {
    return this.node(this.levels[input], FALSE, TRUE);
  }

  and(left: Literal, right: Literal): Literal {
    return left < right ? this.mux(left, FALSE, right) : this.mux(right, FALSE, left);
  }

  xor(left: Literal, right: Literal): Literal {
    return left < right ? this.mux(left, right, right ^ 1) : this.mux(right, left, left ^ 1);
  }

  mux(select: Literal, whenZero: Literal, whenOne: Literal): Literal {
    if (select & 1) return this.mux(select ^ 1, whenOne, whenZero);
    if (select === FALSE) return whenZero;
    const zero = whenZero >> 1 === select >> 1 ? whenZero & 1 : whenZero;
    const one = whenOne >> 1 === select >> 1 ? (whenOne & 1) ^ 1 : whenOne;
    if (zero === one) return zero;
    if (zero <= TRUE && one <= TRUE) return select ^ zero;
    const inverted = zero & 1;
    return this.expand(select, zero ^ inverted, one ^ inverted) ^ inverted;
  }

  /** The share of all inputs that make it true. It is 0 only for `FALSE`. */
  probability(literal: Literal): number {
    if (this.probabilities.length < 2 * this.count) {
      const known = this.probabilities;
      this.probabilities = new Float64Array(this.nodes.length / 2);
      this.probabilities.set(known);
    }
    return this.share(literal);
  }

  /** The inputs that make it true, each once. */
  *solutions(literal: Literal): Generator<InputVector> {
    const values = new Uint8Array(this.order.length);
    const pending = literal === FALSE ? [] : [{ literal, level: -1, value: 0 }];
    for (let step = pending.pop(); step; step = pending.pop()) {
      if (step.level >= 0) values[this.order[step.level]] = step.value;
      const level = step.level + 1;
      if (level === values.length) yield values.slice();
      for (const value of level < values.length ? [1, 0] : []) {
        const child = this.child(step.literal, level, LOW + value);
        if (child !== FALSE) pending.push({ literal: child, level, value });
      }
    }
  }

  private share(literal: Literal): number {
    if (literal <= TRUE) return literal;
    if (this.probabilities[literal] === 0) {
      const level = this.levelOf(literal);
      const sum = this.share(this.child(literal, level, LOW)) + this.share(this.child(literal, level, HIGH));
      this.probabilities[literal] = Math.max(sum / 2, Number.MIN_VALUE);
    }
    return this.probabilities[literal];
  }

  private expand(select: Literal, zero: Literal, one: Literal): Literal {
    const { cache } = this;
    const entry = (hash(select, zero, one) << 2) & (cache.length - 1);
    if (cache[entry] === select && cache[entry + 1] === zero && cache[entry + 2] === one) return cache[entry + 3];
    if (++this.steps % STEPS_PER_WORK === 0) this.budget.spend(1);
    const level = Math.min(this.levelOf(select), this.levelOf(zero), this.levelOf(one));
    const low = this.mux(this.child(select, level, LOW), this.child(zero, level, LOW), this.child(one, level, LOW));
    const high = this.mux(this.child(select, level, HIGH), this.child(zero, level, HIGH), this.child(one, level, HIGH));
    const result = this.node(level, low, high);
    cache[entry] = select;
    cache[entry + 1] = zero;
    cache[entry + 2] = one;
    cache[entry + 3] = result;
    return result;
  }

  levelOf(literal: Literal): number {
    return this.nodes[4 * (literal >> 1)];
  }

  /** The literal with the input at that level, which is not below its root, held at a value. */
  cofactor(literal: Literal, level: number, value: number): Literal {
    return this.child(literal, level, LOW + value);
  }

  private child(literal: Literal, level: number, side: number): Literal {
    const at = 4 * (literal >> 1);
    return this.nodes[at] === level ? this.nodes[at + side] ^ (literal & 1) : literal;
  }

  /** A stored node's low edge is never inverted, which makes each function's form unique. */
  private node(level: number, low: Literal, high: Literal): Literal {
    if (low === high) return low;
    if (low & 1) return this.node(level, low ^ 1, high ^ 1) ^ 1;
    if (this.count === this.buckets.length) this.grow();
    const { nodes, buckets } = this;
    const bucket = hash(level, low, high) & (buckets.length - 1);
    for (let at = buckets[bucket]; at !== 0; at = nodes[at + NEXT]) {
      if (nodes[at] === level && nodes[at + LOW] === low && nodes[at + HIGH] === high) return at >> 1;
    }
    const at = 4 * this.count++;
    nodes[at] = level;
    nodes[at + LOW] = low;
    nodes[at + HIGH] = high;
    nodes[at + NEXT] = buckets[bucket];
    buckets[bucket] = at;
    return at >> 1;
  }

  private grow(): void {
    const capacity = 2 * this.buckets.length;
    if (capacity > Math.min(this.maxNodes, 2 ** 28)) throw new ProverLimitReached();
    const nodes = new Int32Array(4 * capacity);
    nodes.set(this.nodes);
    this.nodes = nodes;
    this.buckets = new Int32Array(capacity);
    this.cache = new Int32Array(2 * capacity);
    for (let at = 4; at < 4 * this.count; at += 4) {
      const bucket = hash(nodes[at], nodes[at + LOW], nodes[at + HIGH]) & (capacity - 1);
      nodes[at + NEXT] = this.buckets[bucket];
      this.buckets[bucket] = at;
    }
  }
}
