// AssemblyScript. The conflicts of a set of signals: its minterms on which a target signature takes both values.
import { allocate, spend } from "./memory";
import { List, Lut } from "./network";

/** A conflict is a mask over this much of a signature. */
export const MASK_BYTES = 64;
const MAX_CONFLICTS = 64;

@unmanaged
export class Conflicts {
  count: i32;
  /** The address of the target's signature. */
  target: i32;

  mask(index: i32): i32 {
    return changetype<i32>(this) + MASK_BYTES * (index + 1);
  }

  /** Those that are left when `from` is split by one more signal. */
  split(from: Conflicts, signal: Lut): void {
    this.count = 0;
    this.target = from.target;
    spend(14 * from.count);
    for (let index = 0; index < from.count; index++) {
      this.keepHalf(from.mask(index), signal.signature, i32x4.splat(0));
      this.keepHalf(from.mask(index), signal.signature, i32x4.splat(-1));
    }
  }

  /** Whether the signal splits each conflict as the target does, so that none would be left. */
  areSolvedBy(signal: Lut): bool {
    for (let index = 0; index < this.count; index++) {
      const mask = this.mask(index);
      let different = i32x4.splat(0);
      let equal = i32x4.splat(0);
      for (let at: i32 = 0; at < MASK_BYTES; at += 16) {
        const difference = v128.xor(v128.load(signal.signature + at), v128.load(this.target + at));
        different = v128.or(different, v128.and(v128.load(mask + at), difference));
        equal = v128.or(equal, v128.andnot(v128.load(mask + at), difference));
      }
      if (v128.any_true(different) && v128.any_true(equal)) return false;
    }
    return true;
  }

  keepHalf(mask: i32, values: i32, flip: v128): void {
    const half = this.mask(this.count);
    let ones = i32x4.splat(0);
    let zeros = i32x4.splat(0);
    for (let at: i32 = 0; at < MASK_BYTES; at += 16) {
      const vectors = v128.and(v128.load(mask + at), v128.xor(v128.load(values + at), flip));
      v128.store(half + at, vectors);
      ones = v128.or(ones, v128.and(vectors, v128.load(this.target + at)));
      zeros = v128.or(zeros, v128.andnot(vectors, v128.load(this.target + at)));
    }
    this.count += i32(v128.any_true(ones)) & i32(v128.any_true(zeros));
  }
}

let scratch = changetype<Conflicts>(0);

export function newConflicts(): Conflicts {
  return changetype<Conflicts>(allocate(MASK_BYTES * (MAX_CONFLICTS + 2)));
}

export function placeConflicts(): void {
  scratch = newConflicts();
}

export function findConflicts(result: Conflicts, signals: List, target: i32, care: i32): void {
  let from = signals.size & 1 ? scratch : result;
  from.count = 0;
  from.target = target;
  from.keepHalf(care, care, i32x4.splat(0));
  for (let index = 0; index < signals.size; index++) {
    const to = from === result ? scratch : result;
    to.split(from, signals.at(index));
    from = to;
  }
}
