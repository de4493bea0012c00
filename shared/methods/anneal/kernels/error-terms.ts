// AssemblyScript. How the current pass changes an error term. Errors are in units of the term's limit.
import { changedRowOf, keepShadow, nextShadow, rowOf } from "./rows";
import { care, weights } from "./weights";

// The kinds of ../state/error-terms.ts.
const RATE = 0;
const HAMMING = 1;
const SQUARE = 3;
const SIGNED = 4;
const WORST = 5;
const WEIGHTED = 6;

/** The floats of 128 vectors. */
const BLOCK_FLOAT_BYTES = 512;
/** Keeps squares and sums finite. */
const LARGEST_ERROR: f32 = 1e12;

@unmanaged
class Channel {
  kind: i32;
  width: i32;
  isSigned: i32;
  /** For each bit: its output gate, and the address of its exact row. */
  bits: i32;
  /** The present errors: a bit a vector for RATE, otherwise a float. */
  errors: i32;
  /** What each 16 bits of a magnitude are worth; for WEIGHTED, each bit. */
  scales: i32;
  /** A factor for each vector, or 0. */
  gains: i32;
  isModular: i32;
}

/** For each bit of the channel in hand, the addresses of its present and its exact values. */
let views: i32 = 0;
/** For each bit that the pass changed, the addresses of its values after and before. */
let changes: i32 = 0;
let planes: i32 = 0;
let magnitudes: i32 = 0;
let squares: f64 = 0;

export function placeChannels(viewsAt: i32, changesAt: i32, planesAt: i32, floatsAt: i32): void {
  views = viewsAt;
  changes = changesAt;
  planes = planesAt;
  magnitudes = floatsAt;
}

/** The sum of squared changes, vector by vector, that the last `channelChange` saw. */
export function squaredChange(): f64 {
  return squares;
}

/** Returns how many of the channel's bits the pass changed. */
function locateBits(channel: Channel, offset: i32): i32 {
  let count = 0;
  for (let bit = 0; bit < channel.width; bit++) {
    const signal = load<i32>(channel.bits + 8 * bit);
    const before = rowOf(signal) + offset;
    const after = changedRowOf(signal);
    store<i32>(views + 8 * bit, after ? after : before);
    store<i32>(views + 8 * bit, load<i32>(channel.bits + 8 * bit, 4) + offset, 4);
    if (!after) continue;
    store<i32>(changes + 8 * count, after);
    store<i32>(changes + 8 * count++, before, 4);
  }
  return count;
}

function pairDifference(pair: i32, at: i32): v128 {
  return v128.xor(v128.load(load<i32>(pair) + at), v128.load(load<i32>(pair, 4) + at));
}

function anyDifference(pairs: i32, count: i32, at: i32): v128 {
  let any = i32x4.splat(0);
  for (const end = pairs + 8 * count; pairs < end; pairs += 8) any = v128.or(any, pairDifference(pairs, at));
  return any;
}

/** Adds the penalty to each of 128 vectors that a change makes wrong, and takes it from each that it makes right. */
function weighRate(changed: v128, wrong: v128, at: i32, penalty: f32): void {
  if (!v128.any_true(changed)) return;
  v128.store(care + at, v128.or(v128.load(care + at), changed));
  const cost = f32x4.splat(penalty);
  const gain = f32x4.splat(-penalty);
  // From the last group of four down, so that the vectors in hand are the lanes' sign bits.
  for (let first = weights + 32 * at, weight = first + BLOCK_FLOAT_BYTES - 16; weight >= first; weight -= 16) {
    const change = v128.and(v128.bitselect(cost, gain, i32x4.shr_s(wrong, 31)), i32x4.shr_s(changed, 31));
    v128.store(weight, f32x4.add(v128.load(weight), change));
    wrong = i32x4.shl(wrong, 1);
    changed = i32x4.shl(changed, 1);
  }
}

function countOf(bits: v128): i32 {
  return <i32>(popcnt(i64x2.extract_lane(bits, 0)) + popcnt(i64x2.extract_lane(bits, 1)));
}

/** Marks the vectors on which any bit is wrong, 64 bytes at a time, so that each bit's addresses are read less often. */
function markWrong(wrong: i32, width: i32, bytes: i32): void {
  for (let at: i32 = 0; at < bytes; at += 64) {
    let first = i32x4.splat(0);
    let second = first;
    let third = first;
    let fourth = first;
    for (let view = views, end = views + 8 * width; view < end; view += 8) {
      const present = load<i32>(view) + at;
      const exact = load<i32>(view, 4) + at;
      first = v128.or(first, v128.xor(v128.load(present), v128.load(exact)));
      second = v128.or(second, v128.xor(v128.load(present, 16), v128.load(exact, 16)));
      third = v128.or(third, v128.xor(v128.load(present, 32), v128.load(exact, 32)));
      fourth = v128.or(fourth, v128.xor(v128.load(present, 48), v128.load(exact, 48)));
    }
    v128.store(wrong + at, first);
    v128.store(wrong + at, second, 16);
    v128.store(wrong + at, third, 32);
    v128.store(wrong + at, fourth, 48);
  }
}

function rateChange(channel: Channel, offset: i32, bytes: i32, penalty: f32): f64 {
  const wrong = nextShadow();
  markWrong(wrong, channel.width, bytes);
  const unit = load<f32>(channel.scales);
  let gained = 0;
  let flipped = 0;
  for (let at: i32 = 0; at < bytes; at += 16) {
    const after = v128.load(wrong + at);
    const difference = v128.xor(after, v128.load(channel.errors + offset + at));
    gained += countOf(v128.and(difference, after));
    flipped += countOf(difference);
    if (penalty !== 0) weighRate(difference, after, at, penalty * unit);
  }
  keepShadow(channel.errors + offset, bytes, -1);
  squares = <f64>flipped * unit * unit;
  return (2 * <f64>gained - <f64>flipped) * unit;
}

/** Keeps no errors, since each bit's share of the change follows from its own rows. */
function weightedChange(channel: Channel, offset: i32, bytes: i32, penalty: f32, afresh: bool): f64 {
  let sum: f64 = 0;
  for (let bit = 0; bit < channel.width; bit++) {
    const signal = load<i32>(channel.bits + 8 * bit);
    if (!afresh && !changedRowOf(signal)) continue;
    const present = load<i32>(views + 8 * bit);
    const exact = load<i32>(views + 8 * bit, 4);
    const before = afresh ? exact : rowOf(signal) + offset;
    const weight = load<f32>(channel.scales + 4 * bit);
    let gained = 0;
    let flipped = 0;
    for (let at: i32 = 0; at < bytes; at += 16) {
      const difference = v128.xor(v128.load(present + at), v128.load(before + at));
      const wrong = v128.xor(v128.load(present + at), v128.load(exact + at));
      gained += countOf(v128.and(difference, wrong));
      flipped += countOf(difference);
      if (penalty !== 0) weighRate(difference, wrong, at, penalty * weight);
    }
    squares += <f64>flipped * weight * weight;
    sum += (2 * <f64>gained - <f64>flipped) * weight;
  }
  return sum;
}

/** Leaves the bit planes of the count of wrong bits. */
function countWrongBits(width: i32, planeCount: i32, at: i32): void {
  for (let plane = 0; plane < planeCount; plane++) v128.store(planes + 16 * plane, i32x4.splat(0));
  for (let bit = 0; bit < width; bit++) {
    let carry = pairDifference(views + 8 * bit, at);
    for (let plane = planes; v128.any_true(carry); plane += 16) {
      const sum = v128.load(plane);
      v128.store(plane, v128.xor(sum, carry));
      carry = v128.and(sum, carry);
    }
  }
}

/** Leaves the bit planes of |present - exact|, and returns where that difference is negative. */
function subtract(channel: Channel, at: i32): v128 {
  const width = channel.width;
  let borrow = i32x4.splat(0);
  for (let bit = 0; bit < width; bit++) {
    const exact = v128.load(load<i32>(views + 8 * bit, 4) + at);
    const difference = v128.xor(v128.load(load<i32>(views + 8 * bit) + at), exact);
    v128.store(planes + 16 * bit, v128.xor(difference, borrow));
    borrow = v128.bitselect(channel.isSigned && bit === width - 1 ? v128.not(exact) : exact, borrow, difference);
  }
  if (channel.isModular) borrow = v128.load(planes + 16 * (width - 1));
  // Negating flips every bit above the lowest set one.
  let flip = i32x4.splat(0);
  for (let plane = planes, end = planes + 16 * width; plane < end; plane += 16) {
    const value = v128.load(plane);
    v128.store(plane, v128.xor(value, flip));
    flip = v128.or(flip, v128.and(value, borrow));
  }
  return borrow;
}

function swapBits(low: i32, distance: i32, mask: v128): void {
  const first = v128.load(low);
  const second = v128.load(low + 16 * distance);
  const swapped = v128.and(v128.xor(i16x8.shr_u(first, distance), second), mask);
  v128.store(low, v128.xor(first, i16x8.shl(swapped, distance)));
  v128.store(low + 16 * distance, v128.xor(second, swapped));
}

/** Turns 16 planes into a 16-bit number for each vector. */
function transpose(group: i32): void {
  for (let plane = 0; plane < 8; plane++) swapBits(group + 16 * plane, 8, i16x8.splat(0x00ff));
  for (let plane = 0; plane < 16; plane = (plane + 5) & ~4) swapBits(group + 16 * plane, 4, i16x8.splat(0x0f0f));
  for (let plane = 0; plane < 16; plane = (plane + 3) & ~2) swapBits(group + 16 * plane, 2, i16x8.splat(0x3333));
  for (let plane = 0; plane < 16; plane += 2) swapBits(group + 16 * plane, 1, i16x8.splat(0x5555));
}

function planesToMagnitudes(planeCount: i32, scales: i32): void {
  for (let plane = planeCount; plane & 15; plane++) v128.store(planes + 16 * plane, i32x4.splat(0));
  for (let first = 0; first < planeCount; first += 16) {
    const group = planes + 16 * first;
    const scale = v128.load32_splat(scales + (first >> 2));
    const earlier = i32x4.splat(first ? -1 : 0);
    transpose(group);
    for (let at: i32 = 0; at < 256; at += 16) {
      const pairs = v128.load(group + at);
      const low = f32x4.mul(f32x4.convert_i32x4_s(v128.and(pairs, i32x4.splat(0xffff))), scale);
      const high = f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_u(pairs, 16)), scale);
      v128.store(magnitudes + at, f32x4.add(v128.and(v128.load(magnitudes + at), earlier), low));
      v128.store(magnitudes + at, f32x4.add(v128.and(v128.load(magnitudes + at, 256), earlier), high), 256);
    }
  }
}

function sumOfLanes(lanes: v128): f64 {
  const low = <f64>f32x4.extract_lane(lanes, 0) + <f64>f32x4.extract_lane(lanes, 1);
  return low + <f64>f32x4.extract_lane(lanes, 2) + <f64>f32x4.extract_lane(lanes, 3);
}

/** Turns one block's magnitudes into errors, journals them, and returns their change. `floats` locates the block. */
function recordErrors(channel: Channel, floats: i32, negative: v128): f64 {
  const kind = channel.kind;
  const gains = channel.gains;
  const before = channel.errors + floats;
  const after = nextShadow();
  const largest = f32x4.splat(LARGEST_ERROR);
  let sum = f32x4.splat(0);
  let sumOfSquares = f32x4.splat(0);
  for (let at: i32 = 0; at < BLOCK_FLOAT_BYTES; at += 16) {
    let error = v128.load(magnitudes + at);
    if (gains) error = f32x4.mul(error, v128.load(gains + floats + at));
    if (kind === SQUARE) error = f32x4.mul(error, error);
    else if (kind === WORST) error = v128.and(f32x4.gt(error, f32x4.splat(1)), largest);
    error = f32x4.pmin(error, largest);
    if (kind === SIGNED) error = v128.or(error, i32x4.shl(i32x4.shr_u(negative, <i32>at >> 4), 31));
    v128.store(after + at, error);
    const change = f32x4.sub(error, v128.load(before + at));
    sum = f32x4.add(sum, change);
    sumOfSquares = f32x4.add(sumOfSquares, f32x4.mul(change, change));
  }
  keepShadow(before, BLOCK_FLOAT_BYTES, -1);
  squares += sumOfLanes(sumOfSquares);
  return sumOfLanes(sum);
}

function weighBlock(after: i32, before: i32, blockWeights: i32, penalty: f32): void {
  for (let at: i32 = 0; at < BLOCK_FLOAT_BYTES; at += 16) {
    const change = f32x4.sub(f32x4.abs(v128.load(after + at)), f32x4.abs(v128.load(before + at)));
    v128.store(blockWeights + at, f32x4.add(v128.load(blockWeights + at), f32x4.mul(change, f32x4.splat(penalty))));
  }
}

/**
 * The change in the channel's summed error over the pass's vectors; the new errors go into the journal. A `penalty`
 * other than 0 also adds each vector's change, at that penalty, to the weights. `afresh` recomputes unchanged bits too.
 */
export function channelChange(address: i32, offset: i32, bytes: i32, penalty: f32, afresh: bool): f64 {
  const channel = changetype<Channel>(address);
  const changedBits = locateBits(channel, offset);
  squares = 0;
  if (changedBits === 0 && !afresh) return 0;
  if (channel.kind === RATE) return rateChange(channel, offset, bytes, penalty);
  if (channel.kind === WEIGHTED) return weightedChange(channel, offset, bytes, penalty, afresh);
  const planeCount = channel.kind === HAMMING ? 32 - clz(channel.width) : channel.width;
  let sum: f64 = 0;
  for (let at: i32 = 0; at < bytes; at += 16) {
    const touched = anyDifference(changes, changedBits, at);
    if (!v128.any_true(touched) && !afresh) continue;
    let negative = i32x4.splat(0);
    if (channel.kind === HAMMING) countWrongBits(channel.width, planeCount, at);
    else negative = subtract(channel, at);
    planesToMagnitudes(planeCount, channel.scales);
    const floats = 32 * (offset + at);
    const after = nextShadow();
    sum += recordErrors(channel, floats, negative);
    if (penalty === 0) continue;
    weighBlock(after, channel.errors + floats, weights + 32 * at, penalty);
    v128.store(care + at, v128.or(v128.load(care + at), touched));
  }
  return sum;
}
