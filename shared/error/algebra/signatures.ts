import { type Network, type Signal, signalCount } from "../../circuit/network.ts";
import { Simulator } from "../../simulation/simulator.ts";
import { vectorSource } from "../../simulation/vectors.ts";
import type { Literal } from "../exact/miter.ts";

const VECTORS = 2048;
const ONES = (1n << BigInt(VECTORS)) - 1n;

/** Literals 0 and 1 are the constants. Then each signal has one, and the next is its complement. */
export const literalOf = (signal: Signal): Literal => 2 * signal + 2;
export const signalOf = (literal: Literal): Signal => (literal >> 1) - 1;

/** By literal, its values on a sample. Half of the vectors are mostly 1s, which a multiplier's top carries need. */
export function signaturesOf(network: Network): bigint[] {
  const simulator = new Simulator(network, { vectors: VECTORS, keepAllSignals: true });
  const source = vectorSource({ kind: "uniform" }, 0);
  const masks = simulator.inputs.map((row) => row.slice());
  source.fill(simulator.inputs);
  for (const from of [VECTORS / 2, (3 * VECTORS) / 4]) {
    source.fill(masks);
    simulator.inputs.forEach((row, input) => {
      for (let at = from / 32; at < row.length; at++) row[at] |= masks[input][at];
    });
  }
  simulator.run();
  const signatures = [0n, ONES];
  for (let signal = 0; signal < signalCount(network); signal++) {
    const { buffer, byteOffset, byteLength } = simulator.row(signal);
    const signature = BigInt(`0x${Buffer.from(buffer, byteOffset, byteLength).toString("hex")}`);
    signatures.push(signature, signature ^ ONES);
  }
  return signatures;
}
