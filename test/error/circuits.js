import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { range } from "./brute-force.js";

function ripple(builder, width, from, to, carryIn) {
  let carry = builder.constant(carryIn);
  const sum = range(to - from, from).map((bit) => {
    const half = builder.xor(bit, width + bit);
    const digit = builder.xor(half, carry);
    carry = builder.mux(half, bit, carry);
    return digit;
  });
  return [...sum, carry];
}

/** Each block gives `results` bits, and guesses its carry from the `predicting` bits below. */
export function blockAdder(width, predicting, results) {
  const builder = new NetworkBuilder(2 * width);
  const outputs = [];
  for (let from = 0; outputs.length < width; from += results) {
    const to = from + predicting + results;
    outputs.push(
      ...ripple(builder, width, from, to, false).slice(from > 0 ? predicting : 0, to < width ? -1 : undefined),
    );
  }
  return builder.build(outputs);
}

export function offByOne(width) {
  const builder = new NetworkBuilder(2 * width);
  return builder.build(ripple(builder, width, 0, width, true));
}

/** One output is inverted where the first `rarity` inputs alternate between 0 and 1. */
export function rareError(network, rarity, output) {
  const builder = new NetworkBuilder(network.inputCount);
  const outputs = builder.instantiate(network, range(network.inputCount));
  const trigger = range(rarity).reduce(
    (all, at) => builder.and(all, at % 2 ? at : builder.not(at)),
    builder.constant(true),
  );
  return builder.build(outputs.with(output, builder.xor(outputs[output], trigger)));
}

/** An array multiplier. With its operands swapped it computes the same, and shares no sums. */
export function multiplier(width, swapped = false) {
  const builder = new NetworkBuilder(2 * width);
  const adder = blockAdder(width, 0, width);
  const [rows, columns] = swapped ? [0, width] : [width, 0];
  const product = Array(width).fill(builder.constant(false));
  for (const row of range(width)) {
    const partial = range(width).map((column) => builder.and(rows + row, columns + column));
    product.push(...builder.instantiate(adder, [...product.splice(row), ...partial]));
  }
  return builder.build(product);
}
