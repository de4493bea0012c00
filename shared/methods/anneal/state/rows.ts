import type { Signal } from "../../../circuit/network.ts";
import type { Arena } from "../../../simulation/arena.ts";
import { MAX_SLOTS, STEP_LENGTH } from "../../../simulation/gate-program.ts";
import type { GateType } from "../moves/gate-types.ts";
import { MAX_VARIABLES } from "../moves/window.ts";
import type { AnnealKernels } from "./kernel-api.ts";

// The record of kernels/rows.ts.
const RECORD_BYTES = 256;
const FANINS_AT = 8;
const STEPS_AT = 32;
const JOURNAL_ENTRY_BYTES = 16;
const CACHE_LINE_BYTES = 64;

/** The most bytes of a row that one pass handles. */
export const MAX_PASS_BYTES = 4096;
/** The fewest, except where the whole row is shorter. */
export const MIN_PASS_BYTES = 128;

/** After each row comes room for the signal's function in a window. */
export const WINDOW_BYTES = 2 ** MAX_VARIABLES / 8;

export interface RowSizes {
  readonly signals: number;
  readonly vectors: number;
  /** Error terms that journal their changes too. */
  readonly channels: number;
}

function journalBytes({ signals, vectors, channels }: RowSizes): number {
  return JOURNAL_ENTRY_BYTES * (signals * Math.ceil(vectors / 8 / MIN_PASS_BYTES) + (channels * vectors) / 128);
}

function shadowBytes({ signals, vectors, channels }: RowSizes): number {
  return (signals * vectors) / 8 + 4 * channels * vectors;
}

/** Every signal's values on the search's vectors, and what the kernels need to know of each gate. */
export class Rows {
  readonly bytes: number;
  private readonly arena: Arena;
  private readonly first: number;
  private readonly stride: number;
  private readonly records: Int32Array;
  private readonly recordBytes: Uint8Array;

  static arenaBytes(sizes: RowSizes): number {
    const perSignal = sizes.vectors / 8 + WINDOW_BYTES + CACHE_LINE_BYTES + RECORD_BYTES + 4;
    return sizes.signals * perSignal + journalBytes(sizes) + shadowBytes(sizes) + (MAX_SLOTS + 1) * MAX_PASS_BYTES;
  }

  constructor(arena: Arena, kernels: AnnealKernels, sizes: RowSizes) {
    this.arena = arena;
    this.bytes = sizes.vectors / 8;
    // The extra line keeps rows from falling into the same cache sets.
    this.stride = this.bytes + WINDOW_BYTES + CACHE_LINE_BYTES;
    this.first = arena.allocate(sizes.signals * this.stride);
    this.records = arena.int32s((sizes.signals * RECORD_BYTES) / 4);
    this.recordBytes = new Uint8Array(arena.buffer, this.records.byteOffset, this.records.byteLength);
    kernels.placeRows(this.records.byteOffset, this.first, this.stride, arena.allocate(4 * sizes.signals));
    kernels.placeScratch(arena.allocate(4 * MAX_SLOTS), arena.allocate(MAX_SLOTS * MAX_PASS_BYTES), MAX_PASS_BYTES);
    kernels.placeJournal(arena.allocate(journalBytes(sizes)), arena.allocate(shadowBytes(sizes)));
  }

  row(signal: Signal): Uint32Array {
    return new Uint32Array(this.arena.buffer, this.first + signal * this.stride, this.bytes / 4);
  }

  windowRow(signal: Signal): Uint32Array {
    return new Uint32Array(this.arena.buffer, this.first + signal * this.stride + this.bytes, WINDOW_BYTES / 4);
  }

  describeGate(signal: Signal, { program }: GateType, fanins: readonly Signal[]): void {
    const record = signal * RECORD_BYTES;
    const counts = record >> 2;
    this.records[counts] = program.length / STEP_LENGTH;
    this.records[counts + 1] = fanins.length;
    for (let pin = 0; pin < fanins.length; pin++) this.records[counts + FANINS_AT / 4 + pin] = fanins[pin];
    for (let at = 0; at < program.length; at++) this.recordBytes[record + STEPS_AT + at] = program[at];
  }
}
