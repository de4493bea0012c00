// A suite is a table with a study in each row. Its columns are `circuit` and any options of `explore`.
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type Command, InvalidArgumentError, type Option, type OptionValues } from "commander";
import { InputError } from "../../shared/base/input-error.ts";
import { readSourceFile } from "../../shared/formats/text/source-file.ts";
import { cellRows, MAYBE_THOUSANDS } from "../../shared/formats/text/table-cells.ts";
import { decodeText } from "../../shared/formats/text/text.ts";

const CIRCUIT = "circuit";
/** These concern the whole command. */
const NO_COLUMNS = ["suite", "store", "server", "threads", "detach", "out", "json"];
const FILE_COLUMNS = [CIRCUIT, "target", "inputs", "filelist", "includedir"];
const REMARKS = /^(note|remark|comment)s?$/;
const YES = /^(true|yes|y|x|1)$/i;
const NO = /^(false|no|n|0)$/i;

export interface SuiteRow {
  readonly line: number;
  readonly circuit: string;
  /** As commander would give them. They go over those of the command line. */
  readonly options: OptionValues;
}

/** `Max error`, `max_error` and `--max-error` are one heading. */
const keyOf = (heading: string) => heading.toLowerCase().replace(/[\s_-]/g, "");

export async function readSuite(file: string, command: Command): Promise<SuiteRow[]> {
  const { rows } = cellRows(decodeText((await readSourceFile(file)).bytes, file), file);
  const headerAt = rows.findIndex(({ cells }) => cells.map(keyOf).includes(CIRCUIT));
  if (headerAt < 0) throw new InputError("a suite needs a header, such as circuit,metric,max-error,time", { file });
  const [header, ...body] = rows.slice(headerAt);
  if (body.length === 0) throw new InputError("the suite has no rows", { file });
  const keys = header.cells.map(keyOf);
  const allowed = command.options.filter((option) => !NO_COLUMNS.includes(option.name()));
  const options = new Map(allowed.map((option) => [keyOf(option.name()), option]));
  const stray = keys.findIndex((key) => key !== CIRCUIT && key !== "" && !REMARKS.test(key) && !options.has(key));
  if (stray >= 0) {
    const known = [CIRCUIT, ...allowed.map((option) => option.name())].join(", ");
    throw new InputError(`there is no column "${header.cells[stray]}"; choose from ${known}`, {
      file,
      line: header.line,
    });
  }

  return body.map(({ cells, line }) => {
    const row = { line, circuit: "", options: {} as OptionValues };
    for (const [column, cell] of cells.entries()) {
      const key = keys[column];
      if (cell === "" || REMARKS.test(key)) continue;
      if (!key) throw new InputError(`"${cell}" stands in a column with no heading`, { file, line });
      const text = FILE_COLUMNS.includes(key) ? besideSuite(cell, file) : withDecimalPoint(cell, key);
      const option = options.get(key);
      try {
        if (option) setOption(row.options, option, text, command.opts());
        else if (row.circuit) throw new InvalidArgumentError("A row has one circuit.");
        else row.circuit = text;
      } catch (error) {
        if (!(error instanceof InvalidArgumentError)) throw error;
        throw new InputError(`${header.cells[column]} "${cell}" is invalid. ${error.message}`, { file, line });
      }
    }
    if (row.circuit === "") throw new InputError("the row names no circuit", { file, line });
    if ("time" in row.options && "jobs" in row.options)
      throw new InputError("give time or jobs, not both", { file, line });
    return "time" in row.options ? { ...row, options: { ...row.options, jobs: undefined } } : row;
  });
}

/** Only limits: in other columns a comma may part a list. `1,000` could be either, and stays to be refused. */
function withDecimalPoint(cell: string, key: string): string {
  const isFraction = /^(max|confidence)/.test(key) && !MAYBE_THOUSANDS.test(cell);
  return isFraction ? cell.replace(",", ".") : cell;
}

/** Words such as `lut6` and `gen:mul8` are no paths. */
function besideSuite(cell: string, suite: string): string {
  const path = resolve(dirname(suite), cell);
  return existsSync(path) || /[./]/.test(cell.replace(/^gen:.*/, "")) ? path : cell;
}

function setOption(values: OptionValues, option: Option, text: string, defaults: OptionValues): void {
  const name = option.attributeName();
  if (option.isBoolean()) {
    if (!YES.test(text) && !NO.test(text)) throw new InvalidArgumentError("Expected yes or no.");
    values[name] = YES.test(text);
    return;
  }
  const choice = option.argChoices?.find((known) => known === text.toLowerCase());
  // A row's target stands for the command line's, and is not added to it.
  const earlier = values[name] ?? (name === "target" ? undefined : defaults[name]);
  values[name] = option.parseArg ? option.parseArg(choice ?? text, earlier) : text;
}
