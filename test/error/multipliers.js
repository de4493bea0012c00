// Multipliers as designers build them, sharing no code with the built-in generators.
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { range } from "./brute-force.js";

const majority = (logic, a, b, c) => logic.or(logic.and(a, b), logic.and(c, logic.or(a, b)));

function ripple(logic, xs, ys, carryIn = logic.constant(false)) {
  let carry = carryIn;
  const sum = xs.map((x, bit) => {
    const digit = logic.xor(logic.xor(x, ys[bit]), carry);
    carry = majority(logic, x, ys[bit], carry);
    return digit;
  });
  return { sum, carry };
}

/** `partnerOf(bit, span)` is the lower position that a prefix level joins with, if any. */
const prefix = (partnerOf) => (logic, xs, ys) => {
  const halves = xs.map((x, bit) => logic.xor(x, ys[bit]));
  let groups = xs.map((x, bit) => ({ generate: logic.and(x, ys[bit]), propagate: halves[bit] }));
  for (let span = 1; span < xs.length; span *= 2) {
    groups = groups.map((high, bit) => {
      const low = groups[partnerOf(bit, span)];
      if (!low) return high;
      const generate = logic.or(high.generate, logic.and(high.propagate, low.generate));
      return { generate, propagate: logic.and(high.propagate, low.propagate) };
    });
  }
  return halves.map((half, bit) => (bit > 0 ? logic.xor(half, groups[bit - 1].generate) : half));
};

export const ADDERS = {
  ripple: (logic, xs, ys) => ripple(logic, xs, ys).sum,
  "Kogge-Stone": prefix((bit, span) => bit - span),
  Sklansky: prefix((bit, span) => (bit & span ? bit - (bit % span) - 1 : -1)),
  "carry-select"(logic, xs, ys) {
    let carry = logic.constant(false);
    return range(Math.ceil(xs.length / 4)).flatMap((block) => {
      const [x, y] = [xs, ys].map((bits) => bits.slice(4 * block, 4 * block + 4));
      const [zero, one] = [false, true].map((guess) => ripple(logic, x, y, logic.constant(guess)));
      const sum = zero.sum.map((digit, bit) => logic.mux(carry, digit, one.sum[bit]));
      carry = logic.mux(carry, zero.carry, one.carry);
      return sum;
    });
  },
};

/** Wallace's reduction of rows, three to two. */
function compress(logic, rows) {
  if (rows.length <= 2) return rows;
  const next = range(Math.floor(rows.length / 3)).flatMap((group) => {
    const [x, y, z] = rows.slice(3 * group);
    const carries = x.map((_, bit) => majority(logic, x[bit], y[bit], z[bit]));
    const sums = x.map((_, bit) => logic.xor(logic.xor(x[bit], y[bit]), z[bit]));
    return [sums, [logic.constant(false), ...carries.slice(0, -1)]];
  });
  return compress(logic, [...next, ...rows.slice(rows.length - (rows.length % 3))]);
}

function plainRows(logic, a, b, outputs) {
  const zero = logic.constant(false);
  return b.map((y, row) =>
    range(outputs).map((bit) => (a[bit - row] === undefined ? zero : logic.and(a[bit - row], y))),
  );
}

/** Radix 4, of signed operands. */
function boothRows(logic, a, b, outputs) {
  const zero = logic.constant(false);
  const bitOf = (at) => (at < 0 ? zero : a[Math.min(at, a.length - 1)]);
  const negations = range(outputs).map((bit) => (bit % 2 === 0 && bit < b.length ? b[bit + 1] : zero));
  const rows = range(b.length / 2).map((digit) => {
    const [low, middle, high] = [b[2 * digit - 1] ?? zero, b[2 * digit], b[2 * digit + 1]];
    const once = logic.xor(low, middle);
    const twice = logic.and(logic.xor(middle, high), logic.not(once));
    return range(outputs).map((bit) => {
      const at = bit - 2 * digit;
      return at < 0 ? zero : logic.xor(high, logic.or(logic.and(once, bitOf(at)), logic.and(twice, bitOf(at - 1))));
    });
  });
  return [...rows, negations];
}

/** a * b, plus c where `addend` gives its width. The partial products of `dropped` low columns are left out. */
export function treeMultiplier(width, { adder = "ripple", booth = false, dropped = 0, addend = 0 } = {}) {
  const logic = new NetworkBuilder(2 * width + addend);
  const outputs = addend || 2 * width;
  const products = (booth ? boothRows : plainRows)(logic, range(width), range(width, width), outputs);
  const rows = products.map((row) => row.fill(logic.constant(false), 0, dropped));
  return logic.build(ADDERS[adder](logic, ...compress(logic, addend ? [...rows, range(addend, 2 * width)] : rows)));
}

/** a * b + c, all signed. The product is cut to `productWidth` bits, and then sign-extended to the width of c. */
export function extendedMac(width, addend, productWidth = 2 * width) {
  const logic = new NetworkBuilder(2 * width + addend);
  const product = logic.instantiate(treeMultiplier(width, { booth: true }), range(2 * width));
  const extended = range(addend).map((bit) => product[Math.min(bit, productWidth - 1)]);
  return logic.build(ADDERS.Sklansky(logic, extended, range(addend, 2 * width)));
}
