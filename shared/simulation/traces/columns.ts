// Which of a circuit's inputs the columns of a trace stand for.
import { portBitNames, type Shell, type Word } from "../../circuit/circuit.ts";
import { inputWords, listNames, signalNames } from "../../circuit/words.ts";
import type { TraceOptions } from "./trace.ts";

/** The input word of each column. Other columns are ignored. */
export type ColumnWords = readonly (Word | undefined)[];

export const CLOCK_NAME = /^((i|ap|sys|io)_?)?a?(clk|clock)(_?i|_in)?$/i;
const RESET_NAME = /^(?:(?:i|ap|sys|io)_?)?(n_?)?[as]?(?:rst|reset)(_?[nb])?(?:_?i|_in)?$/i;

/** `A[7:0]` is the word `a`, and `x[0]` the element of an array port that is called `x_0`. */
const keyOf = (name: string) =>
  name
    .replace(/\s*\[\d+:\d+\]$/, "")
    .replace(/\[(\d+)\]|\./g, "_$1")
    .toLowerCase();

export const namesOf = (columns: ColumnWords) => listNames(columns.flatMap((word) => word?.name ?? []));

export class TraceInputs {
  /** Those of the ports, then those of the registers. */
  readonly words: readonly Word[];
  readonly bits: readonly Word[];
  /** What a trace must give: all but clocks, resets and registers. */
  readonly data: readonly Word[];
  /** For each input that is a reset, its active level. */
  readonly resets = new Map<number, boolean>();
  /** The lists of words that columns without names may be, the fullest first. */
  readonly orders: readonly (readonly Word[])[];
  private readonly byName = new Map<string, Word>();
  private readonly byKey = new Map<string, Word>();

  constructor(shell: Shell, signed = false, known?: TraceOptions["resets"]) {
    this.words = inputWords(shell, { signed }).words;
    this.bits = signalNames(shell, "input").map((name, input) => ({ name, bits: [input], signed: false }));
    for (const word of [...this.words, ...this.bits].reverse()) {
      this.byName.set(word.name, word);
      this.byKey.set(keyOf(word.name), word);
    }
    const portBits = portBitNames(shell, "input");
    const clocks = new Set<number>();
    portBits.forEach((name, input) => {
      const reset = RESET_NAME.exec(name);
      if (reset && !known) this.resets.set(input, !reset[1] && !reset[2]);
      if (CLOCK_NAME.test(name)) clocks.add(input);
    });
    for (const { input, level } of known ?? []) this.resets.set(input, level);
    for (const { clock, reset } of shell.registers) {
      if (clock) clocks.add(clock.input);
      if (reset) this.resets.set(reset.input, reset.level);
    }
    const ports = this.words.filter((word) => word.bits[0] < portBits.length);
    const unclocked = ports.filter((word) => !word.bits.every((input) => clocks.has(input)));
    this.data = unclocked.filter((word) => !word.bits.every((input) => this.resets.has(input)));
    this.orders = [this.words, ports, unclocked, this.data].filter((order) => order.length > 0);
  }

  wordNamed(name: string): Word | undefined {
    return this.byName.get(name) ?? this.byKey.get(keyOf(name));
  }

  /** The words that a header names, if it names each data input, and no input twice. */
  named(header: readonly string[]): ColumnWords | undefined {
    if (header.length < this.data.length) return undefined;
    const columns = header.map((name) => this.wordNamed(name));
    const covered = columns.flatMap((word) => word?.bits ?? []);
    const isWhole = covered.length > 0 && this.lacking(columns).length === 0;
    return isWhole && new Set(covered).size === covered.length ? columns : undefined;
  }

  lacking(columns: ColumnWords): Word[] {
    const covered = new Set(columns.flatMap((word) => word?.bits ?? []));
    return this.data.filter((word) => !word.bits.every((input) => covered.has(input)));
  }

  /** A column for each word, or for each bit. */
  byPosition(count: number): readonly Word[] | undefined {
    const asBits = this.orders.map((order) =>
      order
        .flatMap((word) => word.bits)
        .sort((left, right) => left - right)
        .map((input) => this.bits[input]),
    );
    return [this.words, this.bits, ...this.orders, ...asBits].find((order) => order.length === count);
  }

  /** What `byPosition` takes, for a message. */
  get wanted(): string {
    const words = this.orders.at(-1) ?? [];
    return `${words.length} numbers (${namesOf(words)}), or ${widthOf(words)} bits`;
  }
}

export const widthOf = (words: readonly Word[]) => words.reduce((sum, word) => sum + word.bits.length, 0);

/** Verilog's concatenation: the first word is the most significant. */
export function packed(words: readonly Word[]): Word {
  return { name: `{${namesOf(words)}}`, bits: words.toReversed().flatMap((word) => word.bits), signed: false };
}
