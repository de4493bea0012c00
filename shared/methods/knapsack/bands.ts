// Drops a band of a word's bits with all the logic of their columns. No single move finds that: each column's logic
// also feeds the next one, so it pays only together with its neighbours.
import type { Random } from "../../base/random.ts";
import type { Problem } from "../method.ts";
import type { Cut } from "./round.ts";
import type { Sample } from "./sample.ts";
import { TUNING } from "./tuning.ts";
import { coneOf, type Move, sizeOf, withMoves, type Xag } from "./xag.ts";

/** For each node, the lowest bit of the word that it reaches; -1 if it reaches a kept output. */
function columnsOf(xag: Xag, bits: readonly number[], keptOutputs: readonly number[]): Int32Array {
  const { firstGate, fanins, outputs } = xag;
  const columns = Int32Array.from(coneOf(xag, keptOutputs), (isKept) => (isKept ? -1 : bits.length));
  bits.forEach((output, bit) => {
    columns[outputs[output]] = Math.min(columns[outputs[output]], bit);
  });
  for (let pin = fanins.length - 1; pin >= 2 * firstGate; pin--) {
    columns[fanins[pin] >> 1] = Math.min(columns[fanins[pin] >> 1], columns[pin >> 1]);
  }
  return columns;
}

/** Every node's value on one vector. Frozen at those, a band hands on typical carries. */
function valuesOn({ firstGate, fanins, isXor }: Xag, inputOf: () => number): Uint8Array {
  const values = new Uint8Array(isXor.length);
  const read = (pin: number) => values[fanins[pin] >> 1] ^ (fanins[pin] & 1);
  for (let node = 1; node < values.length; node++) {
    if (node < firstGate) values[node] = inputOf();
    else values[node] = isXor[node] ? read(2 * node) ^ read(2 * node + 1) : read(2 * node) & read(2 * node + 1);
  }
  return values;
}

/**
 * A band's gates that the columns above can recompute from the inputs, such as the recoding of an operand, stay: they
 * are those that many columns read.
 */
function isShared({ firstGate, fanins }: Xag, columns: Int32Array): Uint8Array {
  const shared = new Uint8Array(columns.length);
  for (let pin = fanins.length - 1; pin >= 2 * firstGate; pin--) {
    const [node, fanin] = [pin >> 1, fanins[pin] >> 1];
    if (shared[node] || columns[node] - columns[fanin] > TUNING.bands.reach) shared[fanin] = 1;
  }
  return shared;
}

/** The band that saves most within `ceiling`, if any does. */
export function bestBand(xag: Xag, problem: Problem, sample: Sample, ceiling: number, random: Random): Cut | undefined {
  const { leastBits, starts, vectors } = TUNING.bands;
  const [{ bits } = { bits: [] }] = problem.words.toSorted((left, right) => right.bits.length - left.bits.length);
  if (bits.length < leastBits) return undefined;
  const columns = columnsOf(xag, bits, problem.keptOutputs ?? []);
  const shared = isShared(xag, columns);
  const fills = Array.from({ length: vectors }, (_, index) => valuesOn(xag, () => (index ? random.below(2) : 0)));
  const cutOf = (start: number, width: number, values: Uint8Array): Cut => {
    const moves: Move[] = [];
    for (let node = xag.firstGate; node < columns.length; node++) {
      const isInBand = columns[node] >= start && columns[node] < Math.min(start + width, bits.length);
      if (isInBand && !shared[node]) moves.push({ node, literal: values[node] });
    }
    const cut = withMoves(xag, moves);
    return { xag: cut, used: sample.budgetUsedBy(cut, ceiling) };
  };
  const widest = (start: number, values: Uint8Array, from = 0) => {
    let found: (Cut & { start: number; width: number }) | undefined;
    let [holds, fails] = [from, bits.length - start + 1];
    while (fails - holds > 1) {
      const width = Math.min(2 * holds - from + 1, (holds + fails) >> 1);
      const cut = cutOf(start, width, values);
      if (cut.used <= ceiling) found = { ...cut, start, width };
      [holds, fails] = cut.used <= ceiling ? [width, fails] : [holds, width];
    }
    return found;
  };
  const smallest = <Found extends Cut>(cuts: readonly (Found | undefined)[]) =>
    cuts.filter((cut) => cut !== undefined).sort((a, b) => sizeOf(a.xag) - sizeOf(b.xag) || a.used - b.used)[0] as
      | Found
      | undefined;
  const places = Array.from({ length: starts }, (_, index) => Math.floor((index * bits.length) / starts));
  const first = smallest(places.map((start) => widest(start, fills[start === 0 ? 0 : 1])));
  if (!first) return undefined;
  const near = (step: number) => Math.max(0, first.start + Math.round((step / 2) * (bits.length / starts)));
  return smallest([
    first,
    ...fills.flatMap((values) => [-1, 0].map((step) => widest(near(step), values, first.width - 1))),
  ]);
}
