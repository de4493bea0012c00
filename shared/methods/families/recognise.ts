// Finds out whether a network computes a weighted sum of its input bits and of their pairs, as adders, multipliers,
// MACs and squarers do. Only the function is looked at, so names and the order of the inputs do not matter.

import { sumTerms, type Term, type TermSum } from "../../arithmetic/terms.ts";
import { Random } from "../../base/random.ts";
import { NetworkBuilder } from "../../circuit/builder.ts";
import type { Network, Signal } from "../../circuit/network.ts";
import type { Reference } from "../../error/metrics.ts";
import { estimateError } from "../../error/sampling/estimate.ts";
import { provedEquivalent } from "../../mapping/map.ts";
import { Simulator } from "../../simulation/simulator.ts";
import { bitAt } from "../../simulation/vectors.ts";
import { adderOperands } from "./adder-operands.ts";
import { TUNING } from "./tuning.ts";

export const MAX_INPUTS = 1024;
export const MAX_OUTPUTS = 1024;
const PROBES_PER_RUN = 1024;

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
  const simulator = new Simulator(exact, { vectors: PROBES_PER_RUN });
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
    const sum = fitSum(exact.inputCount, outputs.length, (probes) => valuesAt(simulator, outputs, probes));
    const form = sum && { exact, inputCount: exact.inputCount, sum, outputs };
    if (form && (await computes(exact, form))) return form;
  }
  return undefined;
}

/** A probe lists the inputs that are 1. */
type Probe = readonly number[];
type Oracle = (probes: readonly Probe[]) => bigint[];

function valuesAt(simulator: Simulator, outputs: readonly number[], probes: readonly Probe[]): bigint[] {
  const values: bigint[] = [];
  const rows = outputs.map((output) => simulator.outputs[output]).reverse();
  for (let first = 0; first < probes.length; first += simulator.vectors) {
    const batch = probes.slice(first, first + simulator.vectors);
    for (const row of simulator.inputs) row.fill(0);
    batch.forEach((probe, vector) => {
      for (const input of probe) simulator.inputs[input][vector >> 5] |= 1 << (vector & 31);
    });
    simulator.run();
    for (const vector of batch.keys()) values.push(BigInt(`0b${rows.map((row) => bitAt(row, vector)).join("")}`));
  }
  return values;
}

/** The coefficients of such a sum follow from its values where at most two inputs are 1. */
function fitSum(inputCount: number, width: number, oracle: Oracle): TermSum | undefined {
  const inputs = Array.from({ length: inputCount }, (_, input) => input);
  const isLinear = seemsOfDegree(1, inputs, width, oracle);
  if (!isLinear && (inputCount > TUNING.recognition.maxPairedInputs || !seemsOfDegree(2, inputs, width, oracle)))
    return undefined;
  const [constant, ...singles] = oracle([[], ...inputs.map((input) => [input])]);
  const terms = inputs.flatMap((input) => termsOf([input], singles[input] - constant, width));
  const pairs = isLinear ? [] : inputs.flatMap((high) => inputs.slice(0, high).map((low) => [low, high]));
  for (const [index, value] of oracle(pairs).entries()) {
    const [low, high] = pairs[index];
    terms.push(...termsOf(pairs[index], value - singles[low] - singles[high] + constant, width));
    if (terms.length > TUNING.recognition.maxTerms) return undefined;
  }
  return terms.length > 0 && terms.length <= TUNING.recognition.maxTerms ? { terms, constant, width } : undefined;
}

/** A polynomial's differences of higher order than its degree vanish: a quick way to rule most circuits out. */
function seemsOfDegree(degree: number, inputs: readonly number[], width: number, oracle: Oracle): boolean {
  const random = new Random(degree);
  const corners = Array.from({ length: 2 ** (degree + 1) }, (_, corner) => corner);
  const signs = corners.map((corner) => (corner.toString(2).replaceAll("0", "").length % 2 === 0 ? 1n : -1n));
  const probes = Array.from({ length: 32 }, () => inputs.map(() => random.below(degree + 2))).flatMap((groupOf) =>
    corners.map((corner) => inputs.filter((input) => (corner >> groupOf[input]) & 1)),
  );
  let difference = 0n;
  return oracle(probes).every((value, index) => {
    difference += signs[index % corners.length] * value;
    return (index + 1) % corners.length !== 0 || BigInt.asUintN(width, difference) === 0n;
  });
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
 * Proved by exhaustion, or by SAT for a wide adder. No solver proves two wide multipliers equal in seconds, so there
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
