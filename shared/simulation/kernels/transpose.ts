// AssemblyScript.

/** Transposes four 32 x 32 bit matrices in place, one in each lane of 32 consecutive v128s. */
export function transpose(block: usize): void {
  for (let shift = 16, bits = 0xffff; shift > 0; shift >>= 1, bits ^= bits << shift) {
    const mask = i32x4.splat(bits);
    for (let index = 0; index < 32; index = (index + shift + 1) & ~shift) {
      const lowAt = block + 16 * index;
      const highAt = lowAt + 16 * shift;
      const low = v128.load(lowAt);
      const high = v128.load(highAt);
      const swapped = v128.and(v128.xor(i32x4.shr_u(low, shift), high), mask);
      v128.store(lowAt, v128.xor(low, i32x4.shl(swapped, shift)));
      v128.store(highAt, v128.xor(high, swapped));
    }
  }
}
