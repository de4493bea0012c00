// What the readers of all recorded inputs share.
import { InputError, type SourcePosition } from "../../base/input-error.ts";
import type { Word } from "../../circuit/circuit.ts";

export const RADIXES = ["bin", "dec", "hex"] as const;
export type Radix = (typeof RADIXES)[number];

export interface TraceOptions {
  /** Of numbers without a prefix in a text file. By default it is told from the extension and the content. */
  readonly radix?: Radix;
  /** The signal at whose edges a VCD file is sampled, or `none` to take every change. */
  readonly vcdClock?: string;
  /** The instance of the circuit in a VCD file, such as `tb.dut`. */
  readonly vcdScope?: string;
  /** The circuit's resets, where more is known than their names tell. */
  readonly resets?: readonly { readonly input: number; readonly level: boolean }[];
}

export interface Trace {
  readonly count: number;
  /** A row for each input that the file gives, a bit for each vector. */
  readonly rows: readonly (Uint32Array | undefined)[];
  /** How the file was read. */
  readonly layout: string;
  readonly warnings: readonly string[];
}

export const MAX_VECTORS = 2 ** 22;
/** Vectors times inputs: 256 MiB. */
const MAX_BITS = 2 ** 31;

export function checkVectorCount(count: number, inputCount: number, where: SourcePosition): void {
  const limit = Math.min(MAX_VECTORS, Math.floor(MAX_BITS / inputCount));
  if (count <= limit) return;
  throw new InputError(`the file is over the limit of ${limit} vectors; keep a random sample of them`, where);
}

/** Collects vectors, one after another. */
export class Recorder {
  count = 0;
  private capacity = 0;
  private rows: (Uint32Array | undefined)[];
  private readonly file: string;

  constructor(columns: readonly (Word | undefined)[], inputCount: number, file: string) {
    this.rows = Array.from({ length: inputCount });
    for (const input of columns.flatMap((word) => word?.bits ?? [])) this.rows[input] = new Uint32Array(0);
    this.file = file;
  }

  addVector(): void {
    checkVectorCount(++this.count, this.rows.length, { file: this.file });
    if (this.count <= 32 * this.capacity) return;
    this.capacity = 2 * this.capacity + 1;
    this.rows = this.rows.map((row) => {
      const grown = row && new Uint32Array(this.capacity);
      grown?.set(row as Uint32Array);
      return grown;
    });
  }

  /** Sets a word of the last vector from binary digits, the most significant first. */
  set({ bits }: Word, digits: string): void {
    const vector = this.count - 1;
    for (let bit = 0; bit < digits.length; bit++) {
      if (digits[digits.length - 1 - bit] === "1") (this.rows[bits[bit]] as Uint32Array)[vector >> 5] |= 1 << vector;
    }
  }

  finish(layout: string, warnings: readonly string[] = []): Trace {
    const { count, file } = this;
    if (count === 0) throw new InputError("the file holds no vectors", { file });
    return { count, rows: this.rows.map((row) => row?.slice(0, Math.ceil(count / 32))), layout, warnings };
  }
}

/** A value's binary digits in a word, or why it has none. A bit pattern fits a signed word as it does an unsigned one. */
export function digitsIn({ bits, signed }: Word, value: bigint, isPattern: boolean): string | { misfit: string } {
  const pattern = BigInt.asUintN(bits.length, value);
  const isSigned = signed && !isPattern;
  if (value === (isSigned ? BigInt.asIntN(bits.length, value) : pattern)) return pattern.toString(2);
  const remedy = value < 0n && !signed ? "; give --signed for two's complement" : "";
  return { misfit: `does not fit ${bits.length} ${isSigned ? "signed" : "unsigned"} bits${remedy}` };
}
