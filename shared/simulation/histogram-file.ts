// Histograms of operands, as a table or as a NumPy array of counts.
import { limitIn } from "../base/decimal.ts";
import { InputError, type SourcePosition } from "../base/input-error.ts";
import type { Circuit, Word } from "../circuit/circuit.ts";
import { quote } from "../formats/reader.ts";
import type { SourceFile } from "../formats/text/source-file.ts";
import { type CellRow, cellRows, MAYBE_THOUSANDS, readNumber } from "../formats/text/table-cells.ts";
import { type CountedWord, MAX_HISTOGRAM_BITS } from "./histograms.ts";
import { namesOf, packed, type TraceInputs, widthOf } from "./traces/columns.ts";
import { readArray } from "./traces/npy.ts";
import { digitsIn } from "./traces/trace.ts";

const VALUE = /^values?$/i;
const OPERAND = /^(operand|port|input)s?$/i;
const COUNT = /^(counts?|frequency|probability|weight)$/i;
/** The header is among the first lines, and a file of vectors may have millions more. */
const HEAD = { characters: 4096, rows: 8 };

/** One count of a table: that of these operands having these values. */
interface Entry {
  readonly operands: readonly Word[];
  readonly values: readonly string[];
  readonly count: string;
  readonly line: number;
}

type Layout = (row: CellRow) => Entry[];

/** `value,a,b`: a column of counts for each operand. An empty cell counts 0, and other columns are ignored. */
function columnEach([first = "", ...names]: readonly string[], inputs: TraceInputs): Layout | undefined {
  const operands = names.map((name) => inputs.wordNamed(name));
  if (!VALUE.test(first) || !operands.some(Boolean)) return undefined;
  return ({ cells: [value, ...counts], line }) =>
    operands.flatMap((word, at) =>
      word && counts[at] ? { operands: [word], values: [value], count: counts[at], line } : [],
    );
}

/** `operand,value,count`. */
function rowEach(header: readonly string[], inputs: TraceInputs, file: string): Layout | undefined {
  const [name, value, count] = [OPERAND, VALUE, COUNT].map((heading) => header.findIndex((cell) => heading.test(cell)));
  if (Math.min(name, value, count) < 0) return undefined;
  return ({ cells, line }) => {
    const word = inputs.wordNamed(cells[name] ?? "");
    if (word) return [{ operands: [word], values: [cells[value] ?? ""], count: cells[count] ?? "", line }];
    throw new InputError(`${quote(cells[name] ?? "")} is none of the inputs ${namesOf(inputs.data)}`, { file, line });
  };
}

/** `a,b,count`: operands that were counted together. */
function joint(header: readonly string[], inputs: TraceInputs): Layout | undefined {
  const count = header.findIndex((cell) => COUNT.test(cell));
  const others = <Cell>(cells: readonly Cell[]) => cells.filter((_, at) => at !== count);
  const operands = others(header).flatMap((name) => inputs.wordNamed(name) ?? []);
  if (count < 0 || operands.length === 0 || operands.length < header.length - 1) return undefined;
  return ({ cells, line }) => [{ operands, values: others(cells), count: cells[count] ?? "", line }];
}

function findLayout(
  text: string,
  file: string,
  circuit: Circuit,
  inputs: TraceInputs,
  onDoubt: (warning: string) => void,
) {
  const { rows, lastComment } = cellRows(text, file);
  // A column that is named after a port is that port's.
  const isPort = (cell: string) => circuit.ports.some(({ name }) => name.toLowerCase() === cell.toLowerCase());
  for (const { cells, line } of [...rows.slice(0, HEAD.rows), ...(lastComment ? [lastComment] : [])]) {
    const keywords = cells.filter((cell) => [VALUE, OPERAND, COUNT].some((heading) => heading.test(cell)));
    if (keywords.some(isPort) && keywords.length < 3) continue;
    const layout = rowEach(cells, inputs, file) ?? columnEach(cells, inputs) ?? joint(cells, inputs);
    if (layout) return { layout, header: cells, body: rows.filter((row) => row.line > line) };
    if (keywords.length === 0 || !inputs.named(cells)) continue;
    onDoubt(
      `${file}: it is read as vectors, and its column ${quote(keywords[0])} is ignored; a histogram's header is just value,a,b or a,b,count`,
    );
    break;
  }
  return undefined;
}

function patternOf({ operands, values }: Entry, where: SourcePosition): number {
  return operands.reduce((pattern, word, at) => {
    const number = readNumber(values[at] ?? "");
    const digits = typeof number === "string" ? { misfit: number } : digitsIn(word, number.value, number.isPattern);
    if (typeof digits === "string") return pattern * 2 ** word.bits.length + Number.parseInt(digits, 2);
    throw new InputError(`${word.name}: ${quote(values[at] ?? "")} ${digits.misfit}`, where);
  }, 0);
}

/** Only among other fractions is 1.234 surely one. */
function countOf(cell: string, hasFractions: boolean, where: SourcePosition): number {
  const whole = readNumber(cell);
  if (MAYBE_THOUSANDS.test(cell) && !hasFractions && typeof whole === "string")
    throw new InputError(`the count ${quote(cell)} ${whole}`, where);
  const count = typeof whole === "string" ? limitIn(cell.replace(",", ".")) : Number(whole.value);
  if (count >= 0) return count;
  throw new InputError(`a count must be a number that is not negative, and ${quote(cell)} is not`, where);
}

function emptyHistogram(operands: readonly Word[], file: string): CountedWord & { counts: number[] } {
  const word = operands.length === 1 ? operands[0] : packed(operands);
  if (word.bits.length <= MAX_HISTOGRAM_BITS) return { ...word, counts: Array(2 ** word.bits.length).fill(0) };
  const remedy =
    operands.length > 1 ? "count each operand by itself, under the header value,a,b" : "give recorded vectors";
  throw new InputError(
    `a histogram covers at most ${MAX_HISTOGRAM_BITS} bits, and ${word.name} has ${word.bits.length}; ${remedy}`,
    { file },
  );
}

function checked(words: readonly CountedWord[], file: string): readonly CountedWord[] {
  const empty = words.find(({ counts }) => !(counts.reduce((sum, count) => sum + count, 0) > 0));
  if (empty || words.length === 0)
    throw new InputError(`the histogram of ${empty?.name ?? "the inputs"} is empty`, { file });
  const bits = words.flatMap((word) => word.bits);
  if (new Set(bits).size < bits.length) throw new InputError("an input is in two histograms", { file });
  return words;
}

/** A trace may number its rows in a column that is called count. */
const numbersItsRows = (entries: readonly Entry[]) =>
  entries.length > 3 && entries.every(({ count }, at) => Number(count) === Number(entries[0].count) + at);

/** Nothing for a file of vectors. `onDoubt` is told if such a file has a histogram's header. */
export function readHistogramTable(
  text: string,
  file: string,
  circuit: Circuit,
  inputs: TraceInputs,
  onDoubt: (warning: string) => void,
): readonly CountedWord[] | undefined {
  const head = text.slice(0, HEAD.characters).replaceAll('"', "");
  if (!/value|count|frequency|probability|weight/i.test(head)) return undefined;
  const found = findLayout(text, file, circuit, inputs, onDoubt);
  if (!found) return undefined;
  const entries = found.body.flatMap(found.layout);
  const keys = entries.map(({ operands, values }) => `${namesOf(operands)} ${values}`);
  const isJoint = joint(found.header, inputs) !== undefined;
  const looksRecorded = new Set(keys).size < keys.length || (isJoint && numbersItsRows(entries));
  if (looksRecorded && inputs.named(found.header)) {
    onDoubt(
      `${file}: it is read as vectors, all equally likely, since it repeats values or numbers its rows; a histogram does neither`,
    );
    return undefined;
  }
  const hasFractions = entries.some(({ count }) => /[.,]\d*[1-9]/.test(count) && !MAYBE_THOUSANDS.test(count));
  const histograms = new Map<string, ReturnType<typeof emptyHistogram>>();
  for (const entry of entries) {
    const where = { file, line: entry.line };
    const histogram = histograms.get(namesOf(entry.operands)) ?? emptyHistogram(entry.operands, file);
    histograms.set(namesOf(entry.operands), histogram);
    const count = countOf(entry.count, hasFractions, where);
    // One column of values may serve operands of different widths.
    if (count > 0) histogram.counts[patternOf(entry, where)] += count;
  }
  // In the order of the ports, so that equal histograms are stored alike however their rows are ordered.
  const ordered = [...histograms.values()].sort((first, second) => first.bits[0] - second.bits[0]);
  return checked(ordered, file);
}

/** An array with an axis for each of two operands, indexed by their bit patterns. Nothing for any other. */
export function readHistogramArray(source: SourceFile, inputs: TraceInputs): readonly CountedWord[] | undefined {
  const { data } = inputs;
  if (data.length !== 2 || widthOf(data) > MAX_HISTOGRAM_BITS) return undefined;
  const { shape, valueAt } = readArray(source, inputs);
  const sizes = data.map(({ bits }) => 2 ** bits.length);
  const mayBeVectors = inputs.byPosition(sizes[1]) !== undefined || sizes[0] === data.length;
  if (String(shape) !== String(sizes) || mayBeVectors) return undefined;
  const histogram = emptyHistogram(data, source.name);
  const counts = histogram.counts.map((_, index) => Number(valueAt(index)));
  const bad = counts.findIndex((count) => !(count >= 0 && Number.isFinite(count)));
  if (bad < 0) return checked([{ ...histogram, counts }], source.name);
  const place = `[${Math.floor(bad / sizes[1])}, ${bad % sizes[1]}]`;
  throw new InputError(`a count must not be negative, and that at ${place} is ${counts[bad]}`, { file: source.name });
}
