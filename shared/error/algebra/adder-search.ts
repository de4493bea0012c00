// Guesses, from simulation, the two numbers whose sum a network's outputs are.

import { driverOf, type Network, type Signal, signalCount } from "../../circuit/network.ts";
import { FALSE, type Literal, TRUE } from "../exact/miter.ts";
import type { ProverLimit } from "../exact/prover-limit.ts";
import { literalOf, signaturesOf } from "./signatures.ts";

const SIGNATURES_PER_WORK = 1000;
/** A shorter adder does no harm. */
const MIN_STAGES = 4;

/** The two operand bits of a position. */
type Stage = readonly [Literal, Literal];

export interface RippleAdder {
  readonly firstBit: number;
  readonly carryIn: Literal;
  /** Up to the bit below the top one. */
  readonly stages: readonly Stage[];
}

export class AdderSearch {
  private readonly network: Network;
  private readonly budget: ProverLimit;
  /** By literal, its values on all vectors. */
  private readonly signatures: readonly bigint[];
  /** For each output, the literals that no lower output depends on, by signature. Its operand bits are among them. */
  private readonly columns: Map<bigint, Literal>[];
  /** For each bit, the carries into it from which no adder goes on. */
  private readonly deadEnds: Set<bigint>[];

  constructor(network: Network, budget: ProverLimit) {
    budget.spend((4 * signalCount(network)) / SIGNATURES_PER_WORK);
    this.network = network;
    this.budget = budget;
    this.signatures = signaturesOf(network);
    const seen = new Set<Signal>();
    this.columns = network.outputs.map((output) => {
      const cone = new Set([output]);
      for (const signal of cone) {
        seen.add(signal);
        for (const fanin of driverOf(network, signal)?.fanins ?? []) if (!seen.has(fanin)) cone.add(fanin);
      }
      cone.delete(output);
      // Of equal signals the earliest stays, since the others may be made from it.
      const signals = [...cone].sort((left, right) => right - left);
      const literals = [...signals.flatMap((signal) => [literalOf(signal), literalOf(signal) + 1]), TRUE, FALSE];
      return new Map(literals.map((literal) => [this.signatures[literal], literal]));
    });
    this.deadEnds = network.outputs.map(() => new Set());
  }

  /** The longest first. */
  *candidates(): Generator<RippleAdder> {
    for (let firstBit = 0; firstBit + MIN_STAGES < this.columns.length; firstBit++) {
      for (const [carry, carryIn] of [...this.columns[firstBit]].sort(([, left], [, right]) => left - right)) {
        const stages = this.stagesFrom(firstBit, carry);
        if (stages) yield { firstBit, carryIn, stages: stages.slice(0, -1) };
      }
    }
  }

  private stagesFrom(bit: number, carry: bigint): Stage[] | undefined {
    const { signatures } = this;
    if (bit === this.columns.length) return [];
    if (this.deadEnds[bit].has(carry)) return undefined;
    const column = this.columns[bit];
    this.budget.spend(column.size / SIGNATURES_PER_WORK);
    const propagate = signatures[literalOf(this.network.outputs[bit])] ^ carry;
    const pairs = [...column].flatMap(([signature, first]): Stage[] => {
      const second = column.get(signature ^ propagate);
      return second !== undefined && second <= first ? [[first, second]] : [];
    });
    // The earliest pair first, since a later one is likely to lie inside the adder.
    for (const pair of pairs.sort((left, right) => left[0] - right[0])) {
      const rest = this.stagesFrom(bit + 1, (propagate & carry) | (signatures[pair[0]] & signatures[pair[1]]));
      if (rest) return [pair, ...rest];
    }
    this.deadEnds[bit].add(carry);
    return undefined;
  }
}
