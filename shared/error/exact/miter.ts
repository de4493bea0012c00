import { simplify } from "../../circuit/builder.ts";
import type { Word } from "../../circuit/circuit.ts";
import { driverOf, type Network, type Signal, sideBySide, signalCount } from "../../circuit/network.ts";
import { evaluateProgram, type LiteralLogic } from "../../simulation/gate-program.ts";

/** A Boolean function in some prover. The lowest bit inverts it. */
export type Literal = number;
export const FALSE = 0;
export const TRUE = 1;
const UNKNOWN = -1;

export interface ProverLogic extends LiteralLogic {
  input(input: number): Literal;
}

/** Both networks on the same inputs, with what they have in common merged. */
export const pairOf = (exact: Network, network: Network) => simplify(sideBySide(exact, network));

/** The errors of a pair as functions of its inputs. Only the logic that a question needs is built. */
export class Miter {
  private readonly pair: Network;
  private readonly logic: ProverLogic;
  private readonly literals: Int32Array;

  constructor(pair: Network, logic: ProverLogic) {
    this.pair = pair;
    this.logic = logic;
    this.literals = new Int32Array(signalCount(pair)).fill(UNKNOWN);
  }

  /** Whether the output is wrong. */
  flip(output: number): Literal {
    const { outputs } = this.pair;
    const [exact, approximate] = [outputs[output], outputs[output + outputs.length / 2]];
    return exact === approximate ? FALSE : this.logic.xor(this.literalOf(exact), this.literalOf(approximate));
  }

  wrong(): Literal {
    return this.flips().reduce((any, flip) => this.or(any, flip), FALSE);
  }

  /** The number of wrong outputs, the least significant bit first. */
  flipCount(): Literal[] {
    const count: Literal[] = [];
    for (const [index, flip] of this.flips().filter(Boolean).entries()) {
      if (index + 1 === 2 ** count.length) count.push(FALSE);
      let carry = flip;
      for (const [bit, value] of count.entries()) {
        count[bit] = this.logic.xor(value, carry);
        carry = this.logic.and(value, carry);
      }
    }
    return count;
  }

  /** The approximate word less the exact one, as size and sign. */
  difference({ bits, signed, modular }: Word): { size: Literal[]; negative: Literal } {
    const { logic } = this;
    const flips = bits.map((output) => this.flip(output));
    let negative = FALSE;
    const digits = flips.slice(0, flips.findLastIndex(Boolean) + 1).map((flip, bit) => {
      const digit = logic.xor(flip, negative);
      if (flip === FALSE) return digit;
      const isSign = signed && bit === bits.length - 1;
      negative = logic.mux(flip, negative, this.literalOf(this.pair.outputs[bits[bit]]) ^ Number(isSign));
      return digit;
    });
    if (modular && digits.length === bits.length) negative = digits[digits.length - 1];
    let isAboveLowestOne = FALSE;
    const size = digits.map((digit) => {
      const bit = logic.xor(digit, logic.and(negative, isAboveLowestOne));
      isAboveLowestOne = this.or(isAboveLowestOne, digit);
      return bit;
    });
    return { size, negative };
  }

  exceeds(number: readonly Literal[], bound: bigint): Literal {
    if (bound >> BigInt(number.length) > 0n) return FALSE;
    const step = (isAbove: Literal, bit: Literal, position: number) =>
      (bound >> BigInt(position)) & 1n ? this.logic.and(bit, isAbove) : this.or(bit, isAbove);
    return number.reduce(step, FALSE);
  }

  or(left: Literal, right: Literal): Literal {
    return this.logic.and(left ^ 1, right ^ 1) ^ 1;
  }

  literalOf(root: Signal): Literal {
    const { literals, logic } = this;
    for (const pending = [root]; pending.length > 0; ) {
      const signal = pending[pending.length - 1];
      const gate = driverOf(this.pair, signal);
      const missing = gate?.fanins.find((fanin) => literals[fanin] === UNKNOWN);
      if (missing !== undefined) {
        pending.push(missing);
        continue;
      }
      pending.pop();
      if (literals[signal] !== UNKNOWN) continue;
      const fanins = gate?.fanins.map((fanin) => literals[fanin]) ?? [];
      literals[signal] = gate ? evaluateProgram(gate.table, fanins, logic) : logic.input(signal);
    }
    return literals[root];
  }

  private flips(): Literal[] {
    return Array.from({ length: this.pair.outputs.length / 2 }, (_, output) => this.flip(output));
  }
}
