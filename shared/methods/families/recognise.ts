// Finds out whether a network computes a weighted sum of its input bits and of their pairs, as adders, multipliers,
// MACs and squarers do. Only the function is looked at, so names and the order of the inputs do not matter.

import { sumTerms, type Term, type TermSum } from "../../arithmetic/terms.ts";
import { NetworkBuilder } from "../../circuit/builder.ts";
import { type Network, type Signal, withOutputs } from "../../circuit/network.ts";
import { variablesOf } from "../../error/algebra/polynomial.ts";
import { fitQuadratic } from "../../error/algebra/quadratic-fit.ts";
import type { Reference } from "../../error/metrics.ts";
import { estimateError } from "../../error/sampling/estimate.ts";
import { provedEquivalent } from "../../mapping/map.ts";
import { adderOperands } from "./adder-operands.ts";
import { TUNING } from "./tuning.ts";

export const MAX_INPUTS = 1024;
export const MAX_OUTPUTS = 1024;

export interface Arithmetic {
  /** It gives the outputs that are no bit of the sum. */
  readonly exact: Network;
  readonly inputCount: number;
  /** Over the network's inputs. */
  readonly sum: TermSum;
  /** For each bit of the sum, from the least significant, the output that it is. */
  readonly outputs: readonly number[];
}

/** A network with the recognised one's inputs and outputs, from logic that gives the bits of its sum. */
export function networkOf(form: Arithmetic, sumBits: (builder: NetworkBuilder) => readonly Signal[]): Network {
  const builder = new NetworkBuilder(form.inputCount);
  const bits = sumBits(builder);
  const hasOthers = form.outputs.length < form.exact.outputs.length;
  const outputs = hasOthers ? builder.instantiate(form.exact, [...Array(form.inputCount).keys()]) : [];
  for (const [bit, output] of form.outputs.entries()) outputs[output] = bits[bit];
  return builder.build(outputs);
}

export async function recognise({ exact, words, keptOutputs = [] }: Reference): Promise<Arithmetic | undefined> {
  const isFree = (output: number) => !keptOutputs.includes(output);
  const asRead = words.flatMap((word) => word.bits);
  const declared = [...exact.outputs.keys()].filter(isFree);
  // A carry-out is often a port of its own, before or after the sum.
  const orders = [asRead, words.toReversed().flatMap((word) => word.bits), declared, declared.toReversed()].map(
    (order) => order.filter(isFree),
  );
  for (const outputs of new Map(orders.map((order) => [order.join(), order])).values()) {
    if (outputs.length === 0 || outputs.length !== declared.length || new Set(outputs).size !== declared.length)
      continue;
    const sum = fitSum(withOutputs(exact, outputs));
    const form = sum && { exact, inputCount: exact.inputCount, sum, outputs };
    if (form && (await computes(exact, form))) return form;
  }
  return undefined;
}

function fitSum(word: Network): TermSum | undefined {
  const polynomial = fitQuadratic(word);
  const width = word.outputs.length;
  const products = [...(polynomial ?? [])].filter(([monomial]) => monomial !== "");
  const terms = products.flatMap(([monomial, coefficient]) => termsOf(variablesOf(monomial), coefficient, width));
  const constant = BigInt.asUintN(width, polynomial?.get("") ?? 0n);
  return terms.length > 0 && terms.length <= TUNING.recognition.maxTerms ? { terms, constant, width } : undefined;
}

/** A coefficient as the fewest powers of two, added or subtracted. */
function termsOf(product: readonly Signal[], coefficient: bigint, width: number): Term[] {
  const terms: Term[] = [];
  let rest = BigInt.asUintN(width, coefficient);
  for (let column = 0; rest !== 0n && column < width; column++, rest >>= 1n) {
    if ((rest & 1n) === 0n) continue;
    const negative = (rest & 2n) !== 0n && column < width - 1;
    terms.push({ column, negative, products: [product] });
    rest += negative ? 1n : -1n;
  }
  return terms;
}

/**
 * Proved by exhaustion, or by SAT for a wide adder. For a wide multiplier
 * a sample decides. No error limit rests on it: every point is certified against the user's own circuit.
 */
async function computes(exact: Network, form: Arithmetic): Promise<boolean> {
  const rebuilt = networkOf(form, (builder) => sumTerms(builder, form.sum));
  const isSmall = exact.inputCount <= TUNING.recognition.maxExhaustiveInputs;
  const words = [{ name: "sum", bits: form.outputs, signed: false }];
  const sampling = {
    vectors: isSmall ? 2 ** TUNING.recognition.maxExhaustiveInputs : TUNING.recognition.checkVectors,
    seed: 1,
  };
  if (estimateError({ exact, words, inputs: { kind: "uniform" } }, rebuilt, "er", sampling) > 0) return false;
  return isSmall || !adderOperands(form.sum) || provedEquivalent(exact, rebuilt);
}
