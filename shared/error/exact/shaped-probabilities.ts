import type { ShapedBits } from "../../simulation/operand-distributions.ts";
import type { Bdd } from "./bdd.ts";
import { FALSE, type Literal, TRUE } from "./miter.ts";

const STEPS_PER_WORK = 20_000;

/**
 * The probabilities of a BDD's functions where the top bits of operands are not independent. It follows the paths
 * through those bits one by one, so it suits functions that few such paths decide, as a long carry is.
 */
export class ShapedProbabilities {
  private readonly bdd: Bdd;
  /** By level, the operand that it is a shaped bit of, or -1. */
  private readonly operandAt: Int32Array;
  private readonly firstLevel: number;
  private readonly lastLevel: number;
  /** For each operand a binary tree, rooted at 1, of the probabilities of its bits' prefixes in the BDD's order. */
  private readonly trees: readonly Float64Array[];
  /** For each operand, the prefix on the present path. */
  private readonly prefixes: Int32Array;
  private readonly known = new Map<Literal, number>();
  private steps = 0;

  constructor(bdd: Bdd, operands: readonly ShapedBits[]) {
    this.bdd = bdd;
    this.operandAt = Int32Array.from(bdd.order, (input) => operands.findIndex(({ bits }) => bits.includes(input)));
    this.firstLevel = this.operandAt.findIndex((operand) => operand >= 0);
    this.lastLevel = this.operandAt.findLastIndex((operand) => operand >= 0);
    this.prefixes = new Int32Array(operands.length).fill(1);
    this.trees = operands.map(({ bits, probabilities }) => {
      const places = bdd.order.filter((input) => bits.includes(input)).map((input) => bits.indexOf(input));
      const tree = new Float64Array(2 * probabilities.length);
      probabilities.forEach((probability, pattern) => {
        tree[places.reduce((node, place) => 2 * node + ((pattern >> place) & 1), 1)] = probability;
      });
      for (let node = probabilities.length - 1; node > 0; node--) tree[node] = tree[2 * node] + tree[2 * node + 1];
      return tree;
    });
  }

  /** Throws `ProverLimitReached`. */
  probability(literal: Literal): number {
    const { bdd } = this;
    if (literal <= TRUE) return literal;
    let probability = this.known.get(literal);
    if (probability === undefined) {
      const level = bdd.levelOf(literal);
      const half = (value: number) => this.probability(bdd.cofactor(literal, level, value)) / 2;
      probability = level < this.firstLevel ? half(0) + half(1) : this.givenPrefixes(literal, this.firstLevel);
      this.known.set(literal, probability);
    }
    return probability;
  }

  private givenPrefixes(literal: Literal, level: number): number {
    const { bdd, prefixes } = this;
    if (literal === FALSE || bdd.levelOf(literal) > this.lastLevel) return bdd.probability(literal);
    if (++this.steps % STEPS_PER_WORK === 0) bdd.budget.spend(1);
    const [low, high] = [bdd.cofactor(literal, level, 0), bdd.cofactor(literal, level, 1)];
    const operand = this.operandAt[level];
    if (operand < 0) {
      const whenLow = this.givenPrefixes(low, level + 1);
      return low === high ? whenLow : (whenLow + this.givenPrefixes(high, level + 1)) / 2;
    }
    const [tree, prefix] = [this.trees[operand], prefixes[operand]];
    let sum = 0;
    for (let node = 2 * prefix; node < 2 * prefix + 2; node++) {
      prefixes[operand] = node;
      if (tree[node] > 0) sum += tree[node] * this.givenPrefixes(node & 1 ? high : low, level + 1);
    }
    prefixes[operand] = prefix;
    return sum / tree[prefix];
  }
}
