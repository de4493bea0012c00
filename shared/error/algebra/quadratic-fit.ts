// Guesses, from a few inputs, the polynomial of degree 2 or less that a word is. It proves nothing.
import { Random } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import { Simulator } from "../../simulation/simulator.ts";
import { bitAt } from "../../simulation/vectors.ts";
import { Polynomial, type Terms } from "./polynomial.ts";

const PROBES_PER_RUN = 1024;
/** Products of two inputs are looked for only up to this many inputs. */
const MAX_PAIRED_INPUTS = 512;

/**
 * Of the outputs as one word, the first least significant. The coefficients follow from its values where at most two
 * inputs are 1.
 */
export function fitQuadratic(network: Network): Terms | undefined {
  const simulator = new Simulator(network, { vectors: PROBES_PER_RUN });
  const oracle: Oracle = (probes) => valuesAt(simulator, probes);
  const width = network.outputs.length;
  const inputs = [...Array(network.inputCount).keys()];
  const isLinear = seemsOfDegree(1, inputs, width, oracle);
  if (!isLinear && (inputs.length > MAX_PAIRED_INPUTS || !seemsOfDegree(2, inputs, width, oracle))) return undefined;
  const polynomial = new Polynomial(width);
  const [constant, ...singles] = oracle([[], ...inputs.map((input) => [input])]);
  polynomial.add("", constant);
  for (const input of inputs) polynomial.add(String.fromCharCode(input), singles[input] - constant);
  const pairs = isLinear ? [] : inputs.flatMap((high) => inputs.slice(0, high).map((low) => [low, high]));
  for (const [index, value] of oracle(pairs).entries()) {
    const [low, high] = pairs[index];
    polynomial.add(String.fromCharCode(low, high), value - singles[low] - singles[high] + constant);
  }
  return polynomial.terms;
}

/** A probe lists the inputs that are 1. */
type Probe = readonly number[];
type Oracle = (probes: readonly Probe[]) => bigint[];

function valuesAt(simulator: Simulator, probes: readonly Probe[]): bigint[] {
  const values: bigint[] = [];
  const rows = simulator.outputs.toReversed();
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
