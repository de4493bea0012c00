import { Random } from "../../shared/base/random.ts";
import { evaluate, numberOf } from "../support/networks.js";

export const range = (count, first = 0) => Array.from({ length: count }, (_, index) => first + index);

export const referenceOf = (exact, { signed = false, modular, inputs = { kind: "uniform" }, words } = {}) => ({
  exact,
  inputs,
  words: words ?? [{ name: "y", bits: range(exact.outputs.length), signed, modular }],
});

/** The network with some truth-table entries flipped. */
export function mutated(network, seed, changes = 3) {
  const random = new Random(seed);
  const gates = [...network.gates];
  for (let change = 0; change < changes; change++) {
    const index = random.below(gates.length);
    const { fanins, table } = gates[index];
    gates[index] = { fanins, table: table ^ (1n << BigInt(random.below(2 ** fanins.length))) };
  }
  return { ...network, gates };
}

const abs = (value) => (value < 0 ? -value : value);

/** Every metric from its definition, a vector at a time. */
export function bruteForce({ exact, words }, network, vectors, weightOf = () => 1) {
  const rows = vectors.map((input) => ({
    weight: weightOf(input),
    want: evaluate(exact, input),
    got: evaluate(network, input),
  }));
  const total = rows.reduce((sum, row) => sum + row.weight, 0);
  const mean = (read) => rows.reduce((sum, row) => sum + row.weight * read(row), 0) / total;
  const flips = ({ want, got }) => want.filter((bit, output) => bit !== got[output]).length;
  const perWord = words.map(({ bits, signed, modular }) => {
    const read = (outputs) => {
      const value = numberOf(bits.map((bit) => outputs[bit]));
      return signed ? BigInt.asIntN(bits.length, value) : value;
    };
    const difference = (row) => read(row.got) - read(row.want);
    const error = (row) => Number(modular ? BigInt.asIntN(bits.length, difference(row)) : difference(row));
    const med = mean((row) => abs(error(row)));
    return {
      med,
      nmed: med / (2 ** bits.length - 1),
      mred: mean((row) => abs(error(row)) / Math.max(1, abs(Number(read(row.want))))),
      mse: mean((row) => error(row) ** 2),
      bias: mean(error),
      wce: Math.max(...rows.map((row) => abs(error(row)))),
    };
  });
  const worst = (metric) => perWord.map((word) => word[metric]).sort((left, right) => abs(right) - abs(left))[0];
  return {
    er: mean((row) => Number(flips(row) > 0)),
    nhd: mean(flips) / exact.outputs.length,
    mostWrongBits: Math.max(...rows.map(flips)),
    ...Object.fromEntries(Object.keys(perWord[0]).map((metric) => [metric, worst(metric)])),
  };
}

export const isClose = (got, want, tolerance = 1e-9) => abs(got - want) <= tolerance * abs(want) + 1e-300;
