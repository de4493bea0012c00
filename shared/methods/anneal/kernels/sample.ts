// AssemblyScript. Samples the care set: 128 vectors where the root should be 0 and 128 where it should be 1, drawn in
// proportion to their weights. A signal's values on those are its signature of 32 bytes.
import { care, screenBytes, screenRowOf, weightOf } from "./weights";

export const SIGNATURE_BYTES = 32;
const SIDE_SIZE = 128;
/** Costs in the search are integers, this many to a unit of area. */
export const COST_SCALE: f32 = 65536;
/** Keeps the cost of all 256 vectors within 31 bits. */
const LARGEST_WEIGHT: f32 = 60;
/** A pick: a shuffle that takes sampled bytes out of 16 bytes of a row, then those bytes' offset. */
const PICK_BYTES = 32;

/** What it costs to give 1 at one vector of the zero side, and 0 at one of the one side. */
export let zeroSideCost: i32 = 0;
export let oneSideCost: i32 = 0;

/** For each side, the vectors that matter and the running sum of their weights. */
let lists: i32 = 0;
let listStride: i32 = 0;
let picks: i32 = 0;
/** For each 16 sampled vectors: their bits within their bytes, then the end of their picks. */
let groups: i32 = 0;
let picksTop: i32 = 0;

export function placeSample(listsAt: i32, sideBytes: i32, picksAt: i32, groupsAt: i32): void {
  lists = listsAt;
  listStride = sideBytes;
  picks = picksAt;
  groups = groupsAt;
}

function planPicks(list: i32, end: i32, total: f32, group: i32, phase: f32): void {
  for (let first = 0; first < SIDE_SIZE; first += 16, group += 32) {
    let block = -1;
    for (let lane = 0; lane < 16; lane++) {
      const mark = (total * (f32(first + lane) + phase)) / <f32>SIDE_SIZE;
      while (list + 8 < end && load<f32>(list, 4) < mark) list += 8;
      const vector = list < end ? load<i32>(list) : 0;
      if (vector >> 7 !== block) {
        block = vector >> 7;
        v128.store(picksTop, i32x4.splat(-1));
        store<i32>(picksTop, 16 * block, 16);
        picksTop += PICK_BYTES;
      }
      store<u8>(picksTop - PICK_BYTES + lane, (vector >> 3) & 15);
      const bit = 1 << (vector & 7);
      store<u8>(group + lane, bit);
    }
    store<i32>(group, picksTop, 16);
  }
}

/** Weights count up to `ceiling`, so that a few huge ones do not hide the rest. Returns the vectors that matter. */
export function drawSample(root: i32, ceiling: f32, phase: f32): i32 {
  const row = screenRowOf(root);
  let zeroEnd = lists;
  let oneEnd = lists + listStride;
  let zeroTotal: f32 = 0;
  let oneTotal: f32 = 0;
  for (let at: i32 = 0; at < screenBytes; at += 8) {
    const values = load<u64>(row + at);
    for (let bits = load<u64>(care + at); bits; bits &= bits - 1) {
      const bit = ctz(bits);
      const vector = 8 * at + i32(bit);
      const weight = weightOf(vector);
      const size = select<f32>(abs(weight), ceiling, abs(weight) < ceiling);
      // Both lists are written and one advances: the side is too random to branch on.
      const side = <i32>((values >> bit) & 1) ^ <i32>(weight < 0);
      const onOneSide = size * <f32>side;
      zeroTotal += size - onOneSide;
      oneTotal += onOneSide;
      store<i32>(zeroEnd, vector);
      store<f32>(zeroEnd, zeroTotal, 4);
      store<i32>(oneEnd, vector);
      store<f32>(oneEnd, oneTotal, 4);
      zeroEnd += 8 * (1 - side);
      oneEnd += 8 * side;
    }
  }
  picksTop = picks;
  planPicks(lists, zeroEnd, zeroTotal, groups, phase);
  planPicks(lists + listStride, oneEnd, oneTotal, groups + 2 * SIDE_SIZE, phase);
  zeroSideCost = <i32>(COST_SCALE * min<f32>(zeroTotal / <f32>SIDE_SIZE, LARGEST_WEIGHT));
  oneSideCost = <i32>(COST_SCALE * min<f32>(oneTotal / <f32>SIDE_SIZE, LARGEST_WEIGHT));
  return <i32>(zeroEnd + oneEnd - 2 * lists - listStride) >> 3;
}

function sampledBits(bytes: v128, bits: v128): i32 {
  return i8x16.bitmask(i8x16.eq(v128.and(bytes, bits), bits));
}

/** Four signals at a time, which share the reading of the picks. It reads and writes up to the next multiple of four. */
export function gatherSignatures(signals: i32, count: i32, signatures: i32): void {
  for (const end = signals + 4 * count; signals < end; signals += 16, signatures += 3 * SIGNATURE_BYTES) {
    const firstRow = screenRowOf(load<i32>(signals));
    const secondRow = screenRowOf(load<i32>(signals, 4));
    const thirdRow = screenRowOf(load<i32>(signals, 8));
    const fourthRow = screenRowOf(load<i32>(signals, 12));
    let pick = picks;
    for (let group = groups, last = groups + 4 * SIDE_SIZE; group < last; group += 32, signatures += 2) {
      let first = i32x4.splat(0);
      let second = first;
      let third = first;
      let fourth = first;
      for (const stop = load<i32>(group, 16); pick < stop; pick += PICK_BYTES) {
        const shuffle = v128.load(pick);
        const at = load<i32>(pick, 16);
        first = v128.or(first, i8x16.swizzle(v128.load(firstRow + at), shuffle));
        second = v128.or(second, i8x16.swizzle(v128.load(secondRow + at), shuffle));
        third = v128.or(third, i8x16.swizzle(v128.load(thirdRow + at), shuffle));
        fourth = v128.or(fourth, i8x16.swizzle(v128.load(fourthRow + at), shuffle));
      }
      const bits = v128.load(group);
      store<u16>(signatures, sampledBits(first, bits));
      store<u16>(signatures + SIGNATURE_BYTES, sampledBits(second, bits));
      store<u16>(signatures + 2 * SIGNATURE_BYTES, sampledBits(third, bits));
      store<u16>(signatures + 3 * SIGNATURE_BYTES, sampledBits(fourth, bits));
    }
  }
}
