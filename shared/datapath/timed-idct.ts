// The 8 x 8 inverse DCT on one multiply-accumulate unit whose ripple adder is under-volted, after He, Gerstlauer and
// Orshansky. It computes what the built-in graph does, for as long as the adder meets its clock.
import { clamp } from "../base/numbers.ts";
import type { Technique } from "./choices.ts";
import { DCT_BITS, DCT_MATRIX } from "./dct.ts";
import type { Feed } from "./feed.ts";
import { slowdownAt } from "./ripple.ts";

export interface IdctDesign {
  readonly volts: number;
  readonly techniques: readonly Technique[];
  /** Under `width`, terms of this frequency and above keep only `narrowBits` of their sums. */
  readonly boundary: number;
  readonly narrowBits: number;
}

const ADDER_BITS = 24;
const DATA_BITS = 16;
/** Beside another technique, `time` doubles the cycles of only the lowest frequencies. */
const DOUBLED_IN_COMBINATION = 2;

const signExtended = (value: number, bits: number) => (value << (32 - bits)) >> (32 - bits);

/** The sum's low `bits`, when carries start at 0 and have time for so many stages. */
export function lateSum(a: number, b: number, stages: number, bits: number): number {
  let carries = 0;
  for (let stage = 1; stage <= stages; stage++) {
    const next = ((a & b) | ((a ^ b) & carries)) << 1;
    if (next === carries) break;
    carries = next;
  }
  return signExtended(a ^ b ^ carries, bits);
}

/** How an addition is done. */
interface Slot {
  readonly cycles: number;
  readonly bits: number;
}

/** The additions of one dot product: a slot for each frequency, and one that joins the two signs' totals. */
interface Schedule {
  readonly terms: readonly { readonly k: number; readonly slot: Slot }[];
  readonly join?: Slot;
}

const EIGHT = [...DCT_MATRIX.keys()];

/** A schedule for each line of each step, and the period as a share of the plain design's: the total time is fixed. */
export function scheduleOf({ techniques, boundary, narrowBits }: IdctDesign): { steps: Schedule[][]; period: number } {
  const doubled = !techniques.includes("time") ? 0 : techniques.length > 1 ? DOUBLED_IN_COMBINATION : 8;
  const slotAt = (frequency: number, slowBelow: number): Slot => {
    if (techniques.includes("width") && frequency >= boundary) return { cycles: 1, bits: narrowBits };
    return { cycles: frequency < slowBelow ? 2 : 1, bits: ADDER_BITS };
  };
  const line = (frequency: number, slowBelow: number): Schedule => ({
    // Narrow additions come first, while the sum is still small.
    terms: EIGHT.map((k) => ({ k, slot: slotAt(Math.max(k, frequency), slowBelow) })).sort(
      (a, b) => a.slot.bits - b.slot.bits,
    ),
    join: techniques.includes("sign") ? slotAt(frequency, 8) : undefined,
  });
  const steps = [EIGHT.map((column) => line(column, doubled)), EIGHT.map(() => line(0, 0))];
  const slots = steps.flat().flatMap(({ terms, join }) => terms.map(({ slot }) => slot).concat(join ?? []));
  return { steps, period: 128 / slots.reduce((sum, { cycles }) => sum + cycles, 0) };
}

/** The 64 pixels of each block. At the nominal voltage, the plain design's clock just fits its adder. */
export function timedIdct({ columns, count }: Feed, design: IdctDesign): Float64Array[] {
  const { steps, period } = scheduleOf(design);
  const stages = (ADDER_BITS * period) / slowdownAt(design.volts) + 1e-9;
  const add = (a: number, b: number, { cycles, bits }: Slot) => lateSum(a, b, cycles * stages, bits);
  /** The rounding and the `offset` ride on the first product, which keeps the sums of step 2 well above 0. */
  const transform = (values: readonly number[], { terms, join }: Schedule, offset: number) =>
    EIGHT.map((n) => {
      const totals = [0, 0];
      for (const { k, slot } of terms) {
        const product = DCT_MATRIX[k][n] * values[k] + (k === 0 ? (offset + 0.5) * 2 ** DCT_BITS : 0);
        const side = Number(join !== undefined && product < 0);
        totals[side] = add(totals[side], product, slot);
      }
      return signExtended((join ? add(totals[0], totals[1], join) : totals[0]) >> DCT_BITS, DATA_BITS);
    });
  const pixels = columns.map(() => new Float64Array(count));
  for (let block = 0; block < count; block++) {
    const lines = EIGHT.map((column) => EIGHT.map((row) => columns[8 * row + column].at(block)));
    const halfway = lines.map((line, column) => transform(line, steps[0][column], 0));
    for (const row of EIGHT) {
      const line = halfway.map((values) => values[row]);
      for (const [column, value] of transform(line, steps[1][row], 128).entries()) {
        pixels[8 * row + column][block] = clamp(value, 0, 255);
      }
    }
  }
  return pixels;
}
