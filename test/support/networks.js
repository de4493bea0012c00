import { Random } from "../../shared/base/random.ts";
import { tableOf, valueAt } from "../../shared/circuit/truth-table.ts";

/** Seeded random logic, with constants, repeated fanins and outputs that are inputs. */
export function randomNetwork(seed, { inputs = 6, gates = 30, outputs = 4, maxFanins = 6 } = {}) {
  const random = new Random(seed);
  return {
    inputCount: inputs,
    gates: Array.from({ length: gates }, (_, index) => {
      const fanins = Array.from({ length: random.below(maxFanins + 1) }, () => random.below(inputs + index));
      return { fanins, table: tableOf(fanins.length, () => random.chance(0.5)) };
    }),
    outputs: Array.from({ length: outputs }, () => random.below(inputs + gates)),
  };
}

/** One vector, gate by gate: slow, and too plain to be wrong. Takes and returns arrays of 0 and 1. */
export function evaluate(network, inputBits) {
  const values = [...inputBits];
  for (const { fanins, table } of network.gates) {
    const minterm = fanins.reduce((sum, fanin, pin) => sum + (values[fanin] << pin), 0);
    values.push(Number(valueAt(table, minterm)));
  }
  return network.outputs.map((output) => values[output]);
}

export const bitsOf = (value, width) =>
  Array.from({ length: width }, (_, bit) => Number((BigInt(value) >> BigInt(bit)) & 1n));

export const numberOf = (bits) => bits.reduce((sum, bit, position) => sum + (BigInt(bit) << BigInt(position)), 0n);

/** The outputs for every input vector, in counting order. */
export const allOutputs = (network) =>
  Array.from({ length: 2 ** network.inputCount }, (_, vector) => evaluate(network, bitsOf(vector, network.inputCount)));
