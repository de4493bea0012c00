// AssemblyScript. The best truth table for a LUT on given fanins.
import { rowOf } from "./rows";
import { care, screenBytes, screenRowOf, weightOf } from "./weights";

/** For each minterm, what its vectors cost as 0 and as 1. */
let costs: i32 = 0;
/** For each minterm, its vectors in the block in hand; then where the signal was seen as 0, and as 1. */
let masks: i32 = 0;
const SEEN_ZERO = 1024;
const SEEN_ONE = 2048;

export function placeTables(scratch: i32): void {
  costs = scratch;
  masks = scratch + 512;
}

/** Weighs each minterm of `leaves` on the screening vectors, and returns the cost of the best table. */
export function weighMinterms(root: i32, leaves: i32, size: i32): f32 {
  memory.fill(costs, 0, 8 << size);
  for (let at: i32 = 0; at < screenBytes; at += 2) {
    let bits = <i32>load<u16>(care + at);
    if (!bits) continue;
    // Sixteen vectors at once: each byte becomes a vector's minterm, above the signal's own value.
    let indices = spreadBits(load<u16>(screenRowOf(root) + at), 1);
    for (let pin = 0; pin < size; pin++) {
      indices = v128.or(indices, spreadBits(load<u16>(screenRowOf(load<i32>(leaves + 4 * pin)) + at), 2 << pin));
    }
    v128.store(masks, indices);
    for (; bits; bits &= bits - 1) {
      const cost = costs + 4 * (load<u8>(masks + ctz(bits)) ^ 1);
      store<f32>(cost, load<f32>(cost) + weightOf(8 * at + ctz(bits)));
    }
  }
  let total: f32 = 0;
  for (let minterm = 0; minterm < 1 << size; minterm++) {
    total += min(load<f32>(costs + 8 * minterm), load<f32>(costs + 8 * minterm, 4));
  }
  return total;
}

/** Byte i is `value` where bit i is set. */
function spreadBits(bits: i32, value: i32): v128 {
  const bytes = i8x16.shuffle(i32x4.splat(bits), i32x4.splat(bits), 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
  const places = i64x2.splat(i64(0x80402010) * (i64(1) << 32) + 0x08040201);
  return v128.and(i8x16.eq(v128.and(bytes, places), places), i8x16.splat(<i8>value));
}

function noteSeenValues(root: i32, leaves: i32, size: i32, bytes: i32): void {
  memory.fill(masks + SEEN_ZERO, 0, 2048);
  for (let at: i32 = 0; at < bytes; at += 16) {
    v128.store(masks, i32x4.splat(-1));
    for (let pin = 0; pin < size; pin++) {
      const values = v128.load(rowOf(load<i32>(leaves + 4 * pin)) + at);
      for (let mask = masks, end = masks + (16 << pin); mask < end; mask += 16) {
        v128.store(mask + (16 << pin), v128.and(v128.load(mask), values));
        v128.store(mask, v128.andnot(v128.load(mask), values));
      }
    }
    const values = v128.load(rowOf(root) + at);
    for (let mask = masks, end = masks + (16 << size); mask < end; mask += 16) {
      v128.store(mask, v128.or(v128.load(mask, SEEN_ZERO), v128.andnot(v128.load(mask), values)), SEEN_ZERO);
      v128.store(mask, v128.or(v128.load(mask, SEEN_ONE), v128.and(v128.load(mask), values)), SEEN_ONE);
    }
  }
}

function countSeen(seen: i32): i32 {
  return <i32>(popcnt(load<u64>(seen)) + popcnt(load<u64>(seen, 8)));
}

/**
 * The table for the last `weighMinterms`. Where the weights do not decide, it follows the signal's present values on
 * the first `bytes` of the rows; a minterm never seen copies a neighbour, which keeps the function simple.
 */
export function fitTable(root: i32, leaves: i32, size: i32, bytes: i32): u64 {
  noteSeenValues(root, leaves, size, bytes);
  let table: u64 = 0;
  let decided: u64 = 0;
  for (let minterm = 0; minterm < 1 << size; minterm++) {
    const gain = load<f32>(costs + 8 * minterm) - load<f32>(costs + 8 * minterm, 4);
    const zeros = countSeen(masks + 16 * minterm + SEEN_ZERO);
    const ones = countSeen(masks + 16 * minterm + SEEN_ONE);
    table |= (<u64>(gain === 0 ? ones > zeros : gain > 0)) << minterm;
    decided |= (<u64>(gain !== 0 || ones + zeros > 0)) << minterm;
  }
  for (let pin = 0; pin < size; pin++) {
    for (let minterm = 0; minterm < 1 << size; minterm++) {
      const neighbour = minterm ^ (1 << pin);
      if ((decided >> minterm) & 1 || !((decided >> neighbour) & 1)) continue;
      table |= ((table >> neighbour) & 1) << minterm;
      decided |= (<u64>1) << minterm;
    }
  }
  return table;
}
