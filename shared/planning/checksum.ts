// The sum of a convolution's outputs, predicted cheaply from its inputs (Marty, Yuki and Derrien, 2020).
import { InputError } from "../base/input-error.ts";

/** The part of a layer that is computed and checked at once. Rows and columns are those of an output plane. */
export interface TileShape {
  readonly inputs: number;
  readonly outputs: number;
  readonly rows: number;
  readonly columns: number;
  readonly kernel: number;
  readonly stride: number;
  readonly dataBits: number;
  readonly weightBits: number;
}

/** Whole numbers: `data` by input channel, row and column; `weights` by output channel, input channel, row and column. */
export interface Tile {
  readonly shape: TileShape;
  readonly data: ArrayLike<number>;
  readonly weights: ArrayLike<number>;
}

const bitsToCount = (count: number) => (count > 1 ? (count - 1).toString(2).length : 0);

/** The sides of an input plane, padding included. */
export function planeOf({ rows, columns, kernel, stride }: TileShape) {
  return { height: kernel + stride * (rows - 1), width: kernel + stride * (columns - 1) };
}

export function checksumCost({ inputs, outputs, rows, columns, kernel, stride, dataBits, weightBits }: TileShape) {
  const [taps, results] = [inputs * kernel ** 2, outputs * rows * columns];
  const direct = Math.min(stride, kernel);
  const groupAdditions = direct ** 2 * rows * columns + 2 * (kernel - direct) * (direct * rows + kernel * columns);
  const outputBits = dataBits + weightBits + bitsToCount(taps);
  return {
    outputBits,
    groupBits: dataBits + bitsToCount(rows * columns),
    weightSumBits: weightBits + bitsToCount(outputs),
    checksumBits: outputBits + bitsToCount(results),
    multiplyAdds: taps * results,
    checkAdditions: results + taps * outputs + inputs * groupAdditions,
    checkMultiplications: taps,
  };
}

/** The convolution runs in doubles, which are exact up to 53 bits. Checksums are wider, and use big integers. */
export function checkComputable(shape: TileShape): void {
  const { outputBits, groupBits, weightSumBits } = checksumCost(shape);
  const { height, width } = planeOf(shape);
  const { inputs, outputs, rows, columns, kernel } = shape;
  if (Math.max(outputBits, groupBits, weightSumBits) > 53) {
    throw new InputError(`outputs of up to 53 bits can be simulated, but this tile's have ${outputBits}`);
  }
  if (Math.max(inputs * height * width, outputs * rows * columns, inputs * outputs * kernel ** 2) > 2 ** 24) {
    throw new InputError("this tile is too large to simulate: data, weights and outputs may have 2^24 words each");
  }
}

/** Where each weight of a filter meets the data, for the first output. */
export function tapOffsets(shape: TileShape): Int32Array {
  const { height, width } = planeOf(shape);
  const { inputs, kernel } = shape;
  return Int32Array.from({ length: inputs * kernel ** 2 }, (_, tap) => {
    const row = Math.floor(tap / kernel);
    return (Math.floor(row / kernel) * height + (row % kernel)) * width + (tap % kernel);
  });
}

/** How far the window of an output is from that of the first. */
export function windowOffset(shape: TileShape, output: number): number {
  const { rows, columns, stride } = shape;
  return stride * ((Math.floor(output / columns) % rows) * planeOf(shape).width + (output % columns));
}

/** By output channel, row and column. */
export function convolve({ shape, data, weights }: Tile): Float64Array {
  const taps = tapOffsets(shape);
  const perChannel = shape.rows * shape.columns;
  return new Float64Array(shape.outputs * perChannel).map((_, output) => {
    const [window, filter] = [windowOffset(shape, output), Math.floor(output / perChannel) * taps.length];
    let sum = 0;
    for (let tap = 0; tap < taps.length; tap++) sum += data[window + taps[tap]] * weights[filter + tap];
    return sum;
  });
}

/** For each weight of a filter, the sum of the data that it meets. Groups a stride apart differ only at their edges. */
export function inputGroups({ shape, data }: Tile): Float64Array {
  const { rows, columns, kernel, stride } = shape;
  const down = stride * planeOf(shape).width;
  const line = (start: number, step: number, count: number) => {
    let sum = 0;
    for (let index = 0; index < count; index++) sum += data[start + index * step];
    return sum;
  };
  const taps = tapOffsets(shape);
  const groups = new Float64Array(taps.length);
  taps.forEach((start, tap) => {
    if (Math.floor(tap / kernel) % kernel >= stride) {
      const gained = line(start + (rows - 1) * down, stride, columns) - line(start - down, stride, columns);
      groups[tap] = groups[tap - stride * kernel] + gained;
    } else if (tap % kernel >= stride) {
      const gained = line(start + (columns - 1) * stride, down, rows) - line(start - stride, down, rows);
      groups[tap] = groups[tap - stride] + gained;
    } else for (let row = 0; row < rows; row++) groups[tap] += line(start + row * down, stride, columns);
  });
  return groups;
}

/** The products whose sum is the input checksum. */
export function checksumTerms(tile: Tile): bigint[] {
  const groups = inputGroups(tile);
  return Array.from(groups, (group, tap) => {
    let weightSum = 0;
    for (let filter = 0; filter < tile.shape.outputs; filter++) weightSum += tile.weights[filter * groups.length + tap];
    return BigInt(group) * BigInt(weightSum);
  });
}

export function checksumOf(words: Iterable<number | bigint>): bigint {
  let sum = 0n;
  for (const word of words) sum += BigInt(word);
  return sum;
}
