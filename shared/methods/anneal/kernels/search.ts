// AssemblyScript. Resubstitution on signatures: a base of chosen divisors, alone or with any one other divisor.
import { COST_SCALE, oneSideCost, SIGNATURE_BYTES, zeroSideCost } from "./sample";

const NO_COST = i32.MAX_VALUE;
/** A conflict is a minterm's vectors on both sides, then what giving it 1 and 0 costs. */
const CONFLICT_BYTES = 48;
const MAX_MATCHED_INPUTS = 4;

let signatures: i32 = 0;
/** For each divisor, the cost of the MFFC's gates that stay if it is used. */
let retainedCosts: i32 = 0;
/** For each count of inputs: how many matches it has, then the addresses of their tables and costs, cheapest first. */
let matchLibrary: i32 = 0;
let matchesLuts = false;
/** For each minterm of the base, its vectors as a signature. */
let minterms: i32 = 0;
let conflicts: i32 = 0;
let conflictsEnd: i32 = 0;
let mintermPenalties: i32 = 0;
/** The divisors that are still under the limit, each a cost and an index. */
let candidates: i32 = 0;
/** The best divisors so far, each a cost and an index, cheapest first. */
let shortlist: i32 = 0;
/** Each hit: the extra divisor or -1, the match, and the penalty of its mismatch. */
let hits: i32 = 0;
let hitCount = 0;

export function placeSearch(signaturesAt: i32, retainedCostsAt: i32, hitsAt: i32, scratch: i32): void {
  signatures = signaturesAt;
  retainedCosts = retainedCostsAt;
  hits = hitsAt;
  minterms = scratch;
  conflicts = scratch + 2048;
  mintermPenalties = scratch + 4096;
  shortlist = scratch + 4224;
  candidates = scratch + 4608;
}

export function placeMatchLibrary(matchLibraryAt: i32, ofLuts: bool): void {
  matchLibrary = matchLibraryAt;
  matchesLuts = ofLuts;
}

function lesser(left: i32, right: i32): i32 {
  return select<i32>(left, right, left < right);
}

function countOf(side: i32): i32 {
  return <i32>(popcnt(load<u64>(side)) + popcnt(load<u64>(side, 8)));
}

/** What the sampled vectors cost if the visited signal takes this divisor's values. */
export function mismatchOf(divisor: i32): f32 {
  const signature = signatures + divisor * SIGNATURE_BYTES;
  return f32(zeroSideCost * countOf(signature) + oneSideCost * (128 - countOf(signature + 16))) / COST_SCALE;
}

/** Splits the minterms of `size` divisors by one more, which doubles them, into `to`. */
function split(size: i32, divisor: i32, to: i32): void {
  const signature = signatures + divisor * SIGNATURE_BYTES;
  const bytes = SIGNATURE_BYTES << size;
  for (let at: i32 = 0; at < bytes; at += 16) {
    const vectors = v128.load(minterms + at);
    const values = v128.load(signature + (at & 16));
    v128.store(to + at, v128.andnot(vectors, values));
    v128.store(to + bytes + at, v128.and(vectors, values));
  }
}

/**
 * Lists the minterms that hold vectors of both sides, the costliest first; returns the least that any function costs.
 */
function splitByBase(base: i32, size: i32): i32 {
  v128.store(minterms, i32x4.splat(-1));
  v128.store(minterms, i32x4.splat(-1), 16);
  for (let index = 0; index < size; index++) split(index, load<i32>(base + 4 * index), minterms);
  let floor = 0;
  conflictsEnd = conflicts;
  for (let minterm = minterms, end = minterms + (SIGNATURE_BYTES << size); minterm < end; minterm += SIGNATURE_BYTES) {
    const asOne = zeroSideCost * countOf(minterm);
    const asZero = oneSideCost * countOf(minterm + 16);
    const cost = lesser(asOne, asZero);
    if (cost === 0) continue;
    floor += cost;
    let place = conflictsEnd;
    for (; place > conflicts && load<i32>(place - CONFLICT_BYTES, 40) < cost; place -= CONFLICT_BYTES) {
      for (let at: i32 = 0; at < CONFLICT_BYTES; at += 16)
        v128.store(place + at, v128.load(place - CONFLICT_BYTES + at));
    }
    v128.store(place, v128.load(minterm));
    v128.store(place, v128.load(minterm, 16), 16);
    v128.store(place, i32x4(asOne, asZero, cost, 0), 32);
    conflictsEnd += CONFLICT_BYTES;
  }
  return floor;
}

/** Lists the divisors from 1 on, beginning at `start`, each with its retained cost. Returns the end of the list. */
function listDivisors(count: i32, start: i32, limit: i32): i32 {
  let end = candidates;
  for (let left = count - 1, divisor = start; left > 0; left--, divisor = select(divisor + 1, 1, divisor + 1 < count)) {
    const cost = load<i32>(retainedCosts + 4 * divisor);
    store<i32>(end, cost);
    store<i32>(end, divisor, 4);
    end += 8 * <i32>(cost < limit);
  }
  return end;
}

/**
 * Adds to each listed divisor the least that a conflict costs when it is split by that divisor, and keeps those under
 * `limit`. Taking all divisors through one conflict at a time leaves no branch to mispredict.
 */
function sift(conflict: i32, end: i32, limit: i32): i32 {
  const zerosLow = load<u64>(conflict);
  const zerosHigh = load<u64>(conflict, 8);
  const onesLow = load<u64>(conflict, 16);
  const onesHigh = load<u64>(conflict, 24);
  let kept = candidates;
  for (let entry = candidates; entry < end; entry += 8) {
    const divisor = load<i32>(entry, 4);
    const signature = signatures + divisor * SIGNATURE_BYTES;
    const zeros = popcnt(zerosLow & load<u64>(signature)) + popcnt(zerosHigh & load<u64>(signature, 8));
    const ones = popcnt(onesLow & load<u64>(signature, 16)) + popcnt(onesHigh & load<u64>(signature, 24));
    const asOne = zeroSideCost * <i32>zeros;
    const asZero = oneSideCost * <i32>ones;
    const rest = lesser(load<i32>(conflict, 32) - asOne, load<i32>(conflict, 36) - asZero);
    const cost = load<i32>(entry) + lesser(asOne, asZero) + rest;
    store<i32>(kept, cost);
    store<i32>(kept, divisor, 4);
    kept += 8 * <i32>(cost < limit);
  }
  return kept;
}

function addHit(divisor: i32, matched: i32, mismatch: i32): void {
  const hit = hits + 12 * hitCount++;
  store<i32>(hit, divisor);
  store<i32>(hit, matched, 4);
  store<i32>(hit, mismatch, 8);
}

function cheapestMatch(size: i32): i32 {
  return load<i32>(matchLibrary + 12 * size) ? load<i32>(load<i32>(matchLibrary + 12 * size, 8)) : NO_COST;
}

/** Adds the cheapest cell match over these minterms, if it is within the budget. */
function matchCells(vectors: i32, size: i32, divisor: i32, floor: i32, budget: i32): void {
  let best = budget - floor;
  let ideal = 0;
  let forced = 0;
  for (let minterm = 0; minterm < 1 << size; minterm++, vectors += SIGNATURE_BYTES) {
    const gain = oneSideCost * countOf(vectors + 16) - zeroSideCost * countOf(vectors);
    store<i32>(mintermPenalties + 4 * minterm, abs(gain));
    ideal |= (<i32>(gain > 0)) << minterm;
    forced |= (<i32>(abs(gain) >= best - cheapestMatch(size))) << minterm;
  }
  const count = load<i32>(matchLibrary + 12 * size);
  const tables = load<i32>(matchLibrary + 12 * size, 4);
  const costs = load<i32>(matchLibrary + 12 * size, 8);
  let chosen = -1;
  for (let first = 0; first < count && load<i32>(costs + 4 * first) < best; first += 8) {
    const wrong = v128.and(v128.xor(v128.load(tables + 2 * first), i16x8.splat(<i16>ideal)), i16x8.splat(<i16>forced));
    for (let fits = i16x8.bitmask(i16x8.eq(wrong, i16x8.splat(0))); fits; fits &= fits - 1) {
      const matched = first + ctz(fits);
      if (matched >= count) break;
      let cost = load<i32>(costs + 4 * matched);
      for (let off = <i32>load<u16>(tables + 2 * matched) ^ ideal; off; off &= off - 1)
        cost += load<i32>(mintermPenalties + 4 * ctz(off));
      if (cost >= best) continue;
      best = cost;
      chosen = matched;
    }
  }
  if (chosen >= 0) addHit(divisor, chosen, floor + best - load<i32>(costs + 4 * chosen));
}

function match(baseSize: i32, divisor: i32, floor: i32, budget: i32): void {
  const size = divisor < 0 ? baseSize : baseSize + 1;
  if (cheapestMatch(size) >= budget - floor) return;
  if (matchesLuts && size > 1) {
    addHit(divisor, 0, floor);
  } else if (divisor < 0) {
    matchCells(minterms, size, divisor, floor, budget);
  } else {
    const refined = minterms + (SIGNATURE_BYTES << MAX_MATCHED_INPUTS);
    split(baseSize, divisor, refined);
    matchCells(refined, size, divisor, floor, budget);
  }
}

function isInBase(base: i32, size: i32, divisor: i32): bool {
  for (let index = 0; index < size; index++) if (load<i32>(base + 4 * index) === divisor) return true;
  return false;
}

/** Shortlists up to `length` divisors from 1 on, starting at `start` so that ties fall differently each time. */
function shortlistDivisors(base: i32, size: i32, count: i32, start: i32, limit: i32, length: i32): i32 {
  let end = listDivisors(count, start, limit);
  for (let conflict = conflicts; conflict < conflictsEnd && end > candidates; conflict += CONFLICT_BYTES) {
    end = sift(conflict, end, limit);
  }
  let listed = 0;
  for (let entry = candidates; entry < end; entry += 8) {
    const cost = load<i32>(entry);
    const divisor = load<i32>(entry, 4);
    if (cost >= limit || isInBase(base, size, divisor)) continue;
    if (listed < length) listed++;
    let place = shortlist + 8 * (listed - 1);
    for (; place > shortlist && load<i32>(place - 8) > cost; place -= 8) store<u64>(place, load<u64>(place - 8));
    store<i32>(place, cost);
    store<i32>(place, divisor, 4);
    if (listed === length) limit = load<i32>(shortlist + 8 * (length - 1));
  }
  return listed;
}

/** Returns the number of hits whose area and mismatch together are under `budget`. Divisor 0 is the visited signal. */
export function searchBase(base: i32, size: i32, count: i32, start: i32, budget: i32, length: i32): i32 {
  hitCount = 0;
  match(size, -1, splitByBase(base, size), budget);
  if (cheapestMatch(size + 1) >= budget) return hitCount;
  const listed = shortlistDivisors(base, size, count, start, budget - cheapestMatch(size + 1), length);
  for (let entry = shortlist, end = shortlist + 8 * listed; entry < end; entry += 8) {
    const divisor = load<i32>(entry, 4);
    const retainedCost = load<i32>(retainedCosts + 4 * divisor);
    match(size, divisor, load<i32>(entry) - retainedCost, budget - retainedCost);
  }
  return hitCount;
}

/** The divisor that best completes the base, or -1 if none helps. */
export function bestAddition(base: i32, size: i32, count: i32, start: i32): i32 {
  return shortlistDivisors(base, size, count, start, splitByBase(base, size), 1) ? load<i32>(shortlist, 4) : -1;
}
