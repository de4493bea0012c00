import type { Network } from "../../circuit/network.ts";
import { shapedBitsIn } from "../../simulation/vectors.ts";
import { type Extreme, emptyTotals, type Totals, type WordTotals } from "../counting/totals.ts";
import type { Quantity, Reference } from "../metrics.ts";
import type { Bdd } from "./bdd.ts";
import { FALSE, type Literal, Miter, TRUE } from "./miter.ts";
import { ShapedProbabilities } from "./shaped-probabilities.ts";

/** The cheapest first. `mred` is missing: a quotient has no small BDD. */
export const BDD_QUANTITIES = ["er", "nhd", "wce", "med", "nmed", "bias", "mse", "flips"] as const;
export type BddQuantity = (typeof BDD_QUANTITIES)[number];

export function suitsBdd({ inputs }: Reference, quantity: Quantity): quantity is BddQuantity {
  return quantity !== "mred" && inputs.kind !== "recorded";
}

/** Fills in totals, of weight 1, from BDDs. Its methods throw `ProverLimitReached`. */
export class BddAnalysis {
  readonly totals: Totals;
  private readonly reference: Reference;
  private readonly bdd: Bdd;
  private readonly miter: Miter;
  private readonly chances: Pick<Bdd, "probability">;
  private differences?: { size: Literal[]; negative: Literal; word: WordTotals }[];

  constructor(reference: Reference, pair: Network, bdd: Bdd) {
    this.reference = reference;
    this.bdd = bdd;
    const shaped = shapedBitsIn(reference.inputs);
    this.chances = shaped.length > 0 ? new ShapedProbabilities(bdd, shaped) : bdd;
    this.miter = new Miter(pair, bdd);
    this.totals = { ...emptyTotals(reference.exact.outputs.length, reference.words), weight: 1 };
  }

  solve(quantity: BddQuantity): void {
    const { miter, totals } = this;
    if (quantity === "er" || quantity === "nhd") this.compareOutputs(quantity === "er");
    else if (quantity === "flips") totals.mostWrongBits = this.largest(miter.flipCount());
    else {
      for (const { size, negative, word } of this.words()) {
        if (quantity === "wce") word.worst = this.largest(size);
        else if (quantity === "mse") word.products.set(this.products(size));
        else word.ones.set(this.sharesWhere(TRUE, size));
        if (quantity === "bias") word.negativeOnes.set(this.sharesWhere(negative, size));
      }
    }
  }

  solveHistogram(): void {
    for (const { size, negative, word } of this.words()) {
      let seen = FALSE;
      const highest = size.toReversed().map((bit) => {
        const isHighest = this.bdd.and(bit, seen ^ 1);
        seen = this.miter.or(seen, bit);
        return isHighest;
      });
      highest.reverse();
      word.highest.set(this.sharesWhere(TRUE, highest));
      word.negativeHighest.set(this.sharesWhere(negative, highest));
    }
  }

  listFailing(count: number): void {
    for (const input of this.bdd.solutions(this.miter.wrong())) {
      if (this.totals.failing.length >= count) return;
      this.totals.failing.push(input);
    }
  }

  /** For each word and each bit that can be the highest of an error above the bound, an input that shows one. */
  inputsBeyond(bound: bigint): Uint8Array[] {
    return this.words().flatMap(({ size }) => {
      let rest = this.miter.exceeds(size, bound);
      return size.toReversed().flatMap((bit) => {
        const [input] = this.bdd.solutions(this.bdd.and(rest, bit));
        rest = this.bdd.and(rest, bit ^ 1);
        return input ? [input] : [];
      });
    });
  }

  /** An output at a time, so that the totals are lower bounds if the budget ends in between. */
  private compareOutputs(withRate: boolean): void {
    const { miter, totals } = this;
    let wrong = FALSE;
    for (const output of totals.wrongAt.keys()) {
      const flip = miter.flip(output);
      totals.wrongAt[output] = this.chances.probability(flip);
      if (!withRate) continue;
      wrong = miter.or(wrong, flip);
      totals.wrong = this.chances.probability(wrong);
    }
  }

  private words() {
    this.differences ??= this.reference.words.map((word, index) => ({
      ...this.miter.difference(word),
      word: this.totals.words[index],
    }));
    return this.differences;
  }

  private sharesWhere(condition: Literal, bits: readonly Literal[]): number[] {
    return bits.map((bit) => this.chances.probability(this.bdd.and(condition, bit)));
  }

  private products(size: readonly Literal[]): Float64Array {
    const products = new Float64Array(2 * size.length);
    for (const [bit, literal] of size.entries()) {
      for (const [lower, share] of this.sharesWhere(literal, size.slice(0, bit + 1)).entries()) {
        products[lower === bit ? 2 * bit : bit + lower + 1] += share;
      }
    }
    return products;
  }

  private largest(number: readonly Literal[]): Extreme {
    let leaders = TRUE;
    let size = 0n;
    for (const bit of number.toReversed()) {
      const withBit = this.bdd.and(leaders, bit);
      size = 2n * size + BigInt(withBit !== FALSE);
      if (withBit !== FALSE) leaders = withBit;
    }
    const [input] = this.bdd.solutions(leaders);
    return size > 0n ? { size, input } : { size };
  }
}
