import type { Word } from "../../circuit/circuit.ts";
import { countOnes, firstVectorOf } from "../../simulation/vectors.ts";

export type SignalRows = readonly Uint32Array[];

/** A word's results count as small below a size that at most this share of them are under. */
const RARITY = 1 / 256;
/** From this many leading zeros on, an operand is left to the sample that makes operands small. */
const COVERED_ZEROS = 14;

/** For each bit of a word's size from the top down, the vectors in one element of the rows where it is set. */
function sizeBit({ bits, signed }: Word, rows: SignalRows, place: number, at: number): number {
  const top = bits.length - 1;
  return signed ? rows[bits[top - 1 - place]][at] ^ rows[bits[top]][at] : rows[bits[top - place]][at];
}

const sizeWidth = ({ bits, signed }: Word) => bits.length - Number(signed);

/** The vectors in one element of the rows whose word has at least this many leading zeros. */
function withZeros(word: Word, zeros: number, rows: SignalRows, at: number): number {
  let vectors = -1;
  for (let place = 0; place < zeros && vectors !== 0; place++) vectors &= ~sizeBit(word, rows, place, at);
  return vectors;
}

/** Classifies vectors by how small, and so how rare, their exact results are. */
export class SmallResultClassifier {
  /** The words that are seldom small, each with the leading zeros that make it so. */
  readonly rareWords: readonly { readonly word: Word; readonly zeros: number }[];
  private readonly operands: readonly Word[];

  /** `usual` holds the outputs on a plain sample. */
  constructor(words: readonly Word[], operands: readonly Word[], usual: SignalRows) {
    this.operands = operands.filter((operand) => sizeWidth(operand) >= COVERED_ZEROS);
    this.rareWords = words.flatMap((word) => {
      for (let zeros = 1; zeros <= sizeWidth(word); zeros++) {
        const small = usual[0].map((_, at) => withZeros(word, zeros, usual, at));
        if (countOnes(small) <= RARITY * 32 * small.length) return { word, zeros };
      }
      return [];
    });
  }

  /** The vectors with an operand that is very small. */
  coveredIn(inputs: SignalRows): Uint32Array {
    return inputs[0].map((_, at) =>
      this.operands.reduce((covered, operand) => covered | withZeros(operand, COVERED_ZEROS, inputs, at), 0),
    );
  }

  /** For each vector, 1 for a result that is just small, and 1 more for each halving; 0 for the rest and the covered. */
  depthsOf(outputs: SignalRows, covered: Uint32Array): Uint32Array {
    const depths = new Uint32Array(32 * covered.length);
    for (const { word, zeros } of this.rareWords) {
      const width = sizeWidth(word);
      for (let at = 0; at < covered.length; at++) {
        let small = withZeros(word, zeros, outputs, at) & ~covered[at];
        for (let place = zeros; small !== 0; place++) {
          const ending = place < width ? small & sizeBit(word, outputs, place, at) : small;
          small &= ~ending;
          for (let left = ending; left !== 0; left &= left - 1) {
            const vector = 32 * at + firstVectorOf(left);
            depths[vector] = Math.max(depths[vector], place - zeros + 1);
          }
        }
      }
    }
    return depths;
  }
}
