// PNG files, read and written.
import { PNG } from "pngjs";
import { InputError } from "../base/input-error.ts";
import { messageOf } from "../base/message.ts";
import type { Range } from "./graph.ts";

export interface Picture {
  /** 3 for colour, and else 1. */
  readonly planes: number;
  readonly rows: number;
  readonly columns: number;
  /** Plane by plane, and row by row. */
  readonly values: ArrayLike<number>;
}

const MAX_PIXELS = 2 ** 24;
const GAP = 4;

export function readPicture(bytes: Buffer, file: string, { most }: Range): Picture {
  if (bytes.length >= 24 && bytes.readUInt32BE(16) * bytes.readUInt32BE(20) > MAX_PIXELS) {
    throw new InputError(`the picture has over ${MAX_PIXELS.toLocaleString("en-US")} pixels; scale it down`, { file });
  }
  let png: PNG;
  try {
    // Some programs append their own data, which the decoder would refuse.
    const end = bytes.lastIndexOf("IEND");
    png = PNG.sync.read(end < 0 ? bytes : bytes.subarray(0, end + 8));
  } catch (error) {
    throw new InputError(`this PNG file is damaged or cut short (${messageOf(error)})`, { file });
  }
  const { width: columns, height: rows, data } = png;
  const size = rows * columns;
  if (size === 0) throw new InputError("the picture has no pixels", { file });
  const planes = data.every((value, at) => at % 4 === 3 || value === data[at - (at % 4)]) ? 1 : 3;
  const values = new Uint8Array(planes * size).map((_, at) => {
    const pixel = 4 * (at % size);
    // What is transparent is shown on white.
    return 255 - Math.round(((255 - data[pixel + Math.floor(at / size)]) * data[pixel + 3]) / 255);
  });
  const bright = values.find((value) => value > most);
  if (bright) throw new InputError(`a pixel is ${bright}, but the graph's inputs hold at most ${most}`, { file });
  return { planes, rows, columns, values };
}

/** Pictures of one size as a PNG file, from left to right. Values are rounded and cut to 0 to 255. */
export function pngOf(pictures: readonly Picture[]): Uint8Array {
  const { rows, columns } = pictures[0];
  const png = new PNG({ width: pictures.length * (columns + GAP) - GAP, height: rows });
  const data = new Uint8ClampedArray(png.data.buffer, png.data.byteOffset, png.data.length).fill(255);
  pictures.forEach(({ planes, values }, panel) => {
    for (let pixel = 0; pixel < rows * columns; pixel++) {
      const at = 4 * (Math.floor(pixel / columns) * png.width + panel * (columns + GAP) + (pixel % columns));
      for (let colour = 0; colour < 3; colour++) data[at + colour] = values[(colour % planes) * rows * columns + pixel];
    }
  });
  return PNG.sync.write(png, { colorType: pictures[0].planes === 1 ? 0 : 2 });
}
