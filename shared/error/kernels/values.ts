// AssemblyScript. Values are a double for each of a page's vectors.
import { transpose } from "../../simulation/kernels/transpose";
import { ROW, VECTORS } from "./planes";

const LIMB_BASE: f64 = 4294967296;
/** Once a divisor is this large, further limbs no longer change a quotient. */
const SATURATED: f64 = 1e150;

/** Writes the 32 planes from `low` up as a u32 for each vector. */
function readLimb(planes: usize, width: i32, low: i32, limbs: usize, block: usize): void {
  for (let at = 0; at < ROW; at += 16, limbs += 512) {
    for (let bit = 0; bit < 32; bit++) {
      v128.store(block + 16 * bit, low + bit < width ? v128.load(planes + (low + bit) * ROW + at) : i32x4.splat(0));
    }
    transpose(block);
    for (let vector = 0; vector < 32; vector++) {
      const from = block + 16 * vector;
      const to = limbs + 4 * vector;
      store<u32>(to, load<u32>(from));
      store<u32>(to, load<u32>(from, 4), 128);
      store<u32>(to, load<u32>(from, 8), 256);
      store<u32>(to, load<u32>(from, 12), 384);
    }
  }
}

function limbPair(limbs: usize, at: i32): v128 {
  return f64x2.convert_low_i32x4_u(v128.load64_zero(limbs + (at >> 1)));
}

/** Adds `unit` times the limb from plane `low` up to each value. `scratch` holds 4 * VECTORS + 512 bytes. */
export function addLimb(planes: usize, width: i32, low: i32, unit: f64, values: usize, scratch: usize): void {
  readLimb(planes, width, low, scratch, scratch + 4 * VECTORS);
  const units = f64x2.splat(unit);
  for (let at = 0; at < 8 * VECTORS; at += 16) {
    v128.store(values + at, f64x2.add(v128.load(values + at), f64x2.mul(limbPair(scratch, at), units)));
  }
}

function appendLimb(planes: usize, width: i32, low: i32, values: usize, divisors: usize, scratch: usize): void {
  if (low >= width) return;
  readLimb(planes, width, low, scratch, scratch + 4 * VECTORS);
  const base = f64x2.splat(LIMB_BASE);
  const saturated = f64x2.splat(SATURATED);
  for (let at = 0; at < 8 * VECTORS; at += 16) {
    const value = v128.load(values + at);
    const longer = f64x2.add(f64x2.mul(value, base), limbPair(scratch, at));
    v128.store(values + at, v128.bitselect(longer, value, f64x2.lt(v128.load(divisors + at), saturated)));
  }
}

/** Writes error / max(1, exact) for numbers of any width. `scratch` holds 12 * VECTORS + 512 bytes. */
export function divide(errors: usize, errorWidth: i32, exact: usize, width: i32, values: usize, scratch: usize): void {
  const divisors = scratch;
  memory.fill(values, 0, 8 * VECTORS);
  memory.fill(divisors, 0, 8 * VECTORS);
  for (let low = (width - 1) & ~31; low >= 0; low -= 32) {
    appendLimb(errors, errorWidth, low, values, divisors, scratch + 8 * VECTORS);
    appendLimb(exact, width, low, divisors, divisors, scratch + 8 * VECTORS);
  }
  const one = f64x2.splat(1);
  for (let at = 0; at < 8 * VECTORS; at += 16) {
    v128.store(values + at, f64x2.div(v128.load(values + at), f64x2.pmax(v128.load(divisors + at), one)));
  }
}

export function square(values: usize): void {
  for (const end = values + 8 * VECTORS; values < end; values += 16) {
    v128.store(values, f64x2.mul(v128.load(values), v128.load(values)));
  }
}

/** Writes the values' sum, the sum of their squares and the greatest of them. */
export function findMoments(values: usize, weights: usize, out: usize): void {
  let sum = f64x2.splat(0);
  let squares = sum;
  let largest = sum;
  for (let at = 0; at < 8 * VECTORS; at += 16) {
    const value = v128.load(values + at);
    const weighted = weights ? f64x2.mul(value, v128.load(weights + at)) : value;
    sum = f64x2.add(sum, weighted);
    squares = f64x2.add(squares, f64x2.mul(weighted, value));
    largest = f64x2.pmax(largest, value);
  }
  store<f64>(out, f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1));
  store<f64>(out, f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1), 8);
  store<f64>(out, max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1)), 16);
}
