import type { Network } from "../circuit/network.ts";
import type { TruthTable } from "../circuit/truth-table.ts";
import { evaluateProgram, type LiteralLogic } from "../simulation/gate-program.ts";

/** The first five variables over 32 minterms. */
const VARIABLES = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

/**
 * A network as a structurally hashed AIG. Node 0 is false, the inputs follow, and then the ANDs in topological order.
 * A literal is twice a node, plus 1 if it is inverted.
 */
export class AndGraph implements LiteralLogic {
  readonly inputCount: number;
  /** By node: two literals, or none. */
  readonly fanins: (readonly number[])[];
  readonly outputs: readonly number[];
  private readonly known = new Map<number, number>();

  constructor({ inputCount, gates, outputs }: Network) {
    this.inputCount = inputCount;
    this.fanins = Array.from({ length: inputCount + 1 }, () => []);
    const literals = Array.from({ length: inputCount }, (_, input) => 2 * (input + 1));
    const literalOf = (signal: number) => literals[signal];
    for (const { table, fanins } of gates) literals.push(evaluateProgram(table, fanins.map(literalOf), this));
    this.outputs = outputs.map(literalOf);
  }

  get size(): number {
    return this.fanins.length;
  }

  and(left: number, right: number): number {
    const [low, high] = left < right ? [left, right] : [right, left];
    if (low === 0 || low === (high ^ 1)) return 0;
    if (low === 1 || low === high) return high;
    const key = high * high + low;
    const literal = this.known.get(key) ?? 2 * (this.fanins.push([low, high]) - 1);
    this.known.set(key, literal);
    return literal;
  }

  xor(left: number, right: number): number {
    return this.and(this.and(left, right) ^ 1, this.and(left ^ 1, right ^ 1) ^ 1);
  }

  mux(select: number, whenZero: number, whenOne: number): number {
    return this.and(this.and(select ^ 1, whenZero) ^ 1, this.and(select, whenOne) ^ 1) ^ 1;
  }

  /** A node's function of a cut, over the 32 minterms in which a sixth leaf has the bits of `sixth`. */
  lowTable(node: number, leaves: readonly number[], sixth = 0): number {
    const values = new Map<number, number>();
    for (let at = 0; at < leaves.length; at++) values.set(leaves[at], VARIABLES[at] ?? sixth);
    const valuesOf = (literal: number): number => {
      const fanins = this.fanins[literal >> 1];
      const found = values.get(literal >> 1) ?? valuesOf(fanins[0]) & valuesOf(fanins[1]);
      values.set(literal >> 1, found);
      return found ^ -(literal & 1);
    };
    return valuesOf(2 * node);
  }

  /** Over six variables, however few the leaves. */
  table(node: number, leaves: readonly number[]): TruthTable {
    const [low, high] = [0, -1].map((sixth) => BigInt(this.lowTable(node, leaves, sixth) >>> 0));
    return (high << 32n) | low;
  }
}
