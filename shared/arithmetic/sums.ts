// Exact addition. Here and in all of this folder, a number is a list of signals, the least significant first.
import type { NetworkBuilder } from "../circuit/builder.ts";
import type { Signal } from "../circuit/network.ts";

export type Bits = readonly Signal[];

export interface SumAndCarry {
  readonly sum: Signal;
  readonly carry: Signal;
}

export function fullAdder(builder: NetworkBuilder, a: Signal, b: Signal, carryIn: Signal): SumAndCarry {
  const propagate = builder.xor(a, b);
  return {
    sum: builder.xor(propagate, carryIn),
    carry: builder.or(builder.and(a, b), builder.and(propagate, carryIn)),
  };
}

/** Cuts a number to a width, or extends it with its sign or with zeros. */
export function resize(builder: NetworkBuilder, bits: Bits, width: number, signed: boolean): Signal[] {
  const fill = signed && bits.length > 0 ? bits[bits.length - 1] : builder.constant(false);
  return Array.from({ length: width }, (_, bit) => bits[bit] ?? fill);
}

/** The unsigned sum by a ripple of carries, one bit wider than the wider operand. */
export function add(builder: NetworkBuilder, a: Bits, b: Bits, carryIn = builder.constant(false)): Signal[] {
  const zero = builder.constant(false);
  const sum: Signal[] = [];
  let carry = carryIn;
  for (let bit = 0; bit < Math.max(a.length, b.length); bit++) {
    const cell = fullAdder(builder, a[bit] ?? zero, b[bit] ?? zero, carry);
    sum.push(cell.sum);
    carry = cell.carry;
  }
  return [...sum, carry];
}

/** Takes operands of one width and returns one bit more. */
export type Adder = (builder: NetworkBuilder, a: Bits, b: Bits) => Signal[];

/**
 * Adds two's complement operands with an unsigned adder, exact or not, at just that adder's error: flipping the top
 * bits offsets each operand by half its range, and the sum by half of its own.
 */
export function addSigned(builder: NetworkBuilder, a: Bits, b: Bits, adder: Adder = add): Signal[] {
  const width = Math.max(a.length, b.length);
  const flipTop = (bits: Bits) => bits.with(-1, builder.not(bits[bits.length - 1]));
  const [left, right] = [a, b].map((operand) => flipTop(resize(builder, operand, width, true)));
  return flipTop(adder(builder, left, right));
}

/** Bits to be added up: column i holds those of weight 2^i. The sum wraps around at the number of columns. */
export interface BitHeap {
  readonly columns: readonly Bits[];
  readonly constant: bigint;
}

/** Adds up a heap with the fewest adder cells, always joining the bits that arrive first. */
export function sumHeap(builder: NetworkBuilder, { columns, constant }: BitHeap): Signal[] {
  const zero = builder.constant(false);
  let carries: { signal: Signal; arrival: number }[] = [];
  return columns.map((column, weight) => {
    const waiting = [...column.map((signal) => ({ signal, arrival: 0 })), ...carries];
    if ((constant >> BigInt(weight)) & 1n) waiting.push({ signal: builder.constant(true), arrival: -1 });
    carries = [];
    while (waiting.length > 1) {
      waiting.sort((left, right) => left.arrival - right.arrival);
      // An even column needs one half adder. Taken first, it keeps the tree shallow.
      const [a, b, c] = waiting.splice(0, waiting.length % 2 === 0 ? 2 : 3);
      const { sum, carry } = fullAdder(builder, a.signal, b.signal, c?.signal ?? zero);
      const arrival = c ? Math.max(b.arrival + 2, c.arrival + 1) : b.arrival + 1;
      waiting.push({ signal: sum, arrival });
      carries.push({ signal: carry, arrival });
    }
    return waiting[0]?.signal ?? zero;
  });
}
