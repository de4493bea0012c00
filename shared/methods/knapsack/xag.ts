// A graph of two-input ANDs and XORs in flat arrays, which is quick to cut and to rebuild.
import { simplify } from "../../circuit/builder.ts";
import type { Gate, Network } from "../../circuit/network.ts";
import { TABLES } from "../../circuit/truth-table.ts";
import { evaluateProgram, type LiteralLogic } from "../../simulation/gate-program.ts";

/** Twice a node's number, plus 1 for its complement. Node 0 is false, and the inputs follow it. */
export type Literal = number;

export const FALSE = 0;
export const TRUE = 1;

export interface Xag {
  readonly firstGate: number;
  /** Two for each node; those of inputs are unused. */
  readonly fanins: Int32Array;
  readonly isXor: Uint8Array;
  /** Each output has a gate of its own, the AND of its signal and `TRUE`, so that it can be cut like any other. */
  readonly outputs: Int32Array;
}

/** A gate gives way to a constant or an earlier signal. */
export interface Move {
  readonly node: number;
  readonly literal: Literal;
}

/** The size of an XOR, in ANDs. */
export const XOR_SIZE = 2;

export function sizeOf({ firstGate, isXor, outputs }: Xag): number {
  let size = -outputs.length;
  for (let node = firstGate; node < isXor.length; node++) size += isXor[node] ? XOR_SIZE : 1;
  return size;
}

/** Folds constants, and shares equal gates if it is given a table for them. */
class XagBuilder implements LiteralLogic {
  private readonly firstGate: number;
  private readonly fanins: number[];
  private readonly isXor: number[];
  private readonly known?: Map<number, Literal>;

  constructor(firstGate: number, known?: Map<number, Literal>) {
    this.firstGate = firstGate;
    this.fanins = Array(2 * firstGate).fill(0);
    this.isXor = Array(firstGate).fill(0);
    this.known = known;
  }

  and(left: Literal, right: Literal): Literal {
    if (left === FALSE || right === FALSE || left === (right ^ 1)) return FALSE;
    if (left === TRUE || left === right) return right;
    if (right === TRUE) return left;
    return this.known && this.spellsXor(left, right)
      ? this.xor(this.fanins[left & ~1], this.fanins[left | 1])
      : this.gate(left, right, 0);
  }

  /** Whether these are NAND(a, b) and NAND(not a, not b). */
  private spellsXor(left: Literal, right: Literal): boolean {
    const { fanins, isXor, firstGate } = this;
    const isNand = (literal: Literal) => literal & 1 && literal >> 1 >= firstGate && !isXor[literal >> 1];
    if (!isNand(left) || !isNand(right)) return false;
    const [a, b, c, d] = [fanins[left - 1], fanins[left], fanins[right - 1] ^ 1, fanins[right] ^ 1];
    return (a === c && b === d) || (a === d && b === c);
  }

  xor(left: Literal, right: Literal): Literal {
    if (left <= TRUE || right <= TRUE || left >> 1 === right >> 1) return left ^ right;
    return this.gate(left & ~1, right & ~1, 1) ^ ((left ^ right) & 1);
  }

  mux(select: Literal, whenZero: Literal, whenOne: Literal): Literal {
    return this.and(this.and(select, whenOne) ^ 1, this.and(select ^ 1, whenZero) ^ 1) ^ 1;
  }

  /** Without the gates that no output reads. */
  build(signals: ArrayLike<Literal>): Xag {
    const { firstGate } = this;
    const count = this.isXor.length;
    const renamed = new Int32Array(count);
    for (let output = 0; output < signals.length; output++) renamed[signals[output] >> 1] = 1;
    for (let node = count - 1; node >= firstGate; node--) {
      if (renamed[node]) renamed[this.fanins[2 * node] >> 1] = renamed[this.fanins[2 * node + 1] >> 1] = 1;
    }
    let used = 0;
    for (let node = 0; node < count; node++) renamed[node] = node < firstGate || renamed[node] ? used++ : -1;
    const moved = (literal: Literal) => 2 * renamed[literal >> 1] + (literal & 1);
    const fanins = new Int32Array(2 * (used + signals.length));
    const isXor = new Uint8Array(used + signals.length);
    for (let node = firstGate; node < count; node++) {
      if (renamed[node] < 0) continue;
      fanins[2 * renamed[node]] = moved(this.fanins[2 * node]);
      fanins[2 * renamed[node] + 1] = moved(this.fanins[2 * node + 1]);
      isXor[renamed[node]] = this.isXor[node];
    }
    const outputs = Int32Array.from(signals, (signal, output) => {
      fanins.set([moved(signal), TRUE], 2 * (used + output));
      return used + output;
    });
    return { firstGate, fanins, isXor, outputs };
  }

  private gate(left: Literal, right: Literal, isXor: number): Literal {
    const key = this.known ? (Math.min(left, right) * 2 ** 26 + Math.max(left, right)) * 2 + isXor : 0;
    const found = this.known?.get(key);
    if (found !== undefined) return found;
    this.fanins.push(left, right);
    const literal = 2 * (this.isXor.push(isXor) - 1);
    this.known?.set(key, literal);
    return literal;
  }
}

export function xagOf({ inputCount, gates, outputs }: Network): Xag {
  const builder = new XagBuilder(inputCount + 1, new Map());
  const literals = Array.from({ length: inputCount }, (_, input) => 2 * (input + 1));
  const literalOf = (signal: number) => literals[signal];
  for (const { table, fanins } of gates) literals.push(evaluateProgram(table, fanins.map(literalOf), builder));
  return builder.build(outputs.map(literalOf));
}

/** A move's node may be an input too. */
export function withMoves(xag: Xag, moves: readonly Move[], { sharesGates = false } = {}): Xag {
  const { firstGate, fanins, isXor, outputs } = xag;
  const builder = new XagBuilder(firstGate, sharesGates ? new Map() : undefined);
  const literals = new Int32Array(isXor.length).fill(-1);
  for (const { node, literal } of moves) literals[node] = literal;
  const moved = (literal: Literal) => literals[literal >> 1] ^ (literal & 1);
  literals[0] = FALSE;
  for (let node = 1; node < isXor.length; node++) {
    if (literals[node] >= 0) literals[node] = moved(literals[node]);
    else if (node < firstGate) literals[node] = 2 * node;
    else if (isXor[node]) literals[node] = builder.xor(moved(fanins[2 * node]), moved(fanins[2 * node + 1]));
    else literals[node] = builder.and(moved(fanins[2 * node]), moved(fanins[2 * node + 1]));
  }
  return builder.build(outputs.map((node) => literals[node]));
}

export function networkOf({ firstGate, fanins, isXor, outputs }: Xag): Network {
  const inputCount = firstGate - 1;
  const signalOf = (node: number) => (node === 0 ? inputCount : node < firstGate ? node - 1 : node);
  const gates: Gate[] = [{ fanins: [], table: TABLES.zero }];
  for (let node = firstGate; node < isXor.length; node++) {
    const [left, right] = [fanins[2 * node], fanins[2 * node + 1]];
    const table = isXor[node] ? TABLES.xor : 1n << BigInt(3 - (left & 1) - 2 * (right & 1));
    gates.push({ fanins: [signalOf(left >> 1), signalOf(right >> 1)], table });
  }
  return simplify({ inputCount, gates, outputs: [...outputs] });
}

/** Marks the nodes that these outputs depend on. */
export function coneOf({ firstGate, fanins, isXor, outputs }: Xag, chosen: readonly number[]): Uint8Array {
  const cone = new Uint8Array(isXor.length);
  for (const output of chosen) cone[outputs[output]] = 1;
  for (let node = cone.length - 1; node >= firstGate; node--) {
    if (cone[node]) cone[fanins[2 * node] >> 1] = cone[fanins[2 * node + 1] >> 1] = 1;
  }
  return cone;
}
