// AssemblyScript. A row holds one signal, a bit for each vector; its length is a multiple of 64 bytes.

// The codes of `Operation` in ../gate-program.ts.
const CONSTANT = 0;
const AND = 1;
const XOR = 2;
const OPERATION_MASK = 3;
const INVERT_A = 2;
const INVERT_B = 3;
const INVERT_RESULT = 4;

/** A step is its code, then the rows of its result and of three operands. */
export const STEP_BYTES = 20;

function maskOf(code: i32, bit: i32): v128 {
  return i32x4.splat(-((code >> bit) & 1));
}

function and(out: usize, a: usize, b: usize, bytes: usize, flipA: v128, flipB: v128, flip: v128): void {
  // Unrolled by hand: the engine does not, and the loop's own cost would equal that of the logic.
  for (const end = out + bytes; out < end; out += 64, a += 64, b += 64) {
    const first = v128.and(v128.xor(v128.load(a), flipA), v128.xor(v128.load(b), flipB));
    const second = v128.and(v128.xor(v128.load(a, 16), flipA), v128.xor(v128.load(b, 16), flipB));
    const third = v128.and(v128.xor(v128.load(a, 32), flipA), v128.xor(v128.load(b, 32), flipB));
    const fourth = v128.and(v128.xor(v128.load(a, 48), flipA), v128.xor(v128.load(b, 48), flipB));
    v128.store(out, v128.xor(first, flip));
    v128.store(out, v128.xor(second, flip), 16);
    v128.store(out, v128.xor(third, flip), 32);
    v128.store(out, v128.xor(fourth, flip), 48);
  }
}

function xor(out: usize, a: usize, b: usize, bytes: usize, flip: v128): void {
  for (const end = out + bytes; out < end; out += 32, a += 32, b += 32) {
    v128.store(out, v128.xor(v128.xor(v128.load(a), v128.load(b)), flip));
    v128.store(out, v128.xor(v128.xor(v128.load(a, 16), v128.load(b, 16)), flip), 16);
  }
}

function mux(out: usize, a: usize, b: usize, select: usize, bytes: usize, flipA: v128, flipB: v128): void {
  for (const end = out + bytes; out < end; out += 32, a += 32, b += 32, select += 32) {
    const first = v128.bitselect(v128.xor(v128.load(b), flipB), v128.xor(v128.load(a), flipA), v128.load(select));
    const whenOne = v128.xor(v128.load(b, 16), flipB);
    const second = v128.bitselect(whenOne, v128.xor(v128.load(a, 16), flipA), v128.load(select, 16));
    v128.store(out, first);
    v128.store(out, second, 16);
  }
}

export function execute(code: i32, out: usize, a: usize, b: usize, select: usize, bytes: usize): void {
  const flip = maskOf(code, INVERT_RESULT);
  const operation = code & OPERATION_MASK;
  if (operation === AND) and(out, a, b, bytes, maskOf(code, INVERT_A), maskOf(code, INVERT_B), flip);
  else if (operation === XOR) xor(out, a, b, bytes, flip);
  else if (operation === CONSTANT) memory.fill(out, <u8>-((code >> INVERT_RESULT) & 1), bytes);
  else mux(out, a, b, select, bytes, v128.xor(maskOf(code, INVERT_A), flip), v128.xor(maskOf(code, INVERT_B), flip));
}
