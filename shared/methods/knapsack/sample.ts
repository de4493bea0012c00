// One sample of vectors, on which many graphs are simulated and their errors measured.
import { Comparison } from "../../error/counting/comparison.ts";
import { ErrorCounter } from "../../error/counting/error-counter.ts";
import { errorOf } from "../../error/counting/totals.ts";
import { type StoredPage, storeSample } from "../../error/sampling/estimate.ts";
import { Arena } from "../../simulation/arena.ts";
import { PAGE_VECTORS, simulationSteps } from "../../simulation/simulator.ts";
import { type BudgetedLimit, errorBudgetUsed } from "../finish.ts";
import { metricsOf, type Problem } from "../method.ts";
import { TUNING } from "./tuning.ts";
import type { Literal, Xag } from "./xag.ts";

/** The functions of kernels/index.ts. */
interface KnapsackKernels {
  simulate(gates: number, count: number, bytes: number): void;
  observe(gates: number, counts: number, count: number, bytes: number): void;
}

const GATE_FIELDS = 4;

/** A graph laid out for the kernels, with the given row for each node. */
export class XagSimulator {
  readonly arena: Arena;
  readonly kernels: KnapsackKernels;
  readonly gates: Int32Array;
  readonly gateCount: number;
  private readonly addresses: Int32Array;

  constructor({ firstGate, fanins, isXor }: Xag, rowOf: Int32Array, stride: number, spareBytes = 0) {
    const rowCount = rowOf.reduce((most, row) => Math.max(most, row), 0) + 1;
    this.gateCount = isXor.length - firstGate;
    this.arena = new Arena(rowCount * stride + 4 * GATE_FIELDS * this.gateCount + spareBytes);
    this.kernels = this.arena.kernels<KnapsackKernels>("knapsack");
    const first = this.arena.allocate(rowCount * stride);
    this.addresses = rowOf.map((row) => first + row * stride);
    this.gates = this.arena.int32s(GATE_FIELDS * this.gateCount);
    for (let node = firstGate, at = 0; node < isXor.length; node++) {
      this.gates[at++] = isXor[node];
      this.gates[at++] = this.addresses[node];
      this.gates[at++] = this.addressOf(fanins[2 * node]);
      this.gates[at++] = this.addressOf(fanins[2 * node + 1]);
    }
  }

  addressOf(literal: Literal): number {
    return this.addresses[literal >> 1] + (literal & 1);
  }

  row(node: number, length: number): Uint32Array {
    return new Uint32Array(this.arena.buffer, this.addresses[node], length);
  }

  run(bytes: number): void {
    this.kernels.simulate(this.gates.byteOffset, this.gateCount, bytes);
  }
}

/** A gate's row is used again after its last reader, which keeps the rows in cache. */
function sharedRows({ firstGate, fanins, isXor }: Xag): Int32Array {
  const readersLeft = new Int32Array(isXor.length);
  for (let pin = 2 * firstGate; pin < fanins.length; pin++) readersLeft[fanins[pin] >> 1]++;
  const rowOf = readersLeft.map((_, node) => node);
  const free: number[] = [];
  for (let node = firstGate, count = firstGate; node < isXor.length; node++) {
    rowOf[node] = free.pop() ?? count++;
    for (let pin = 2 * node; pin < 2 * node + 2; pin++) {
      const fanin = fanins[pin] >> 1;
      if (--readersLeft[fanin] === 0 && fanin >= firstGate) free.push(rowOf[fanin]);
    }
  }
  return rowOf;
}

export class Sample {
  readonly pages: readonly StoredPage[];
  /** All that it has taken, in units of about a millisecond. */
  work = 0;
  private readonly problem: Problem;
  private readonly limits: readonly BudgetedLimit[];
  private readonly comparison: Comparison;

  constructor(problem: Problem, limits: readonly BudgetedLimit[], vectors: number, seed: number) {
    this.problem = problem;
    this.limits = limits;
    this.comparison = new Comparison(problem.exact.outputs.length, problem.words);
    this.pages = storeSample(problem, { vectors, seed, metrics: metricsOf(problem) });
    this.spend(simulationSteps(problem.exact), TUNING.work.compileNetwork, this.pages.length);
  }

  /** The share of the error budget that the graph uses. It stops early once that is clearly above `ceiling`. */
  budgetUsedBy(xag: Xag, ceiling = Number.POSITIVE_INFINITY): number {
    const { problem, limits } = this;
    const simulator = new XagSimulator(xag, sharedRows(xag), PAGE_VECTORS / 8 + 64);
    const rowOf = (node: number) => simulator.row(node, PAGE_VECTORS / 32);
    const inputs = Array.from({ length: xag.firstGate - 1 }, (_, input) => rowOf(input + 1));
    const outputs = Array.from(xag.outputs, rowOf);
    const counter = new ErrorCounter(problem, { metrics: metricsOf(problem) }, this.comparison);
    let [used, pages] = [0, 0];
    for (const page of this.pages) {
      for (const [input, row] of page.inputs.entries()) inputs[input].set(row);
      simulator.run(PAGE_VECTORS / 8);
      counter.add(page, page.inputs, page.exact, outputs);
      pages++;
      if (pages < this.pages.length && pages & (pages - 1)) continue;
      const errors = limits.map(({ metric }) => Math.abs(errorOf(counter.totals, metric)));
      used = errorBudgetUsed(errors, limits);
      if (used > ceiling + TUNING.clearlyOver / Math.sqrt(pages)) break;
    }
    this.spend(simulator.gateCount, TUNING.work.compileGraph, pages);
    return used;
  }

  private spend(gates: number, perGate: number, pages: number): void {
    const { inputCount, outputs } = this.problem.exact;
    this.work +=
      1 + gates * (perGate + pages * TUNING.work.page) + pages * (inputCount + outputs.length) * TUNING.work.port;
  }
}
