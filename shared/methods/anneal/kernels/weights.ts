// AssemblyScript. The weighted care set: for each screening vector, the error penalty of flipping the root there.
import { rowOf } from "./rows";

/** A float for each vector, in the order of `floatOffset`. */
export let weights: i32 = 0;
/** A bit for each vector whose weight may be other than 0. */
export let care: i32 = 0;
export let screenOffset: i32 = 0;
export let screenBytes: i32 = 0;

export function placeWeights(weightsAt: i32, careAt: i32): void {
  weights = weightsAt;
  care = careAt;
}

export function clearWeights(offset: i32, bytes: i32): void {
  screenOffset = offset;
  screenBytes = bytes;
  memory.fill(weights, 0, 32 * bytes);
  memory.fill(care, 0, bytes);
}

export function screenRowOf(signal: i32): i32 {
  return rowOf(signal) + screenOffset;
}

/** Floats lie as transposing 128 vectors leaves them: vector 32 l + j is lane l of the j-th group of four. */
export function floatOffset(vector: i32): i32 {
  return ((vector & ~127) | ((vector & 31) << 2) | ((vector >> 5) & 3)) << 2;
}

export function weightOf(vector: i32): f32 {
  return load<f32>(weights + floatOffset(vector));
}

/** The cost, on the screening vectors, of `root` taking the values of `substitute`. */
export function errorCostOfChange(root: i32, substitute: i32): f32 {
  const before = screenRowOf(root);
  const after = screenRowOf(substitute);
  let cost: f32 = 0;
  for (let at: i32 = 0; at < screenBytes; at += 8) {
    let bits = (load<u64>(before + at) ^ load<u64>(after + at)) & load<u64>(care + at);
    for (; bits; bits &= bits - 1) cost += weightOf(8 * at + i32(ctz(bits)));
  }
  return cost;
}
