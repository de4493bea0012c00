// How samples reach a datapath's inputs, how its outputs become a picture again, and how good that is.
import { clamp } from "../base/numbers.ts";
import type { InputDistribution } from "../simulation/distribution.ts";
import { rowsOf, type WordValues } from "./columns.ts";
import { forwardDct } from "./dct.ts";
import type { Datapath } from "./graph.ts";
import type { Picture } from "./picture.ts";
import type { Samples } from "./samples.ts";

/** For each output, its value in each vector. */
export type Results = readonly Float64Array[];

export interface Feed {
  readonly count: number;
  /** One for each input. */
  readonly columns: readonly WordValues[];
  /** The results in the shape of the samples, where there is one result for each. */
  arrange?(results: Results): Picture;
}

export function feedOf({ graph, inputs, outputs }: Datapath, samples: Samples): Feed {
  const { planes, rows, columns, values } = samples;
  const columnsOf = (at: (input: number, vector: number) => number) =>
    inputs.map(({ width, signed }, input) => ({ width, signed, at: (vector: number) => at(input, vector) }));
  if (samples.kind === "vectors")
    return { count: rows, columns: columnsOf((input, row) => values[row * columns + input]) };

  const [high, wide] = [graph.rows, inputs.length / graph.rows];
  const slides = graph.feed === "slide";
  const [down, across] = slides ? [1, 1] : [high, wide];
  const [stepsDown, stepsAcross] = [Math.ceil(rows / down), Math.ceil(columns / across)];
  // A sliding window of one row ends at its sample, as a filter's does. Any other is centred on it.
  const [above, before] = !slides ? [0, 0] : high === 1 ? [0, wide - 1] : [high >> 1, wide >> 1];
  const within = (index: number, length: number) => clamp(index, 0, length - 1);
  const sampleAt = (input: number, vector: number) => {
    const line = Math.floor(vector / stepsAcross);
    const row = (line % stepsDown) * down + Math.floor(input / wide) - above;
    const column = (vector % stepsAcross) * across + (input % wide) - before;
    if (samples.kind === "signal" && column !== within(column, columns)) return 0;
    return values[(Math.floor(line / stepsDown) * rows + within(row, rows)) * columns + within(column, columns)];
  };
  const count = planes * stepsDown * stepsAcross;
  const arrange = (results: Results): Picture => ({
    ...samples,
    values: new Float64Array(values.length).map((_, at) => {
      const [plane, row, column] = [Math.floor(at / columns / rows), Math.floor(at / columns) % rows, at % columns];
      const vector = (plane * stepsDown + Math.floor(row / down)) * stepsAcross + Math.floor(column / across);
      return results[(row % down) * across + (column % across)][vector];
    }),
  });
  const shape = { count, arrange: outputs.length === down * across ? arrange : undefined };
  if (graph.feed !== "dct") return { ...shape, columns: columnsOf(sampleAt) };
  const coefficients = new Int16Array(64 * count);
  for (let block = 0; block < count; block++) {
    coefficients.set(forwardDct(inputs.map((_, input) => sampleAt(input, block))), 64 * block);
  }
  return { ...shape, columns: columnsOf((input, block) => coefficients[64 * block + input]) };
}

/** Keeps the recorded inputs of a study to 2 MiB. */
const RECORDED_BITS = 2 ** 24;

/** The vectors of a feed as a distribution: all of them, or as many as fit, spread evenly. */
export function recordedInputs({ count, columns }: Feed): InputDistribution & { readonly count: number } {
  const kept = Math.min(count, Math.floor(RECORDED_BITS / columns.reduce((bits, { width }) => bits + width, 0)));
  const thinned = (column: WordValues) => ({
    ...column,
    at: (index: number) => column.at(Math.floor((index * count) / kept)),
  });
  return { kind: "recorded", count: kept, rows: columns.flatMap((column) => rowsOf(thinned(column), kept)) };
}

export interface Quality {
  readonly mse: number;
  readonly largestError: number;
  /** In dB, and infinite without error. */
  readonly snr: number;
  readonly psnr: number;
}

export function qualityOf(
  exact: readonly ArrayLike<number>[],
  results: readonly ArrayLike<number>[],
  peak: number,
): Quality {
  let [signal, noise, largestError] = [0, 0, 0];
  exact.forEach((values, output) => {
    for (let at = 0; at < values.length; at++) {
      const error = Math.abs(results[output][at] - values[at]);
      const size = Number.isNaN(error) ? Number.POSITIVE_INFINITY : error;
      signal += values[at] ** 2;
      noise += size ** 2;
      largestError = Math.max(largestError, size);
    }
  });
  const count = exact.length * exact[0].length;
  const decibels = (power: number) => (noise === 0 ? Number.POSITIVE_INFINITY : 10 * Math.log10(power / noise));
  return { mse: noise / count, largestError, snr: decibels(signal), psnr: decibels(count * peak ** 2) };
}
