import type { Random } from "../../../base/random.ts";
import type { Signal } from "../../../circuit/network.ts";
import { COST_SCALE } from "../state/kernel-api.ts";
import { removeAt } from "../state/netlist.ts";
import { MAX_PASS_BYTES } from "../state/rows.ts";
import type { Replacement, Workbench } from "../state/simulated-netlist.ts";
import type { Timing } from "../state/timing.ts";
import { LUT_INPUT_COST, overLeaves, type Palette, type Structure, WIRE } from "./match-library.ts";
import { MAX_DIVISORS } from "./neighbourhood.ts";

export interface Move extends Replacement {
  /** The change in the netlist's cost, timing included, but not the error. */
  readonly costChange: number;
}

interface Candidate extends Move {
  /** With the error as the signatures tell it. */
  readonly estimate: number;
}

/** The vectors that a visit weighs, and how much a move may cost there. */
export interface Screen {
  readonly offset: number;
  readonly bytes: number;
  /** For cost and priced error together. */
  readonly threshold: number;
  /** For the priced error alone. */
  readonly errorRoom: number;
  /** The worth of making a late path earlier by one unit of delay. */
  readonly latenessPrice: number;
}

/** In one visit: the bases tried, and the chance of growing one more greedily. */
const BASES = 8;
const GREEDY_CHANCE = 0.5;
/** The divisors that are matched for each base. */
const SHORTLIST = { cells: 6, luts: 2 };
/** The candidates that are priced on all screening vectors. */
const PRICED = { cells: 8, luts: 4 };
const NEAR_BASE_DIVISORS = 24;
/** Noise on scores, so that ties fall differently each time. */
const JITTER = { cells: 0.1, luts: 0.02 };
/** About what a cell costs less with one pin fewer. */
const PIN_COST = 0.7;
const FIT_BYTES = 2048;
const MAX_BUDGET = 2 ** 14;
/** Nanoseconds on a current core. */
const WORK = { visit: 3000, careVector: 6, divisor: 70, scan: 7, candidate: 500, fit: 25_000 } as const;

/** Finds a promising replacement for the visited gate, from signatures first and then from the screening vectors. */
export class Proposer {
  private readonly bench: Workbench;
  private readonly palette: Palette;
  private readonly random: Random;
  private readonly timing?: Timing;
  private readonly signatures: number;
  private readonly upkeeps: Int32Array;
  private readonly finds: Int32Array;
  /** A base as indices of divisors, or a LUT's leaves, for a kernel to read. */
  private readonly operands: Int32Array;
  private readonly triedBases: number[] = [];
  private readonly candidates: Candidate[] = [];
  private presentMismatch = 0;

  constructor(bench: Workbench, palette: Palette, random: Random, timing?: Timing) {
    const { arena, kernels } = bench;
    this.bench = bench;
    this.palette = palette;
    this.random = random;
    this.timing = timing;
    this.signatures = arena.allocate(32 * MAX_DIVISORS);
    this.upkeeps = arena.int32s(MAX_DIVISORS);
    this.finds = arena.int32s(3 * 64);
    this.operands = arena.int32s(8);
    const screenVectors = 8 * MAX_PASS_BYTES;
    const sideBytes = 8 * (screenVectors + 1);
    kernels.placeWeights(arena.allocate(4 * screenVectors), arena.allocate(MAX_PASS_BYTES));
    kernels.placeSample(arena.allocate(2 * sideBytes), sideBytes, arena.allocate(32 * 256), arena.allocate(512));
    kernels.placeSearch(this.signatures, this.upkeeps.byteOffset, this.finds.byteOffset, arena.allocate(8192));
    kernels.placeTables(arena.allocate(4096));
    this.placePalette();
  }

  propose(screen: Screen): Move | undefined {
    const { bench, random } = this;
    const { around, kernels } = bench;
    const careVectors = kernels.drawSample(around.root, around.privateCost + 1, random.float());
    kernels.gatherSignatures(around.divisors.byteOffset, around.divisorCount, this.signatures);
    bench.workNanoseconds += WORK.visit + WORK.careVector * careVectors + WORK.divisor * around.divisorCount;
    this.noteUpkeeps();
    this.presentMismatch = kernels.mismatchOf(0);
    this.candidates.length = 0;
    this.triedBases.length = 0;

    this.search([], screen);
    for (let round = 0; round < BASES; round++) this.search(this.drawBase(), screen);
    if (random.chance(GREEDY_CHANCE)) this.searchGreedily(screen);
    return this.bestOnScreen(screen);
  }

  private placePalette(): void {
    const { arena, kernels } = this.bench;
    const index = arena.int32s(3 * 8);
    this.palette.options.forEach((options, size) => {
      const tables = new Uint16Array(arena.buffer, arena.allocate(2 * options.length + 16), options.length);
      const costs = arena.int32s(options.length);
      tables.set(options.map((option) => option.table));
      costs.set(options.map((option) => Math.min(option.cost, MAX_BUDGET) * COST_SCALE));
      index.set([options.length, tables.byteOffset, costs.byteOffset], 3 * size);
    });
    kernels.placePalette(index.byteOffset, this.palette.ofLuts);
  }

  private noteUpkeeps(): void {
    const { around } = this.bench;
    for (let index = 1; index < around.divisorCount; index++) {
      const signal = around.divisors[index];
      let upkeep = around.isOnlyForRoot(signal) ? around.upkeepOf([signal]) : 0;
      if (this.timing && !this.timing.isEarlyEnough(signal, around.root)) upkeep = MAX_BUDGET;
      this.upkeeps[index] = Math.min(upkeep, MAX_BUDGET) * COST_SCALE;
    }
  }

  /** Some of the signals that make the root now, a level or two back, and at times a neighbour. */
  private drawBase(): Signal[] {
    const { random } = this;
    const { around, netlist } = this.bench;
    const base = netlist.fanins[around.root].filter((fanin, pin, all) => all.indexOf(fanin) === pin);
    while (base.length > 0 && base.length < 9 && random.chance(0.55)) {
      let at = random.below(base.length);
      if (!around.isOnlyForRoot(base[at])) at = random.below(base.length);
      const fanins = netlist.fanins[base[at]];
      if (fanins.length === 0) break;
      removeAt(base, at);
      for (const fanin of fanins) if (!base.includes(fanin)) base.push(fanin);
    }
    const largest = this.palette.maxLeaves - 1;
    let size = Math.min(largest, base.length);
    if (size === base.length && random.chance(0.8)) size--;
    while (size > 0 && random.chance(0.2)) size--;
    while (base.length > Math.max(size, 0)) removeAt(base, random.below(base.length));
    if (around.divisorCount > 1 && base.length < largest && random.chance(base.length === 0 ? 1 : 0.25)) {
      const neighbour = around.divisors[1 + random.below(Math.min(around.divisorCount - 1, NEAR_BASE_DIVISORS))];
      if (!base.includes(neighbour)) base.push(neighbour);
    }
    return base.filter((signal) => around.indexOf(signal) > 0);
  }

  /** Grows a base by whichever divisor helps most, which finds supports far from the present structure. */
  private searchGreedily(screen: Screen): void {
    const { around, kernels } = this.bench;
    const base = this.drawBase().filter((signal) => !around.isOnlyForRoot(signal) && this.random.chance(0.5));
    while (base.length < this.palette.maxLeaves - 1) {
      const added = kernels.bestAddition(this.placeBase(base), base.length, around.divisorCount, this.randomDivisor());
      this.bench.workNanoseconds += WORK.scan * around.divisorCount * 2 ** base.length;
      if (added < 0) return;
      base.push(around.divisors[added]);
      this.search(base, screen);
    }
  }

  private randomDivisor(): number {
    return 1 + this.random.below(this.bench.around.divisorCount - 1);
  }

  private placeBase(base: readonly Signal[]): number {
    for (let at = 0; at < base.length; at++) this.operands[at] = this.bench.around.indexOf(base[at]);
    return this.operands.byteOffset;
  }

  private search(base: readonly Signal[], screen: Screen): void {
    const { around, kernels } = this.bench;
    let key = 0;
    for (const signal of base) key ^= Math.imul(signal + 1, 0x9e3779b1) >>> 3;
    if (this.triedBases.includes(key)) return;
    this.triedBases.push(key);

    const saving = around.privateCost - around.upkeepOf(base);
    const hurry = this.timing ? screen.latenessPrice * this.timing.lateness(around.root) : 0;
    const budget = Math.min(saving + screen.threshold + hurry + this.presentMismatch + 0.01, MAX_BUDGET);
    const count = kernels.searchBase(
      this.placeBase(base),
      base.length,
      around.divisorCount,
      this.randomDivisor(),
      budget * COST_SCALE,
      SHORTLIST[this.kind],
    );
    this.bench.workNanoseconds += WORK.scan * around.divisorCount + WORK.candidate * (count + 1);
    for (let at = 0; at < 3 * count; at += 3) {
      const extra = this.finds[at];
      const leaves = extra < 0 ? [...base] : [...base, around.divisors[extra]];
      this.consider(leaves, this.finds[at + 1], this.finds[at + 2] / COST_SCALE - this.presentMismatch, screen);
    }
  }

  private consider(leaves: readonly Signal[], optionIndex: number, errorCost: number, screen: Screen): void {
    const { timing, random } = this;
    const { around } = this.bench;
    const option = this.palette.options[leaves.length][optionIndex];
    const structure = random.pick(option.structures);
    if (this.isPresent(structure, leaves) && !(this.needsFitting(leaves) && errorCost < 0)) return;
    const cost = this.bench.activity?.costOf(structure, leaves) ?? option.cost;
    let costChange = cost + around.upkeepOf(leaves) - around.privateCost;
    if (leaves.length === 0) costChange -= this.savingAtReaders();
    if (timing) {
      const { root } = around;
      const arrival =
        structure.shape === WIRE ? timing.arrivalByWire(root, leaves[0]) : timing.arrivalOf(structure, leaves);
      const later = timing.lateness(root, arrival) - timing.lateness(root);
      if (later > 1e-9) return;
      costChange += screen.latenessPrice * later;
    }
    if (costChange + errorCost > screen.threshold + 0.01) return;
    const estimate = costChange + errorCost + JITTER[this.kind] * random.float();
    this.candidates.push({ structure, leaves, costChange, estimate });
  }

  private get kind(): "cells" | "luts" {
    return this.palette.ofLuts ? "luts" : "cells";
  }

  /** A constant lets each gate that reads it lose a pin, on that gate's next visit. */
  private savingAtReaders(): number {
    const { netlist, around, activity } = this.bench;
    if (netlist.fanins[around.root].length === 0) return 0;
    if (activity) return activity.loadCostOf(around.root);
    const readers = netlist.fanouts[around.root].length - netlist.outputUses[around.root];
    return readers * (this.palette.ofLuts ? LUT_INPUT_COST : PIN_COST);
  }

  private needsFitting(leaves: readonly Signal[]): boolean {
    return this.palette.ofLuts && leaves.length > 1;
  }

  /** Whether the structure is what drives the root already, pin order aside. */
  private isPresent(structure: Structure, leaves: readonly Signal[]): boolean {
    const { netlist, around } = this.bench;
    const matches = (part: number | Structure, signal: Signal): boolean => {
      if (typeof part === "number") return leaves[part] === signal;
      const fanins = netlist.fanins[signal];
      const shape = netlist.shapes[signal];
      if (!shape || part.pins.length !== fanins.length) return false;
      if (shape.table !== part.shape.table && !this.needsFitting(leaves)) return false;
      return part.pins.every((pin) => fanins.some((fanin) => matches(pin, fanin)));
    };
    const { root } = around;
    return matches(structure, root) || (netlist.isOutput(root) && matches(structure, netlist.fanins[root][0]));
  }

  private bestOnScreen(screen: Screen): Move | undefined {
    const { candidates, bench } = this;
    candidates.sort((left, right) => left.estimate - right.estimate);
    const count = Math.min(candidates.length, PRICED[this.kind]);
    let best: Candidate | undefined;
    let bestScore = Number.POSITIVE_INFINITY;
    for (let index = 0; index < count; index++) {
      const candidate = candidates[index];
      const errorCost = this.needsFitting(candidate.leaves)
        ? this.weighMinterms(candidate.leaves, screen)
        : bench.price(candidate, screen.offset, screen.bytes);
      const total = candidate.costChange + errorCost;
      const score = total + JITTER[this.kind] * this.random.float();
      if (total > screen.threshold + 1e-6 || errorCost > screen.errorRoom || score >= bestScore) continue;
      best = candidate;
      bestScore = score;
    }
    return best && this.needsFitting(best.leaves) ? this.withFittedTable(best, screen) : best;
  }

  private weighMinterms(leaves: readonly Signal[], screen: Screen): number {
    this.operands.set(leaves);
    this.bench.workNanoseconds += 12 * screen.bytes;
    return this.bench.kernels.weighMinterms(this.bench.around.root, this.operands.byteOffset, leaves.length);
  }

  private withFittedTable({ leaves, costChange }: Move, screen: Screen): Move {
    const { kernels, around, rowBytes } = this.bench;
    this.weighMinterms(leaves, screen);
    this.bench.workNanoseconds += WORK.fit;
    const table = kernels.fitTable(around.root, this.operands.byteOffset, leaves.length, Math.min(rowBytes, FIT_BYTES));
    const shape = this.palette.shapeOf({ fanins: leaves, table: BigInt.asUintN(64, table) });
    return { leaves, costChange, structure: overLeaves(shape) };
  }
}
