// A user's picture or table of numbers.
import { PNG } from "pngjs";
import { InputError } from "../base/input-error.ts";
import { messageOf } from "../base/message.ts";
import type { SourceFile } from "../formats/source-file.ts";
import { decodeText } from "../formats/text.ts";
import { type CellRow, cellRows, readNumber } from "../simulation/vector-cells.ts";
import type { Datapath, Range } from "./graph.ts";

export interface Grid {
  /** 3 for colour, and else 1. */
  readonly planes: number;
  readonly rows: number;
  readonly columns: number;
  /** Plane by plane, and row by row. */
  readonly values: ArrayLike<number>;
}

/** A signal is one row. Of `vectors`, each row holds the graph's inputs in their order. */
export interface Samples extends Grid {
  readonly kind: "picture" | "matrix" | "signal" | "vectors";
}

const MAX_PIXELS = 2 ** 24;
const NUMBER_LIKE = /^['="]*[-+−]?[.,]?\d[\d\s.,'’_]*(e[-+]?\d+|x\w+)?"?$/i;
const NO_VALUE = /^(nan|n\/?a|null|none|[-+]?inf(inity)?|#.+)$/i;
const PIXEL_RANGE = { least: 0, most: 255 };

/** `column` names the signal in a table of several, by its heading or its number from 1. */
export function readSamples(source: SourceFile, datapath: Datapath, column?: string): Samples {
  const bytes = Buffer.from(source.bytes);
  if (bytes.toString("latin1", 1, 4) === "PNG") return readPicture(bytes, source.name, windowRange(datapath));
  if (/\.(png|jpe?g|gif|bmp|tiff?|webp|heic)$/i.test(source.name)) {
    throw new InputError("this is not a PNG file; save the picture as one", { file: source.name });
  }
  return readTable(source, datapath, column);
}

/** Every sample may reach every input. */
function windowRange({ graph, inputs }: Datapath): Range {
  if (graph.feed === "dct") return PIXEL_RANGE;
  return { least: Math.max(...inputs.map(({ least }) => least)), most: Math.min(...inputs.map(({ most }) => most)) };
}

function readPicture(bytes: Buffer, file: string, { most }: Range): Samples {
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
  return { kind: "picture", planes, rows, columns, values };
}

/** A title may hold a number, but it does not begin with one. A spoilt first value is data, so that it gets reported. */
function firstDataRow(rows: readonly CellRow[]): number {
  const isNumber = (cell: string) => NUMBER_LIKE.test(cell.normalize("NFKC"));
  const first = rows.findIndex(({ cells }) => {
    const isFull = cells.length === rows[rows.length - 1].cells.length;
    return cells.every((cell) => NO_VALUE.test(cell)) || (isFull ? cells.some(isNumber) : isNumber(cells[0]));
  });
  return first > 1 && rows[first - 1].cells.some(isNumber) ? first - 1 : first;
}

function readTable({ name: file, bytes }: SourceFile, datapath: Datapath, column?: string): Samples {
  const { rows: all, lastComment } = cellRows(decodeText(bytes, file), file);
  const start = firstDataRow(all);
  if (start < 0) throw new InputError("the file holds no numbers", { file });
  const rows = all.slice(start);
  // A row of units may stand between the headings and the numbers.
  const wanted = column === undefined ? datapath.inputs.map(({ id }) => id.toLowerCase()) : [column.toLowerCase()];
  const above = [lastComment, ...all.slice(0, start)].map((row) => row?.cells.map((cell) => cell.toLowerCase()) ?? []);
  const headings = above.findLast((cells) => cells.some((cell) => wanted.includes(cell))) ?? [];
  const width = rows[rows.length - 1].cells.length;
  const read = (kind: Samples["kind"], places: readonly number[], ranges: (place: number) => Range): Samples => {
    const values = rows.flatMap((row) => places.map((place, at) => numberIn(row, place, ranges(at), file)));
    const columns = kind === "signal" ? values.length : places.length;
    return { kind, planes: 1, rows: values.length / columns, columns, values };
  };
  if (column === undefined && headings.length > 0) {
    const missing = datapath.inputs.find((_, at) => !headings.includes(wanted[at]));
    if (missing)
      throw new InputError(`there is no column for the input ${missing.id}; --column reads one as a signal`, { file });
    return read(
      "vectors",
      wanted.map((id) => headings.indexOf(id)),
      (at) => datapath.inputs[at],
    );
  }

  const range = windowRange(datapath);
  if (column !== undefined) {
    const place = headings.includes(column.toLowerCase()) ? headings.indexOf(column.toLowerCase()) : Number(column) - 1;
    if (!Number.isInteger(place) || place < 0 || place >= width) {
      throw new InputError(`there is no column "${column}"; give its heading, or 1 to ${width}`, { file });
    }
    return read("signal", [place], () => range);
  }
  const uneven = rows.find(({ cells }) => cells.length !== width);
  if (uneven) {
    throw new InputError(`this row has ${uneven.cells.length} cells, and the last has ${width}`, {
      file,
      line: uneven.line,
    });
  }
  const isSignal = datapath.graph.rows === 1;
  if (isSignal && width > 1 && rows.length > 1) {
    throw new InputError("the table has several columns: choose one with --column, or name them as the inputs", {
      file,
    });
  }
  return read(isSignal ? "signal" : "matrix", [...rows[0].cells.keys()], () => range);
}

function numberIn({ cells, line }: CellRow, place: number, { least, most }: Range, file: string): number {
  const cell = cells[place];
  if (!cell) throw new InputError(`column ${place + 1} is empty`, { file, line });
  const number = readNumber(cell);
  if (typeof number === "string") throw new InputError(`"${cell}" ${number}`, { file, line });
  const value = Number(number.value);
  if (value >= least && value <= most) return value;
  throw new InputError(`${cell} does not fit the graph's inputs, which hold ${least} to ${most}`, { file, line });
}

const GAP = 4;

/** Pictures of one size as a PNG file, from left to right. Values are rounded and cut to 0 to 255. */
export function sideBySide(pictures: readonly Grid[]): Uint8Array {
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
