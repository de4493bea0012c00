// The 8 x 8 discrete cosine transform.

const basis = (k: number, n: number) => ((k === 0 ? Math.SQRT1_2 : 1) / 2) * Math.cos(((2 * n + 1) * k * Math.PI) / 16);
const ORTHONORMAL = Array.from({ length: 8 }, (_, k) => Array.from({ length: 8 }, (_, n) => basis(k, n)));

/** The fraction bits of `DCT_MATRIX`, whose entries fit 8 signed bits. */
export const DCT_BITS = 8;
export const DCT_MATRIX = ORTHONORMAL.map((row) => row.map((value) => Math.round(value * 2 ** DCT_BITS)));

/** Whole-number coefficients of 64 pixels less 128, row by row, as an encoder makes them before it quantises. */
export function forwardDct(pixels: readonly number[]): number[] {
  const transposedPass = (block: readonly number[]) =>
    block.map((_, at) => ORTHONORMAL[at >> 3].reduce((sum, factor, n) => sum + factor * block[8 * (at & 7) + n], 0));
  return transposedPass(transposedPass(pixels.map((pixel) => pixel - 128))).map(Math.round);
}
