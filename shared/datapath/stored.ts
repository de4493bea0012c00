// A study's points as operators.
import { InputError } from "../base/input-error.ts";
import { Random } from "../base/random.ts";
import { NetworkBuilder } from "../circuit/builder.ts";
import type { Shell } from "../circuit/circuit.ts";
import type { Network } from "../circuit/network.ts";
import { inputWords } from "../circuit/words.ts";
import type { Reference } from "../error/metrics.ts";
import { simulateColumns } from "./columns.ts";
import type { Operator } from "./operators.ts";

const TRIALS = 4096;
const MAX_RESULT_BITS = 52;

/** Finds out by simulation what a study's exact circuit computes, and returns the way from its netlists to operators. */
export function operatorReader(shell: Shell, { exact, words }: Reference): (network: Network) => Operator {
  const operands = inputWords(shell).words;
  const order = operands.flatMap(({ bits }) => bits);
  const resultBits = words[0]?.bits ?? [];
  if (operands.length === 2 && words.length === 1 && resultBits.length <= MAX_RESULT_BITS) {
    const widths = [operands[0].bits.length, operands[1].bits.length] as const;
    const inOrder = (network: Network) => {
      const builder = new NetworkBuilder(order.length);
      const inputs = order.map((_, input) => order.indexOf(input));
      const outputs = builder.instantiate(network, inputs);
      return builder.build(resultBits.map((bit) => outputs[bit]));
    };
    const random = new Random(1);
    for (const signed of [false, true]) {
      const draw = (width: number) => (random.seed() % 2 ** width) - (signed ? 2 ** (width - 1) : 0);
      const [a, b] = widths.map((width) => Array.from({ length: TRIALS }, () => draw(width)));
      const columns = [a, b].map((values, port) => ({ width: widths[port], signed, at: (at: number) => values[at] }));
      const [results] = simulateColumns(inOrder(exact), columns, [{ width: resultBits.length, signed }], TRIALS);
      const adds = resultBits.length === widths[0] + 1 && results.every((sum, at) => sum === a[at] + b[at]);
      if (adds || results.every((product, at) => product === a[at] * b[at])) {
        return (network) => ({ kind: adds ? "add" : "mul", widths, signed, network: inOrder(network) });
      }
    }
  }
  throw new InputError(
    `its circuit is not the sum or product of two words, as one word of up to ${MAX_RESULT_BITS} bits with its carry`,
  );
}
