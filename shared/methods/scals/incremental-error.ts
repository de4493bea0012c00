import type { Gate, Signal } from "../../circuit/network.ts";
import { Comparison } from "../../error/counting/comparison.ts";
import { ErrorCounter } from "../../error/counting/error-counter.ts";
import { errorOf } from "../../error/counting/totals.ts";
import type { Metric, Reference } from "../../error/metrics.ts";
import type { StoredPage } from "../../error/sampling/estimate.ts";
import { Arena } from "../../simulation/arena.ts";
import { MAX_SLOTS, programFor, RESULT_SLOT, STEP_LENGTH } from "../../simulation/gate-program.ts";
import type { SimulationKernels } from "../../simulation/simulator.ts";
import { PAGE_VECTORS } from "../../simulation/simulator.ts";
import type { MappedGraph } from "./graph.ts";
import { TUNING } from "./tuning.ts";

const PAGE_BYTES = PAGE_VECTORS / 8;
/** The steps that wait in the buffer before they are run. */
const BUFFER_STEPS = 4096;

/** The errors at the circuit's outputs, on one sample, as a graph changes. Only a change's fan-out is simulated. */
export class IncrementalError {
  work = 0;
  readonly pageCount: number;
  private readonly graph: MappedGraph;
  private readonly reference: Reference;
  private readonly metrics: readonly Metric[];
  private readonly pages: readonly StoredPage[];
  private readonly comparison: Comparison;
  private readonly arena: Arena;
  private readonly kernels: SimulationKernels;
  private readonly stride: number;
  private readonly steps: Int32Array;
  private readonly scratch: number;
  /** By slot, the address of its values; 0 where it has none. */
  private readonly rows: Int32Array;
  /** The slots that the open change was simulated on, and the rows that they had. */
  private readonly displaced: { slots: Signal[]; rows: number[] } = { slots: [], rows: [] };
  private readonly freeRows: number[] = [];
  private readonly isStale: Uint8Array;
  private readonly views = new Map<number, Uint32Array[]>();

  constructor(graph: MappedGraph, reference: Reference, metrics: readonly Metric[], pages: readonly StoredPage[]) {
    const slots = graph.gates.length;
    this.graph = graph;
    this.reference = reference;
    this.metrics = metrics;
    this.pages = pages;
    this.pageCount = pages.length;
    this.comparison = new Comparison(graph.outputs.length, reference.words);
    // The extra cache line keeps rows from falling into the same cache sets.
    this.stride = pages.length * PAGE_BYTES + 64;
    const stepLength = STEP_LENGTH * (BUFFER_STEPS + MAX_SLOTS);
    this.arena = new Arena((2 * slots + MAX_SLOTS) * this.stride + 4 * stepLength);
    this.kernels = this.arena.kernels<SimulationKernels>("simulation");
    this.steps = this.arena.int32s(stepLength);
    this.scratch = this.arena.allocate(MAX_SLOTS * this.stride);
    this.rows = new Int32Array(slots);
    this.isStale = new Uint8Array(slots);
    for (let input = 0; input < graph.inputCount; input++) {
      this.rows[input] = this.arena.allocate(this.stride);
      for (const [page, view] of this.viewsOf(input).entries()) view.set(pages[page].inputs[input]);
    }
    this.simulate(graph.gates.keys(), pages.length);
    this.commit();
  }

  /** The size of each metric on the first pages, with the graph's open change if it has one. */
  errors(pageCount: number): number[] {
    this.undo();
    this.simulate(this.graph.replaced.keys(), pageCount);
    const tally = new ErrorCounter(this.reference, { metrics: this.metrics }, this.comparison);
    const outputs = this.graph.outputs.map((output) => this.viewsOf(output));
    for (const [index, page] of this.pages.slice(0, pageCount).entries()) {
      const values = outputs.map((views) => views[index]);
      tally.add(page, page.inputs, page.exact, values);
    }
    this.work += TUNING.work.simulation.output * outputs.length * pageCount;
    return this.metrics.map((metric) => Math.abs(errorOf(tally.totals, metric)));
  }

  /** Only after `errors` on all pages. */
  commit(): void {
    for (const row of this.displaced.rows) if (row !== 0) this.freeRows.push(row);
    this.displaced.slots.length = this.displaced.rows.length = 0;
  }

  undo(): void {
    const { slots, rows } = this.displaced;
    for (let slot = slots.pop(); slot !== undefined; slot = slots.pop()) {
      this.freeRows.push(this.rows[slot]);
      this.rows[slot] = rows.pop() as number;
    }
  }

  private simulate(changed: Iterable<Signal>, pageCount: number): void {
    const { isStale, rows, displaced } = this;
    const { gates, readers } = this.graph;
    for (const slot of changed) isStale[slot] = 1;
    let length = 0;
    for (let slot = isStale.indexOf(1); slot >= 0; slot = isStale.indexOf(1, slot)) {
      isStale[slot] = 0;
      const gate = gates[slot];
      if (!gate) continue;
      displaced.slots.push(slot);
      displaced.rows.push(rows[slot]);
      rows[slot] = this.freeRows.pop() ?? this.arena.allocate(this.stride);
      for (const reader of readers[slot]) isStale[reader] = 1;
      length = this.write(gate, rows[slot], length);
      if (length < STEP_LENGTH * BUFFER_STEPS) continue;
      this.run(length, pageCount);
      length = 0;
    }
    this.run(length, pageCount);
  }

  private write({ fanins, table }: Gate, row: number, start: number): number {
    const { steps, rows, scratch, stride } = this;
    const program = programFor(table, fanins.length);
    for (let at = 0; at < program.length; at++) {
      const field = program[at];
      if (at % STEP_LENGTH === 0) steps[start + at] = field;
      else if (field < fanins.length) steps[start + at] = rows[fanins[field]];
      else steps[start + at] = field === RESULT_SLOT ? row : scratch + field * stride;
    }
    return start + program.length;
  }

  private run(length: number, pageCount: number): void {
    this.kernels.runSteps(this.steps.byteOffset, length / STEP_LENGTH, pageCount * PAGE_BYTES);
    this.work += (length / STEP_LENGTH) * (TUNING.work.simulation.write + TUNING.work.simulation.run * pageCount);
  }

  private viewsOf(slot: Signal): Uint32Array[] {
    const row = this.rows[slot];
    const views =
      this.views.get(row) ??
      this.pages.map((_, page) => new Uint32Array(this.arena.buffer, row + page * PAGE_BYTES, PAGE_BYTES / 4));
    this.views.set(row, views);
    return views;
  }
}
