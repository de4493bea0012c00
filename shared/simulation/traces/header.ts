// Tells a table's titles and header from its vectors.
import { InputError } from "../../base/input-error.ts";
import { quote } from "../../formats/reader.ts";
import type { CellRow } from "../../formats/text/table-cells.ts";
import { type ColumnWords, namesOf, type TraceInputs } from "./columns.ts";
import { isBareHex, radixByExtension } from "./radix.ts";
import type { Radix } from "./trace.ts";

export interface Table {
  readonly file: string;
  readonly inputs: TraceInputs;
  /** Absent until the content tells. */
  readonly radix?: Radix;
  readonly isMemory: boolean;
  readonly warnings: string[];
}

/** Unknown values count too, so that a first vector that holds them is refused and not taken for a title. */
const holdsNumbers = ({ cells }: CellRow) =>
  cells.some((cell) => /^[-+−'=]?["\d.]+\S*$|^'[sbodh]|^#|^(true|false|nan|inf|[01xz_]{3,}|xx|zz)$/i.test(cell));

const isHexRow = ({ cells }: CellRow) => cells.every(isBareHex);

/** The rows of vectors, and the columns if a header names them. */
export function findData(
  rows: readonly CellRow[],
  lastComment: CellRow | undefined,
  table: Table,
): { named?: ColumnWords; data: readonly CellRow[] } {
  const { file, inputs, radix, isMemory, warnings } = table;
  const noVectors = () => new InputError("the file holds no vectors", { file });
  const body = rows.slice(1);
  const hasLetters = (row: CellRow) =>
    isHexRow(row) && row.cells.some((cell) => /[a-f]/i.test(cell)) && !row.cells.every((cell) => /^[a-f]$/i.test(cell));
  const isHex = radix === "hex" || isMemory || (!radix && body.every(isHexRow) && rows.some(hasLetters));
  // In hexadecimal "a b" is a vector too: always in a memory file, and elsewhere once a vector stands before it.
  const isForMemory = isMemory || radixByExtension(file) !== undefined;
  const followsVector = (row: CellRow) =>
    row !== rows[0] &&
    rows[0].cells.length === row.cells.length &&
    isHexRow(rows[0]) &&
    (isHex || !inputs.named(rows[0].cells));
  const mayBeHeader = (row: CellRow) => !isHexRow(row) || !(isForMemory || followsVector(row));
  const isHeader = (row: CellRow) => mayBeHeader(row) && inputs.named(row.cells) !== undefined;
  const isVector = (row: CellRow) =>
    holdsNumbers(row) || (isHexRow(row) && (isHex || row.cells.every((cell) => cell.length > 1)));
  const isPartOfHeader = (row: CellRow) =>
    row === rows[0] && mayBeHeader(row) && row.cells.every((cell) => inputs.wordNamed(cell) && !/^\d/.test(cell));
  const firstData = rows.findIndex((row) => isVector(row) && !isHeader(row) && !isPartOfHeader(row));
  if (firstData < 0) throw noVectors();

  const header =
    lastComment && inputs.named(lastComment.cells) ? lastComment : rows.slice(0, firstData + 10).find(isHeader);
  if (header) {
    const isRepeat = (row: CellRow) => `${row.cells}` === `${header.cells}` && !(isHex && isHexRow(row));
    const data = rows.filter((row) => row.line > header.line && !isRepeat(row));
    if (data.length === 0) throw noVectors();
    return { named: inputs.named(header.cells), data };
  }
  if (firstData > 0) {
    const { cells, line } = rows[firstData - 1];
    const columns = cells.map((cell) => inputs.wordNamed(cell));
    if (columns.some(Boolean)) {
      const lacking = inputs.lacking(columns);
      const cause = lacking.length > 0 ? `has no column for ${namesOf(lacking)}` : "names an input twice";
      throw new InputError(`the header ${cause}`, { file, line });
    }
    warnings.push(`${file}:${line}: ${quote(cells.join(","))} does not name the inputs, so the columns go by position`);
  }
  return { data: rows.slice(firstData) };
}
