// Recorded inputs as NumPy saves them: an array (.npy), or an archive of named arrays (.npz).
import { unzipSync } from "fflate";
import { InputError } from "../../base/input-error.ts";
import type { Word } from "../../circuit/circuit.ts";
import { listed, quote } from "../../formats/reader.ts";
import { checkFileSize, type SourceFile } from "../../formats/text/source-file.ts";
import { type ColumnWords, namesOf, packed, type TraceInputs } from "./columns.ts";
import { checkVectorCount, digitsIn, Recorder, type Trace } from "./trace.ts";

/** The values that one input takes. */
export interface Series {
  readonly name?: string;
  readonly length: number;
  /** Of the array, where the series is all of it. */
  readonly shape?: readonly number[];
  /** An unsigned type holds a signed word's bits. */
  readonly isUnsigned: boolean;
  valueAt(index: number): number | bigint;
}

type Getter = (view: DataView, offset: number, littleEndian: boolean) => number | bigint;

const GETTERS = new Map<string, Getter>([
  ["b1", (view, at) => view.getUint8(at)],
  ["u1", (view, at) => view.getUint8(at)],
  ["i1", (view, at) => view.getInt8(at)],
  ["u2", (view, at, little) => view.getUint16(at, little)],
  ["i2", (view, at, little) => view.getInt16(at, little)],
  ["u4", (view, at, little) => view.getUint32(at, little)],
  ["i4", (view, at, little) => view.getInt32(at, little)],
  ["u8", (view, at, little) => view.getBigUint64(at, little)],
  ["i8", (view, at, little) => view.getBigInt64(at, little)],
  ["f4", (view, at, little) => view.getFloat32(at, little)],
  ["f8", (view, at, little) => view.getFloat64(at, little)],
]);

const MAX_HEADER_BYTES = 2 ** 16;
const MAX_ARRAYS = 10_000;

const startsWith = (bytes: Uint8Array, mark: string) => [...mark].every((code, at) => bytes[at] === code.charCodeAt(0));

export const isNpy = (bytes: Uint8Array) => startsWith(bytes, "\x93NUMPY");

export function readNpy(source: SourceFile, inputs: TraceInputs): Trace {
  return record(seriesIn(source, inputs), inputs, source.name);
}

/** All of an array, in row-major order. */
export const readArray = (source: SourceFile, inputs: TraceInputs) => seriesIn(source, inputs, true)[0];

export function readNpz({ name: file, bytes }: SourceFile, inputs: TraceInputs): Trace {
  let [size, count] = [0, 0];
  let entries: Record<string, Uint8Array>;
  try {
    entries = unzipSync(bytes, {
      filter({ originalSize, size: packedSize }) {
        size += Math.max(originalSize, packedSize);
        checkFileSize(size, file);
        if (++count > MAX_ARRAYS)
          throw new InputError(`the archive is over the limit of ${MAX_ARRAYS} arrays`, { file });
        return true;
      },
    });
  } catch (error) {
    throw error instanceof InputError ? error : new InputError("the archive is damaged or cut off", { file });
  }
  const arrays = Object.entries(entries).map(([name, bytes]) => ({ name: name.replace(/\.npy$/, ""), bytes }));
  const named = arrays.filter(({ name }) => inputs.wordNamed(name));
  if (named.length === 0 && !arrays.every(({ name }) => /^arr_\d+$/.test(name)) && arrays.length > 1) {
    throw new InputError(`the archive has no array for ${namesOf(inputs.data)}`, { file });
  }
  const series = (named.length > 0 ? named : arrays).flatMap(({ name, bytes }) => {
    const found = seriesIn({ name: `${file}(${name})`, bytes }, inputs, named.length > 0);
    return named.length > 0 ? found.map((one) => ({ ...one, name })) : found;
  });
  return record(series, inputs, file);
}

/** The fields of a structured array, or the columns of a plain one. A flat array is one series, whatever its shape. */
function seriesIn({ name: file, bytes }: SourceFile, inputs: TraceInputs, isFlat = false): Series[] {
  const refuse = (cause: string): never => {
    throw new InputError(cause, { file });
  };
  if (!isNpy(bytes) || bytes.length < 12) refuse("this is not a NumPy array, or it is cut off");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const [headerAt, headerBytes] = bytes[6] === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  if (headerBytes > MAX_HEADER_BYTES) refuse(`the array's header is over the limit of ${MAX_HEADER_BYTES} bytes`);
  const start = headerAt + headerBytes;
  const header = Buffer.from(bytes.subarray(headerAt, start)).toString();
  const [, plain, structure] = /'descr':\s*(?:'([^']*)'|\[(.*)\])/.exec(header) ?? [];
  const dimensions = /'shape':\s*\(([\d\sL,]*)\)/.exec(header)?.[1];
  const isFortran = /'fortran_order':\s*(True|False)/.exec(header)?.[1];
  if ((plain ?? structure) === undefined || dimensions === undefined || !isFortran)
    refuse("the array's header is damaged");
  const shape = dimensions?.match(/\d+/g)?.map(Number) ?? [];
  const total = shape.reduce((product, length) => product * length, 1);
  if (total === 0) refuse("the file holds no vectors");

  const declared = structure ? [...structure.matchAll(/\('([^']*)',\s*([^)]*)\)/g)] : [["", undefined, `'${plain}'`]];
  let itemBytes = 0;
  const fields = declared.map(([, name, type = ""]) => {
    const [, order, code = ""] = /^'([<>|=])(\w\d)'$/.exec(type) ?? [];
    const get =
      GETTERS.get(code) ??
      refuse(`the type ${quote(type.replaceAll("'", ""))} cannot be read; save it with .astype("int64")`);
    const offset = start + itemBytes;
    itemBytes += Number(code[1]);
    return {
      name,
      isUnsigned: code[0] === "u",
      at: (item: number) => get(view, offset + item * itemBytes, order !== ">"),
    };
  });
  if (fields.length === 0 || start + total * itemBytes > bytes.length) refuse("the file is cut off");
  /** Where the item with this place in row-major order is stored. */
  const stored = (index: number) => {
    if (isFortran === "False") return index;
    let [rest, item] = [index, 0];
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      item = item * shape[axis] + (rest % shape[axis]);
      rest = Math.floor(rest / shape[axis]);
    }
    return item;
  };
  if (structure || isFlat || shape.length < 2) {
    return fields.map((field) => ({
      ...field,
      shape: structure ? undefined : shape,
      length: total,
      valueAt: (index) => field.at(stored(index)),
    }));
  }
  const [{ isUnsigned, at }] = fields;
  const [first, last] = [shape[0], shape[shape.length - 1]];
  const isByRow = last === 1 || inputs.byPosition(last) !== undefined;
  if (!isByRow && !inputs.orders.some((order) => order.length === first)) {
    refuse(`the array's shape is (${shape.join(", ")}), but a row must have ${inputs.wanted}`);
  }
  const count = isByRow ? last : first;
  const length = total / count;
  return Array.from({ length: count }, (_, column) => ({
    length,
    isUnsigned,
    valueAt: (index) => at(stored(isByRow ? index * count + column : column * length + index)),
  }));
}

function columnsOf(series: readonly Series[], inputs: TraceInputs, file: string): ColumnWords {
  const names = series.flatMap(({ name }) => name ?? []);
  if (names.length === 0) {
    const columns = inputs.byPosition(series.length) ?? (series.length === 1 ? [packed(inputs.data)] : undefined);
    if (columns) return columns;
    throw new InputError(`found ${series.length} columns, but this circuit needs ${inputs.wanted}`, { file });
  }
  const columns = inputs.named(names);
  if (columns) return columns;
  throw new InputError(`found ${listed(names)}, but each of ${namesOf(inputs.data)} must be there once`, { file });
}

function record(series: readonly Series[], inputs: TraceInputs, file: string): Trace {
  const columns = columnsOf(series, inputs, file);
  const [{ length }] = series;
  if (series.some((one) => one.length !== length)) throw new InputError("the arrays differ in length", { file });
  checkVectorCount(length, inputs.bits.length, { file });
  const recorder = new Recorder(columns, inputs.bits.length, file);
  const digitsOf = (word: Word, { valueAt, isUnsigned }: Series, index: number) => {
    const value = valueAt(index);
    const isWhole = typeof value === "bigint" || Number.isSafeInteger(value);
    const digits = isWhole
      ? digitsIn(word, BigInt(value), isUnsigned)
      : { misfit: "is not a whole number; scale fixed-point values to integers" };
    if (typeof digits === "string") return digits;
    throw new InputError(`vector ${index}: ${word.name}: ${value} ${digits.misfit}`, { file });
  };
  for (let index = 0; index < length; index++) {
    recorder.addVector();
    for (const [at, word] of columns.entries()) if (word) recorder.set(word, digitsOf(word, series[at], index));
  }
  const isPacked = series.length === 1 && inputs.data.length > 1;
  if (!isPacked) return recorder.finish(`columns ${namesOf(columns)}`);
  const warning = `${file}: the array has one column, so each value is read as ${namesOf(columns)}`;
  return recorder.finish(`packed as ${namesOf(columns)}`, [warning]);
}
