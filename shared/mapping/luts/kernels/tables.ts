// AssemblyScript. Evaluating truth tables on blocks of 128 vectors, and fitting them to signatures.
import { allocate, spend } from "./memory";
import { List, Lut, SIGNATURE_AT, SIGNATURE_BYTES } from "./network";

/** The values of the 16 functions of a LUT's first two fanins. */
let pairFunctions: i32 = 0;
/** For each minterm: its vectors in the block in hand, and where the target was seen as 0 and as 1. */
let minterms: i32 = 0;
const SEEN_ZERO = 1024;
const SEEN_ONE = 2048;

/** The last `fit`, and the minterms that it saw. */
export let fitted: u64 = 0;
export let fittedMinterms: u64 = 0;

export function placeTables(): void {
  pairFunctions = allocate(256);
  minterms = allocate(3072);
  v128.store(pairFunctions, i32x4.splat(-1), 240);
}

function valuesOf(fanins: List, pin: i32, at: i32): v128 {
  return v128.load(changetype<i32>(fanins.at(pin)) + at);
}

/** The table's values on the block that lies `at` bytes into each fanin. */
export function evaluate(table: u64, fanins: List, at: i32): v128 {
  const a = valuesOf(fanins, 0, at);
  const b = valuesOf(fanins, 1, at);
  const functions = pairFunctions;
  v128.store(functions, v128.not(v128.or(a, b)), 16);
  v128.store(functions, v128.andnot(a, b), 32);
  v128.store(functions, v128.not(b), 48);
  v128.store(functions, v128.andnot(b, a), 64);
  v128.store(functions, v128.not(a), 80);
  v128.store(functions, v128.xor(a, b), 96);
  v128.store(functions, v128.not(v128.and(a, b)), 112);
  v128.store(functions, v128.and(a, b), 128);
  v128.store(functions, v128.not(v128.xor(a, b)), 144);
  v128.store(functions, a, 160);
  v128.store(functions, v128.or(a, v128.not(b)), 176);
  v128.store(functions, b, 192);
  v128.store(functions, v128.or(b, v128.not(a)), 208);
  v128.store(functions, v128.or(a, b), 224);
  const c = valuesOf(fanins, 2, at);
  const d = valuesOf(fanins, 3, at);
  const e = valuesOf(fanins, 4, at);
  const f = valuesOf(fanins, 5, at);
  let result = i32x4.splat(0);
  for (let quarter = 0; quarter < 4; quarter++, table >>= 16) {
    const bits = i32(table);
    const low = v128.bitselect(v128.load(functions + (bits & 0xf0)), v128.load(functions + ((bits << 4) & 0xf0)), c);
    const high = v128.bitselect(
      v128.load(functions + ((bits >> 8) & 0xf0)),
      v128.load(functions + ((bits >> 4) & 0xf0)),
      c,
    );
    const elsewhere = v128.or(v128.xor(e, i32x4.splat(-(quarter & 1))), v128.xor(f, i32x4.splat(-(quarter >> 1))));
    result = v128.or(result, v128.andnot(v128.bitselect(high, low, d), elsewhere));
  }
  return result;
}

export function simulate(lut: Lut): void {
  for (let at: i32 = 0; at < SIGNATURE_BYTES; at += 16) {
    v128.store(lut.signature + at, evaluate(lut.table, lut.fanins, SIGNATURE_AT + at));
  }
}

/** The minterms where a variable is 1. */
export function variableTable(variable: i32): u64 {
  return (u64(-1) / ((u64(1) << (1 << variable)) + 1)) << (1 << variable);
}

export function flipVariable(table: u64, variable: i32): u64 {
  const ones = variableTable(variable);
  return ((table & ones) >> (1 << variable)) | ((table & ~ones) << (1 << variable));
}

/** A minterm, with every value of the variables beyond `size`. */
export function mintermTable(minterm: i32, size: i32): u64 {
  return size === 6 ? u64(1) << minterm : (u64(-1) / ((u64(1) << (1 << size)) - 1)) << minterm;
}

/** The minterm of the lowest vector in `vectors`, a block that lies `at` bytes into each fanin. */
function firstMinterm(vectors: v128, fanins: List, at: i32): i32 {
  const low: u64 = i64x2.extract_lane(vectors, 0);
  const high: u64 = i64x2.extract_lane(vectors, 1);
  const bit = low ? <i32>ctz(low) : 64 + <i32>ctz(high);
  let minterm = 0;
  for (let pin = 0; pin < fanins.size; pin++) {
    minterm |= ((i32(load<u8>(changetype<i32>(fanins.at(pin)) + at + (bit >> 3))) >> (bit & 7)) & 1) << pin;
  }
  return minterm;
}

/** A minterm that is not decided copies a neighbour, which keeps the function simple. */
export function completed(table: u64, decided: u64): u64 {
  for (let variable = 5; variable >= 0; variable--) {
    const copying = flipVariable(decided, variable) & ~decided;
    table |= flipVariable(table, variable) & copying;
    decided |= copying;
  }
  return table;
}

/** Whether the signature at `target` is a function of the leaves on the vectors at `care`. Leaves it in `fitted`. */
export function fit(leaves: List, target: i32, care: i32): bool {
  const end = minterms + (16 << leaves.size);
  spend(100 + (20 << leaves.size));
  memory.fill(minterms + SEEN_ZERO, 0, 2048);
  for (let at: i32 = 0; at < SIGNATURE_BYTES; at += 16) {
    v128.store(minterms, v128.load(care + at));
    for (let pin = 0; pin < leaves.size; pin++) {
      const values = v128.load(leaves.at(pin).signature + at);
      for (let mask = minterms, last = minterms + (16 << pin); mask < last; mask += 16) {
        v128.store(mask + (16 << pin), v128.and(v128.load(mask), values));
        v128.store(mask, v128.andnot(v128.load(mask), values));
      }
    }
    const values = v128.load(target + at);
    for (let mask = minterms; mask < end; mask += 16) {
      v128.store(mask, v128.or(v128.load(mask, SEEN_ZERO), v128.andnot(v128.load(mask), values)), SEEN_ZERO);
      v128.store(mask, v128.or(v128.load(mask, SEEN_ONE), v128.and(v128.load(mask), values)), SEEN_ONE);
    }
  }
  let zeros: u64 = 0;
  let ones: u64 = 0;
  for (let minterm = 0; minterm < 1 << leaves.size; minterm++) {
    zeros |= u64(v128.any_true(v128.load(minterms + 16 * minterm, SEEN_ZERO))) << minterm;
    ones |= u64(v128.any_true(v128.load(minterms + 16 * minterm, SEEN_ONE))) << minterm;
  }
  const repeat = mintermTable(0, leaves.size);
  fittedMinterms = (zeros | ones) * repeat;
  fitted = completed(ones * repeat, fittedMinterms);
  return (zeros & ones) === 0;
}

// Apart, because the compiler warns of a `v128` parameter in an exported declaration.
export { firstMinterm };
