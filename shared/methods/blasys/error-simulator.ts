import { type Gate, type Network, signalCount } from "../../circuit/network.ts";
import { TABLES } from "../../circuit/truth-table.ts";
import { Comparison } from "../../error/counting/comparison.ts";
import { ErrorCounter } from "../../error/counting/error-counter.ts";
import { errorOf } from "../../error/counting/totals.ts";
import type { Metric, Reference } from "../../error/metrics.ts";
import { type Sampling, type StoredPage, storeSample } from "../../error/sampling/estimate.ts";
import { Arena } from "../../simulation/arena.ts";
import { MAX_SLOTS, programFor, RESULT_SLOT, STEP_LENGTH } from "../../simulation/gate-program.ts";
import { PAGE_VECTORS, simulationSteps } from "../../simulation/simulator.ts";
import { type DesignSpace, type LevelChoice, readersOf, type Wiring, wiringOf } from "./design.ts";
import { TUNING } from "./tuning.ts";

interface Kernels {
  runThroughPointers(steps: number, count: number, bytes: number): void;
  rowsDiffer(first: number, second: number, bytes: number): number;
}

const PAGE_BYTES = PAGE_VECTORS / 8;

/**
 * The whole circuit's errors on one sample, as single parts change. It keeps only the wires between parts, each in two
 * rows, and resimulates only the parts that a change reaches.
 */
export class PartErrorSimulator {
  work = 0;
  private readonly reference: Reference;
  private readonly metrics: readonly Metric[];
  private readonly wiring: Wiring;
  private readonly readers: readonly number[][];
  private readonly design: LevelChoice;
  private readonly arena: Arena;
  private readonly kernels: Kernels;
  private readonly comparison: Comparison;
  private readonly pages: readonly StoredPage[];
  /** The address of each wire's row, then of the scratch rows. */
  private readonly pointers: Int32Array;
  private readonly spareRows: Int32Array;
  private readonly programs: readonly Int32Array[][];
  private readonly isStale: Uint8Array;
  private readonly pageViews = new Map<number, Uint32Array[]>();

  /** Starts with every part as it is. */
  constructor(space: DesignSpace, reference: Reference, metrics: readonly Metric[], sampling: Sampling) {
    this.reference = reference;
    this.metrics = metrics;
    this.wiring = wiringOf(space);
    this.readers = readersOf(this.wiring);
    this.design = new Uint8Array(space.parts.length);
    this.isStale = new Uint8Array(space.parts.length);
    this.comparison = new Comparison(reference.exact.outputs.length, reference.words);
    this.pages = storeSample(reference, sampling);

    const networks = space.approximations.map((levels) => levels.map((level) => withOwnOutputs(level.network)));
    const programBytes = networks.flat().reduce((sum, one) => sum + 4 * STEP_LENGTH * simulationSteps(one) + 64, 0);
    const scratchCount = networks.flat().reduce((most, one) => Math.max(most, signalCount(one)), 0) + MAX_SLOTS;
    const { wireCount } = this.wiring;
    // The extra cache line keeps rows from falling into the same cache sets.
    const stride = this.bytes + 64;
    this.arena = new Arena((2 * wireCount + scratchCount) * (stride + 4) + programBytes);
    this.kernels = this.arena.kernels<Kernels>("blasys");
    this.pointers = this.arena.int32s(wireCount + scratchCount);
    this.pointers.set(this.pointers.map(() => this.arena.allocate(stride)));
    this.spareRows = Int32Array.from({ length: wireCount }, () => this.arena.allocate(stride));
    this.programs = networks.map((levels, part) => levels.map((network) => this.compile(network, part)));

    for (const [page, { inputs }] of this.pages.entries()) {
      for (const [input, values] of inputs.entries()) this.pagesOf(input)[page].set(values);
    }
    for (const [program] of this.programs) this.run(program);
  }

  /** The size of each metric. */
  errors(): number[] {
    const tally = new ErrorCounter(this.reference, { metrics: this.metrics }, this.comparison);
    const outputs = this.wiring.outputs.map((wire) => this.pagesOf(wire));
    for (const [index, page] of this.pages.entries()) {
      const values = outputs.map((pages) => pages[index]);
      tally.add(page, page.inputs, page.exact, values);
    }
    this.work += TUNING.work.output * outputs.length * this.pages.length;
    return this.metrics.map((metric) => Math.abs(errorOf(tally.totals, metric)));
  }

  errorsWith(part: number, level: number): number[] {
    const changed = this.propagate(part, level);
    const errors = this.errors();
    for (const wire of changed) this.swapRows(wire);
    return errors;
  }

  set(part: number, level: number): void {
    this.propagate(part, level);
    this.design[part] = level;
  }

  private get bytes(): number {
    return this.pages.length * PAGE_BYTES;
  }

  /** Returns the wires whose values changed. Their old values are in their spare rows. */
  private propagate(first: number, level: number): number[] {
    const { isStale, pointers, spareRows, bytes } = this;
    const changed: number[] = [];
    for (let part = first; part >= 0; part = isStale.indexOf(1, part)) {
      isStale[part] = 0;
      const outputs = this.wiring.outputsOf[part];
      for (const wire of outputs) this.swapRows(wire);
      this.run(this.programs[part][part === first ? level : this.design[part]]);
      for (const wire of outputs) {
        if (this.kernels.rowsDiffer(pointers[wire], spareRows[wire], bytes)) {
          changed.push(wire);
          for (const reader of this.readers[wire]) isStale[reader] = 1;
        }
      }
    }
    return changed;
  }

  private swapRows(wire: number): void {
    const row = this.pointers[wire];
    this.pointers[wire] = this.spareRows[wire];
    this.spareRows[wire] = row;
  }

  private run(program: Int32Array): void {
    const steps = program.length / STEP_LENGTH;
    this.kernels.runThroughPointers(program.byteOffset, steps, this.bytes);
    this.work += TUNING.work.step * steps * this.pages.length;
  }

  private pagesOf(wire: number): Uint32Array[] {
    const row = this.pointers[wire];
    let views = this.pageViews.get(row);
    if (!views) {
      views = this.pages.map((_, page) => new Uint32Array(this.arena.buffer, row + page * PAGE_BYTES, PAGE_BYTES / 4));
      this.pageViews.set(row, views);
    }
    return views;
  }

  private compile(network: Network, part: number): Int32Array {
    const { wireCount, inputsOf, outputsOf } = this.wiring;
    const places = inputsOf[part].concat(network.gates.map((_, gate) => wireCount + MAX_SLOTS + gate));
    for (const [index, output] of network.outputs.entries()) places[output] = outputsOf[part][index];
    const steps = network.gates.flatMap(({ fanins, table }, gate) =>
      programFor(table, fanins.length).map((field, position) => {
        if (position % STEP_LENGTH === 0) return field;
        const signal = field === RESULT_SLOT ? network.inputCount + gate : fanins[field];
        return this.pointers.byteOffset + 4 * (signal === undefined ? wireCount + field : places[signal]);
      }),
    );
    const program = this.arena.int32s(steps.length);
    program.set(steps);
    return program;
  }
}

/** Adds buffers until every output is a gate of its own, and so can be written straight to its wire. */
function withOwnOutputs(network: Network): Network {
  const gates: Gate[] = [...network.gates];
  const outputs = network.outputs.map((output, index) => {
    if (output >= network.inputCount && network.outputs.indexOf(output) === index) return output;
    return network.inputCount + gates.push({ fanins: [output], table: TABLES.buffer }) - 1;
  });
  return { ...network, gates, outputs };
}
