// AssemblyScript.
import { transpose } from "./transpose";

/** Four streams of sfc32, one in each lane. The state is four v128s. */
export function fillRandom(state: usize, out: usize, bytes: usize): void {
  let a = v128.load(state);
  let b = v128.load(state, 16);
  let c = v128.load(state, 32);
  let counter = v128.load(state, 48);
  const one = i32x4.splat(1);
  for (const end = out + bytes; out < end; out += 16) {
    const result = i32x4.add(i32x4.add(a, b), counter);
    counter = i32x4.add(counter, one);
    a = v128.xor(b, i32x4.shr_u(b, 9));
    b = i32x4.add(c, i32x4.shl(c, 3));
    c = i32x4.add(v128.or(i32x4.shl(c, 21), i32x4.shr_u(c, 11)), result);
    v128.store(out, result);
  }
  v128.store(state, a);
  v128.store(state, b, 16);
  v128.store(state, c, 32);
  v128.store(state, counter, 48);
}

/** Draws numbers of `bits` bits from an alias table (pairs of threshold and alias) into as many consecutive rows. */
export function fillFromTable(state: usize, table: usize, bits: i32, rows: usize, bytes: i32, block: usize): void {
  const mask = <u32>((1 << bits) - 1);
  for (let offset = 0; offset < bytes; offset += 16) {
    fillRandom(state, block, 512);
    for (let at = block; at < block + 512; at += 4) {
      const random = load<u32>(at);
      const entry = table + 8 * (random & mask);
      store<u32>(at, select<u32>(random & mask, load<u32>(entry, 4), random >>> bits < load<u32>(entry)));
    }
    transpose(block);
    for (let bit = 0; bit < bits; bit++) v128.store(rows + bit * bytes + offset, v128.load(block + 16 * bit));
  }
}
