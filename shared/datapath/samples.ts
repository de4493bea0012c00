// A user's picture or table of numbers.

import { InputError } from "../base/input-error.ts";
import type { SourceFile } from "../formats/text/source-file.ts";
import { type CellRow, cellRows, readNumber } from "../formats/text/table-cells.ts";
import { decodeText } from "../formats/text/text.ts";
import type { Datapath, Range } from "./graph.ts";
import { type Picture, readPicture } from "./picture.ts";

/** A signal is one row. Of `vectors`, each row holds the graph's inputs in their order. */
export interface Samples extends Picture {
  readonly kind: "picture" | "matrix" | "signal" | "vectors";
}

const NUMBER_LIKE = /^['="]*[-+−]?[.,]?\d[\d\s.,'’_]*(e[-+]?\d+|x\w+)?"?$/i;
const NO_VALUE = /^(nan|n\/?a|null|none|[-+]?inf(inity)?|#.+)$/i;
const PIXEL_RANGE = { least: 0, most: 255 };

/** `column` names the signal in a table of several, by its heading or its number from 1. */
export function readSamples(source: SourceFile, datapath: Datapath, column?: string): Samples {
  const bytes = Buffer.from(source.bytes);
  if (bytes.toString("latin1", 1, 4) === "PNG") {
    return { kind: "picture", ...readPicture(bytes, source.name, windowRange(datapath)) };
  }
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
