// AssemblyScript. A row has a bit for each of a page's vectors. A number is consecutive rows, its planes, the least
// significant first.

/** `PAGE_VECTORS` in ../comparison.ts. */
export const VECTORS = 4096;
export const ROW = 512;

/** How many vectors have a bit in both rows or, with `weights`, their weight. */
export function countBoth(first: usize, second: usize, weights: usize): f64 {
  if (weights) return weighBoth(first, second, weights);
  let count: i64 = 0;
  for (const end = first + ROW; first < end; first += 32, second += 32) {
    count += popcnt(load<i64>(first) & load<i64>(second)) + popcnt(load<i64>(first, 8) & load<i64>(second, 8));
    count += popcnt(load<i64>(first, 16) & load<i64>(second, 16));
    count += popcnt(load<i64>(first, 24) & load<i64>(second, 24));
  }
  return <f64>count;
}

function weighBoth(first: usize, second: usize, weights: usize): f64 {
  let sum: f64 = 0;
  for (let at = 0; at < ROW; at += 8) {
    for (let bits = load<u64>(first + at) & load<u64>(second + at); bits; bits &= bits - 1) {
      sum += load<f64>(weights + 64 * at + 8 * <i32>ctz(bits));
    }
  }
  return sum;
}

/** Turns approximate outputs into their differences from the exact ones, and marks the vectors that have any. */
export function findFlips(exact: usize, flips: usize, outputs: i32, valid: usize, wrong: usize): void {
  memory.fill(wrong, 0, ROW);
  for (const end = flips + outputs * ROW; flips < end; flips += ROW, exact += ROW) {
    for (let at = 0; at < ROW; at += 16) {
      const flip = v128.and(v128.xor(v128.load(exact + at), v128.load(flips + at)), v128.load(valid + at));
      v128.store(flips + at, flip);
      v128.store(wrong + at, v128.or(v128.load(wrong + at), flip));
    }
  }
}

function isZero(row: usize): bool {
  for (let at = 0; at < ROW; at += 16) if (v128.any_true(v128.load(row + at))) return false;
  return true;
}

function usedWidth(planes: usize, width: i32): i32 {
  while (width > 0 && isZero(planes + (width - 1) * ROW)) width--;
  return width;
}

/** Writes each vector's number of wrong bits, and returns how many planes that takes. */
export function countFlips(flips: usize, outputs: i32, planes: usize): i32 {
  const width = 32 - clz(outputs);
  memory.fill(planes, 0, width * ROW);
  for (let output = 0; output < outputs; output++, flips += ROW) {
    const end = planes + (32 - clz(output + 1)) * ROW;
    for (let at = 0; at < ROW; at += 16) {
      let carry = v128.load(flips + at);
      if (!v128.any_true(carry)) continue;
      for (let plane = planes + at; plane < end; plane += ROW) {
        const bit = v128.load(plane);
        v128.store(plane, v128.xor(bit, carry));
        carry = v128.and(bit, carry);
      }
    }
  }
  return usedWidth(planes, width);
}

function negateWhere(planes: usize, width: i32, negative: usize, carries: usize): void {
  memory.fill(carries, 0, ROW);
  for (const end = planes + width * ROW; planes < end; planes += ROW) {
    for (let at = 0; at < ROW; at += 16) {
      const bit = v128.load(planes + at);
      const isAboveLowestOne = v128.load(carries + at);
      v128.store(planes + at, v128.xor(bit, isAboveLowestOne));
      v128.store(carries + at, v128.or(isAboveLowestOne, v128.and(bit, v128.load(negative + at))));
    }
  }
}

/** Writes the size and sign of approximate less exact for the word of outputs `bits`, and returns the planes used. */
export function subtract(
  exact: usize,
  flips: usize,
  bits: usize,
  fullWidth: i32,
  signed: bool,
  modular: bool,
  planes: usize,
  negative: usize,
  scratch: usize,
): i32 {
  let width = fullWidth;
  while (width > 0 && isZero(flips + load<i32>(bits + 4 * (width - 1)) * ROW)) width--;
  memory.fill(negative, 0, ROW);
  for (let bit = 0; bit < width; bit++) {
    const offset = load<i32>(bits + 4 * bit) * ROW;
    const plane = planes + bit * ROW;
    const signFlip = i32x4.splat(signed && bit === fullWidth - 1 ? -1 : 0);
    for (let at = 0; at < ROW; at += 16) {
      const flip = v128.load(flips + offset + at);
      const borrow = v128.load(negative + at);
      v128.store(plane + at, v128.xor(flip, borrow));
      v128.store(negative + at, v128.bitselect(v128.xor(v128.load(exact + offset + at), signFlip), borrow, flip));
    }
  }
  // On the circle the difference is a two's complement number of the word's own width.
  if (modular && width === fullWidth) memory.copy(negative, planes + (width - 1) * ROW, ROW);
  negateWhere(planes, width, negative, scratch);
  return usedWidth(planes, width);
}

/** Writes the size of the exact word. */
export function exactSize(exact: usize, bits: usize, width: i32, signed: bool, planes: usize, scratch: usize): void {
  for (let bit = 0; bit < width; bit++) memory.copy(planes + bit * ROW, exact + load<i32>(bits + 4 * bit) * ROW, ROW);
  if (signed) negateWhere(planes, width, exact + load<i32>(bits + 4 * (width - 1)) * ROW, scratch);
}

/** The first vector that has the greatest number. */
export function findLargest(planes: usize, width: i32, leaders: usize): i32 {
  memory.fill(leaders, 255, ROW);
  for (let bit = width - 1; bit >= 0; bit--) {
    const plane = planes + bit * ROW;
    let any = i32x4.splat(0);
    for (let at = 0; at < ROW; at += 16) {
      any = v128.or(any, v128.and(v128.load(leaders + at), v128.load(plane + at)));
    }
    if (!v128.any_true(any)) continue;
    for (let at = 0; at < ROW; at += 16) {
      v128.store(leaders + at, v128.and(v128.load(leaders + at), v128.load(plane + at)));
    }
  }
  let at = 0;
  while (load<u32>(leaders + at) === 0) at += 4;
  return 8 * at + ctz(load<i32>(leaders + at));
}

/** Leaves only each number's highest bit. */
export function keepHighestBit(planes: usize, width: i32, seen: usize): void {
  memory.fill(seen, 0, ROW);
  for (let bit = width - 1; bit >= 0; bit--) {
    const plane = planes + bit * ROW;
    for (let at = 0; at < ROW; at += 16) {
      const highest = v128.andnot(v128.load(plane + at), v128.load(seen + at));
      v128.store(plane + at, highest);
      v128.store(seen + at, v128.or(v128.load(seen + at), highest));
    }
  }
}
