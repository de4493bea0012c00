// Each family as a series: circuits that get smaller, and mostly less accurate, from level to level.

import {
  type AdderDesign,
  gearAdder,
  LOWER_PART_NAMES,
  lowerPartAdder,
  regularBlocks,
} from "../../arithmetic/adder-designs.ts";
import { modelAdder, worstError } from "../../arithmetic/adder-model.ts";
import { approximateAdd } from "../../arithmetic/adders.ts";
import { type Adder, addSigned } from "../../arithmetic/sums.ts";
import { byColumn, type Compensation, dropLowest, sumTerms, type TermSum, weightOf } from "../../arithmetic/terms.ts";
import type { Word } from "../../circuit/circuit.ts";
import type { Network } from "../../circuit/network.ts";
import { boundByElimination } from "../../error/algebra/elimination.ts";
import { type Interval, monomialOf, productOf } from "../../error/algebra/polynomial.ts";
import { ProverLimit } from "../../error/exact/prover-limit.ts";
import type { Metric } from "../../error/metrics.ts";
import { type AdderOperands, adderOperands } from "./adder-operands.ts";
import { type Arithmetic, networkOf } from "./recognise.ts";
import { TUNING } from "./tuning.ts";

export interface Member {
  /** Says what it is, in its point's note. */
  readonly label: string;
  readonly network: Network;
  /** A bound on the worst error, which no sample gives. */
  readonly worst?: () => number;
  /** Present on those that are sums of terms. */
  readonly sum?: TermSum;
}

export interface Series {
  /** Level 0 is exact. */
  readonly top: number;
  level(index: number): Member;
}

export function sumMember(form: Arithmetic, label: string, sum: TermSum): Member {
  return { label, sum, network: networkOf(form, (builder) => sumTerms(builder, sum)) };
}

/**
 * Under a relative error, a product must stay 0 when an operand is. A constant there would be a vast error on inputs
 * too rare for any sample, and so break the limit unseen.
 */
export function mustKeepZero({ terms }: TermSum, metric: Metric): boolean {
  return metric === "mred" && terms.some((term) => term.products[0].length > 1);
}

export function seriesOf(form: Arithmetic, metric: Metric, word: Word): Series[] {
  const compensations: Compensation[] = ["none"];
  if (!mustKeepZero(form.sum, metric)) compensations.push(metric === "wce" ? "middle" : "mean");
  const truncations = compensations.map((compensation) => truncationSeries(form, compensation));
  const operands = adderOperands(form.sum);
  if (!operands) return [...truncations, metric === "wce" ? centredSeries(form, word) : correctedSeries(form)];
  const width = operands.positions.length + (operands.carryIn === undefined ? 0 : 1);
  const series = (top: number, level: (index: number) => [string, AdderDesign]): Series => ({
    top,
    level: (index) => adderMember(form, operands, ...level(index)),
  });
  const lowerParts = LOWER_PART_NAMES.map((part) =>
    series(width, (lowBits) => [`${part} adder, ${lowBits} low bits`, lowerPartAdder(width, part, lowBits)]),
  );
  // Cut carry chains err rarely but grossly.
  if (metric !== "er" && metric !== "nhd") return [...truncations, ...lowerParts];
  const halves = (lookBack: number): AdderDesign => ({
    kind: "blocks",
    width,
    blocks: regularBlocks(width, Math.max(lookBack, Math.ceil(width / 2)), width, lookBack),
  });
  return [
    ...truncations,
    ...lowerParts,
    series(width - 1, (cut) => [`ACA-II adder, k = ${width - cut}`, gearAdder(width, width - cut, width - cut)]),
    series(width, (cut) => [`adder in two blocks, look-back ${width - cut}`, halves(width - cut)]),
  ];
}

function truncationSeries(form: Arithmetic, compensation: Compensation): Series {
  return {
    top: form.sum.terms.length,
    level(count) {
      const sum = dropLowest(form.sum, count, compensation);
      const label = `${count} terms dropped, compensation: ${compensation}`;
      return { ...sumMember(form, label, sum), worst: () => Number(worstError(gapBetween(form.sum, sum))) };
    },
  };
}

/** Variable compensation takes whole columns. */
function correctedSeries(form: Arithmetic): Series {
  const { level } = truncationSeries(form, "variable");
  return {
    top: form.sum.width - 1,
    level: (columns) => level(form.sum.terms.filter((term) => term.column < columns).length),
  };
}

/**
 * For a worst-case limit. The lowest diagonal of terms that remain counts twice, which follows the sum of those that
 * were dropped, and the constant centres what is left.
 */
function centredSeries(form: Arithmetic, word: Word): Series {
  const { sum: exact } = form;
  const sorted = byColumn(exact.terms);
  return {
    top: sorted.length - 1,
    level(count) {
      const { column } = sorted[count];
      const height = count === 0 ? 0 : sorted.filter((term) => term.column === column).length;
      const terms = sorted.slice(count).map((term, at) => (at < height ? { ...term, column: term.column + 1 } : term));
      const gap = gapBetween(exact, { ...exact, terms });
      const centre = -(gap.least + gap.most) / 2n;
      const offset = word.modular ? centre : offsetWithoutWrap(rangeOf({ ...exact, terms }), word, centre);
      const sum = { ...exact, terms, constant: exact.constant + offset };
      const worst = () => Number(worstError({ least: gap.least + offset, most: gap.most + offset }));
      return { ...sumMember(form, `${count} terms dropped, ${height} doubled`, sum), worst };
    },
  };
}

/** The nearest to `wanted` that keeps a sum's range within its word. Where none does, the proof will say so. */
function offsetWithoutWrap({ least, most }: Interval, { bits, signed }: Word, wanted: bigint): bigint {
  const size = 1n << BigInt(bits.length);
  const lowest = signed ? -size / 2n : 0n;
  if (least + wanted < lowest) return lowest - least;
  return most + wanted >= lowest + size ? lowest + size - 1n - most : wanted;
}

/** Of a sum of single products, before it wraps around. */
function rangeOf({ terms, constant }: TermSum): Interval {
  const polynomial = new Map([["", constant]]);
  for (const term of terms) {
    const monomial = term.products[0].map(monomialOf).reduce(productOf);
    polynomial.set(monomial, (polynomial.get(monomial) ?? 0n) + weightOf(term));
  }
  const nonzero = new Map([...polynomial].filter(([, coefficient]) => coefficient !== 0n));
  return boundByElimination(nonzero, TUNING.members.eliminationWidth, new ProverLimit(Number.POSITIVE_INFINITY));
}

/** The approximate sum less the exact one, were neither to wrap around. */
function gapBetween(exact: TermSum, approximate: TermSum): Interval {
  const terms = [...approximate.terms, ...exact.terms.map((term) => ({ ...term, negative: !term.negative }))];
  return rangeOf({ ...exact, terms, constant: approximate.constant - exact.constant });
}

/** A carry-in is one more position at the low end, where both operands have that bit. */
function adderMember(form: Arithmetic, operands: AdderOperands, label: string, design: AdderDesign): Member {
  const { positions, carryIn, signed } = operands;
  const below = carryIn === undefined ? [] : [carryIn];
  const adder: Adder = (builder, a, b) =>
    approximateAdd(builder, [...below, ...a], [...below, ...b], design).slice(below.length);
  const network = networkOf(form, (builder) => {
    const [a, b] = [0, 1].map((side) => positions.map((bits) => bits[side] ?? builder.constant(false)));
    return signed ? addSigned(builder, a, b, adder) : adder(builder, a, b);
  });
  return { label, network, worst: () => Math.ceil(Number(worstError(modelAdder(design))) / 2 ** below.length) };
}
