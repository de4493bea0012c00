import { NetworkBuilder } from "../../circuit/builder.ts";
import type { Network, Signal } from "../../circuit/network.ts";
import type { Factorisation } from "./factorise.ts";

export interface Compressor {
  readonly inputCount: number;
  /** The input vectors that can occur, and the factors' values on each. Other vectors are free. */
  readonly vectors: readonly number[];
  readonly codes: readonly number[];
  /** The outputs whose complement was factorised, as bits. */
  readonly inverted: number;
  /** The most multiplexers to spend. */
  readonly maxChoices: number;
}

/** The compressor as decision trees, followed by the decompressor. Nothing if the trees grow too large. */
export function synthesise(compressor: Compressor, { degree, columns }: Factorisation): Network | undefined {
  const { inputCount, vectors, codes, inverted } = compressor;
  const builder = new NetworkBuilder(inputCount);
  let choicesLeft = compressor.maxChoices;

  /** Logic over the inputs up to `last` that is 1 on `ones` and 0 on `zeros`. */
  const decide = (ones: readonly number[], zeros: readonly number[], last: number): Signal => {
    if (ones.length === 0 || zeros.length === 0 || choicesLeft < 0) return builder.constant(ones.length > 0);
    const inputs = (2 << last) - 1;
    const same = alwaysOne(ones) & alwaysZero(zeros) & inputs;
    const opposite = alwaysZero(ones) & alwaysOne(zeros) & inputs;
    if (same) return 31 - Math.clz32(same);
    if (opposite) return builder.not(31 - Math.clz32(opposite));

    const below = inputs >> 1;
    const rests = new Set(ones.map((vector) => vector & below));
    if (!zeros.some((vector) => rests.has(vector & below))) return decide(ones, zeros, last - 1);
    const branch = (value: number) => {
      const within = (vector: number) => ((vector >> last) & 1) === value;
      return decide(ones.filter(within), zeros.filter(within), last - 1);
    };
    choicesLeft--;
    return builder.mux(last, branch(0), branch(1));
  };

  const factors = Array.from({ length: degree }, (_, factor) => {
    const where = (value: number) => vectors.filter((_, at) => ((codes[at] >> factor) & 1) === value);
    return decide(where(1), where(0), inputCount - 1);
  });
  if (choicesLeft < 0) return undefined;
  const outputs = columns.map(({ gate, mask }, output) => {
    const terms = factors.filter((_, factor) => (mask >> factor) & 1);
    const sum = terms.reduce((left, right) => builder[gate](left, right), builder.constant(false));
    return (inverted >> output) & 1 ? builder.not(sum) : sum;
  });
  return builder.build(outputs);
}

const alwaysOne = (vectors: readonly number[]) => vectors.reduce((bits, vector) => bits & vector, -1);
const alwaysZero = (vectors: readonly number[]) => vectors.reduce((bits, vector) => bits & ~vector, -1);
