// An operator's error is not independent of those before it: a lower-part OR adder errs where it leaves ones, and those
// ones make the next one err. So each error carries its covariance with its signal's bits, by linear regression.
import { bitAt, countOnes } from "../simulation/vectors.ts";

/** For each bit of a signal, its covariance with an error. */
export type Covariances = readonly number[];

export interface Coupling {
  /** Of the operator's own error, with its result. */
  readonly own: Covariances;
  /** How far the result's bits lie above the operands' bits that they follow. */
  readonly offset: number;
  /** For each low bit of each operand, what a 1 there adds on average to the own error, and to its result bit. */
  readonly ports: readonly (readonly { readonly toError: number; readonly toBit: number }[])[];
}

const MOST_VECTORS = 2 ** 14;

export function couplingOf(
  errors: Float64Array | undefined,
  lowBits: readonly (readonly Uint32Array[])[],
  result: readonly Uint32Array[],
  offset: number,
): Coupling {
  const count = Math.min(MOST_VECTORS, 32 * result[0].length);
  const chanceOf = (row: Uint32Array, also = row) =>
    countOnes(row.subarray(0, count / 32).map((word, at) => word & also[at])) / count;
  const withError = (row: Uint32Array) => {
    const chance = chanceOf(row);
    let sum = 0;
    for (let vector = 0; errors && vector < count; vector++) sum += errors[vector] * (bitAt(row, vector) - chance);
    return sum / count;
  };
  const slopesOf = (row: Uint32Array, bit: number) => {
    const [chance, follower] = [chanceOf(row), result[bit + offset]];
    const variance = chance * (1 - chance) || 1;
    const withBit = follower ? chanceOf(row, follower) - chance * chanceOf(follower) : 0;
    return { toError: withError(row) / variance, toBit: withBit / variance };
  };
  return { own: result.map(withError), offset, ports: lowBits.map((rows) => rows.map(slopesOf)) };
}

/** What the errors' dependence adds to the variance at a node, given the gain of each operand's error. */
export function couple({ own, offset, ports }: Coupling, operands: readonly Covariances[], gains: readonly number[]) {
  const covariances = [...own];
  let variance = 0;
  gains.forEach((gain, port) => {
    for (let bit = 0; bit < Math.min(ports[port].length, operands[port].length); bit++) {
      const { toError, toBit } = ports[port][bit];
      variance += 2 * gain * operands[port][bit] * toError;
      if (toBit !== 0) covariances[bit + offset] += gain * operands[port][bit] * toBit;
    }
  });
  return { variance, covariances };
}
