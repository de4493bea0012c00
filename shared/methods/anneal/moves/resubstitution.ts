import type { Random } from "../../../base/random.ts";
import type { Signal } from "../../../circuit/network.ts";
import { COST_SCALE } from "../state/kernel-api.ts";
import { removeAt } from "../state/netlist.ts";
import { MAX_PASS_BYTES } from "../state/rows.ts";
import type { SimulatedNetlist, Substitution } from "../state/simulated-netlist.ts";
import type { IncrementalTiming } from "../state/timing.ts";
import { TUNING } from "../tuning.ts";
import type { Structure } from "./gate-types.ts";
import { type MatchLibrary, overLeaves, WIRE } from "./match-library.ts";

export interface ResubMove extends Substitution {
  /** The change in the netlist's cost, timing included, but not the error. */
  readonly costChange: number;
}

interface Candidate extends ResubMove {
  /** The cost change plus the error penalty, as estimated from signatures. */
  readonly estimate: number;
}

/** The screening vectors of a visit, and how much a move may cost on them. */
export interface Screen {
  readonly offset: number;
  readonly bytes: number;
  /** For cost and error penalty together. */
  readonly threshold: number;
  /** For the error penalty alone. */
  readonly errorRoom: number;
  /** The penalty per unit of delay on a late path. */
  readonly latenessPenalty: number;
  readonly temperature: number;
}

const MAX_BUDGET = 2 ** 14;

/** As `includes`, which V8 does not inline: on lists this short the call costs more than the search. */
function holds(list: readonly number[], item: number): boolean {
  for (let at = 0; at < list.length; at++) if (list[at] === item) return true;
  return false;
}

function addNew(list: Signal[], signals: readonly Signal[]): Signal[] {
  for (let at = 0; at < signals.length; at++) if (!holds(list, signals[at])) list.push(signals[at]);
  return list;
}

/**
 * Approximate resubstitution: finds a new function of the root's divisors that nearly matches it on its weighted care
 * set. Candidates are found on signatures, then evaluated on the screening vectors.
 */
export class Resubstitution {
  private readonly state: SimulatedNetlist;
  private readonly matchLibrary: MatchLibrary;
  private readonly random: Random;
  private readonly timing?: IncrementalTiming;
  private readonly signatures: number;
  private readonly retainedCosts: Int32Array;
  private readonly hits: Int32Array;
  /** A base as indices of divisors, or a LUT's leaves, for a kernel to read. */
  private readonly operands: Int32Array;
  private readonly operandsAddress: number;
  private readonly triedBases: number[] = [];
  private readonly candidates: Candidate[] = [];
  private presentMismatch = 0;
  private jitter = 0;

  constructor(state: SimulatedNetlist, matchLibrary: MatchLibrary, random: Random, timing?: IncrementalTiming) {
    const { arena, kernels } = state;
    this.state = state;
    this.matchLibrary = matchLibrary;
    this.random = random;
    this.timing = timing;
    this.signatures = arena.allocate(32 * TUNING.divisors.max);
    this.retainedCosts = arena.int32s(TUNING.divisors.max);
    this.hits = arena.int32s(3 * 64);
    this.operands = arena.int32s(8);
    this.operandsAddress = this.operands.byteOffset;
    const screenVectors = 8 * MAX_PASS_BYTES;
    const sideBytes = 8 * (screenVectors + 1);
    kernels.placeWeights(arena.allocate(4 * screenVectors), arena.allocate(MAX_PASS_BYTES));
    kernels.placeSample(arena.allocate(2 * sideBytes), sideBytes, arena.allocate(32 * 256), arena.allocate(512));
    kernels.placeSearch(this.signatures, this.retainedCosts.byteOffset, this.hits.byteOffset, arena.allocate(8192));
    kernels.placeTables(arena.allocate(4096));
    this.placeMatchLibrary();
  }

  propose(screen: Screen): ResubMove | undefined {
    const { state, random } = this;
    const { neighbourhood, kernels } = state;
    const careVectors = kernels.drawSample(neighbourhood.root, neighbourhood.mffcCost + 1, random.float());
    kernels.gatherSignatures(neighbourhood.divisors.byteOffset, neighbourhood.divisorCount, this.signatures);
    state.workNanoseconds +=
      TUNING.nanoseconds.resubstitution.visit +
      TUNING.nanoseconds.resubstitution.careVector * careVectors +
      TUNING.nanoseconds.resubstitution.divisor * neighbourhood.divisorCount;
    this.noteRetainedCosts();
    this.presentMismatch = kernels.mismatchOf(0);
    const { jitter, meltsAbove } = TUNING.resubstitution;
    this.jitter = jitter[this.kind] * Math.max(1, screen.temperature / meltsAbove) ** 2;
    this.candidates.length = 0;
    this.triedBases.length = 0;

    this.search([], screen);
    for (let round = 0; round < TUNING.resubstitution.bases; round++) this.search(this.drawBase(), screen);
    if (random.chance(TUNING.resubstitution.greedyChance)) this.searchGreedily(screen);
    return this.bestOnScreen(screen);
  }

  private placeMatchLibrary(): void {
    const { arena, kernels } = this.state;
    const index = arena.int32s(3 * 8);
    this.matchLibrary.matches.forEach((matches, size) => {
      const tables = new Uint16Array(arena.buffer, arena.allocate(2 * matches.length + 16), matches.length);
      const costs = arena.int32s(matches.length);
      tables.set(matches.map((matched) => matched.table));
      costs.set(matches.map((matched) => Math.min(matched.cost, MAX_BUDGET) * COST_SCALE));
      index.set([matches.length, tables.byteOffset, costs.byteOffset], 3 * size);
    });
    kernels.placeMatchLibrary(index.byteOffset, this.matchLibrary.ofLuts);
  }

  private noteRetainedCosts(): void {
    const { neighbourhood } = this.state;
    for (let index = 1; index < neighbourhood.divisorCount; index++) {
      const signal = neighbourhood.divisors[index];
      let retainedCost = neighbourhood.inMffc(signal) ? neighbourhood.retainedMffcCost([signal]) : 0;
      if (this.timing && !this.timing.isEarlyEnough(signal, neighbourhood.root)) retainedCost = MAX_BUDGET;
      this.retainedCosts[index] = Math.min(retainedCost, MAX_BUDGET) * COST_SCALE;
    }
  }

  /** A random base: some signals from the root's fanin cone, a level or two back, and sometimes a nearby divisor. */
  private drawBase(): Signal[] {
    const { random } = this;
    const { neighbourhood, netlist } = this.state;
    const base = addNew([], netlist.fanins[neighbourhood.root]);
    while (base.length > 0 && base.length < 9 && random.chance(0.55)) {
      let at = random.below(base.length);
      if (!neighbourhood.inMffc(base[at])) at = random.below(base.length);
      const fanins = netlist.fanins[base[at]];
      if (fanins.length === 0) break;
      removeAt(base, at);
      addNew(base, fanins);
    }
    const largest = this.matchLibrary.maxLeaves - 1;
    let size = Math.min(largest, base.length);
    if (size === base.length && random.chance(0.8)) size--;
    while (size > 0 && random.chance(0.2)) size--;
    while (base.length > Math.max(size, 0)) removeAt(base, random.below(base.length));
    if (neighbourhood.divisorCount > 1 && base.length < largest && random.chance(base.length === 0 ? 1 : 0.25)) {
      const neighbour =
        neighbourhood.divisors[
          1 + random.below(Math.min(neighbourhood.divisorCount - 1, TUNING.resubstitution.nearBaseDivisors))
        ];
      if (!holds(base, neighbour)) base.push(neighbour);
    }
    const isDivisor = (signal: Signal) => neighbourhood.indexOf(signal) > 0;
    return base.every(isDivisor) ? base : base.filter(isDivisor);
  }

  /** Grows a base by whichever divisor helps most, which finds supports far from the present structure. */
  private searchGreedily(screen: Screen): void {
    const { neighbourhood, kernels } = this.state;
    const base = this.drawBase().filter((signal) => !neighbourhood.inMffc(signal) && this.random.chance(0.5));
    while (base.length < this.matchLibrary.maxLeaves - 1) {
      const added = kernels.bestAddition(
        this.placeBase(base),
        base.length,
        neighbourhood.divisorCount,
        this.randomDivisor(),
      );
      this.state.workNanoseconds +=
        TUNING.nanoseconds.resubstitution.scan * neighbourhood.divisorCount * 2 ** base.length;
      if (added < 0) return;
      base.push(neighbourhood.divisors[added]);
      this.search(base, screen);
    }
  }

  private randomDivisor(): number {
    return 1 + this.random.below(this.state.neighbourhood.divisorCount - 1);
  }

  private placeBase(base: readonly Signal[]): number {
    for (let at = 0; at < base.length; at++) this.operands[at] = this.state.neighbourhood.indexOf(base[at]);
    return this.operandsAddress;
  }

  private search(base: readonly Signal[], screen: Screen): void {
    const { neighbourhood, kernels } = this.state;
    let key = 0;
    for (let at = 0; at < base.length; at++) key ^= Math.imul(base[at] + 1, 0x9e3779b1) >>> 3;
    if (holds(this.triedBases, key)) return;
    this.triedBases.push(key);

    const saving = neighbourhood.mffcCost - neighbourhood.retainedMffcCost(base);
    const latenessGain = this.timing ? screen.latenessPenalty * this.timing.lateness(neighbourhood.root) : 0;
    const budget = Math.min(saving + screen.threshold + latenessGain + this.presentMismatch + 0.01, MAX_BUDGET);
    const count = kernels.searchBase(
      this.placeBase(base),
      base.length,
      neighbourhood.divisorCount,
      this.randomDivisor(),
      budget * COST_SCALE,
      TUNING.resubstitution.shortlist[this.kind],
    );
    this.state.workNanoseconds +=
      TUNING.nanoseconds.resubstitution.scan * neighbourhood.divisorCount +
      TUNING.nanoseconds.resubstitution.candidate * (count + 1);
    for (let at = 0; at < 3 * count; at += 3) {
      const extra = this.hits[at];
      const leaves = addNew([], base);
      if (extra >= 0) leaves.push(neighbourhood.divisors[extra]);
      this.consider(leaves, this.hits[at + 1], this.hits[at + 2] / COST_SCALE - this.presentMismatch, screen);
    }
  }

  private consider(leaves: readonly Signal[], matchIndex: number, errorCost: number, screen: Screen): void {
    const { timing, random } = this;
    const { neighbourhood } = this.state;
    const matched = this.matchLibrary.matches[leaves.length][matchIndex];
    const structure = random.pick(matched.structures);
    if (this.isPresent(structure, leaves) && !(this.needsFitting(leaves) && errorCost < 0)) return;
    const { activity } = this.state;
    const cost = activity?.costOf(structure, leaves, activity.probabilityOf(neighbourhood.root)) ?? matched.cost;
    let costChange = cost + neighbourhood.retainedMffcCost(leaves) - neighbourhood.mffcCost;
    if (leaves.length === 0) costChange -= this.savingAtReaders();
    if (timing) {
      const { root } = neighbourhood;
      const arrival =
        structure.type === WIRE ? timing.arrivalByWire(root, leaves[0]) : timing.arrivalOf(structure, leaves);
      const later = timing.lateness(root, arrival) - timing.lateness(root);
      if (later > 1e-9) return;
      costChange += screen.latenessPenalty * later;
    }
    if (costChange + errorCost > screen.threshold + 0.01) return;
    const estimate = costChange + errorCost + this.jitter * random.float();
    this.candidates.push({ structure, leaves, costChange, estimate });
  }

  private get kind(): "cells" | "luts" {
    return this.matchLibrary.ofLuts ? "luts" : "cells";
  }

  /** A constant lets each gate that reads it lose a pin, on that gate's next visit. */
  private savingAtReaders(): number {
    const { netlist, neighbourhood, activity } = this.state;
    if (netlist.fanins[neighbourhood.root].length === 0) return 0;
    if (activity) return activity.loadCostOf(neighbourhood.root);
    const readers = netlist.fanouts[neighbourhood.root].length - netlist.outputUses[neighbourhood.root];
    if (this.matchLibrary.ofLuts) return readers * TUNING.costs.lutInputCost;
    const adders = netlist.fanouts[neighbourhood.root].filter((reader) => netlist.isOfAdder(reader));
    const adderCost = adders.reduce((sum, reader) => sum + netlist.costs[reader], 0);
    return (readers - adders.length) * TUNING.resubstitution.pinCost + TUNING.adders.pinShare * adderCost;
  }

  private needsFitting(leaves: readonly Signal[]): boolean {
    return this.matchLibrary.ofLuts && leaves.length > 1;
  }

  /** Whether the structure is what drives the root already, pin order aside. */
  private isPresent(structure: Structure, leaves: readonly Signal[]): boolean {
    const { netlist, neighbourhood } = this.state;
    const { root } = neighbourhood;
    if (this.drives(structure, leaves, root)) return true;
    return netlist.isOutput(root) && this.drives(structure, leaves, netlist.fanins[root][0]);
  }

  private drives(part: number | Structure, leaves: readonly Signal[], signal: Signal): boolean {
    if (typeof part === "number") return leaves[part] === signal;
    const fanins = this.state.netlist.fanins[signal];
    const type = this.state.netlist.types[signal];
    if (!type || part.pins.length !== fanins.length) return false;
    if (type !== part.type && type.table !== part.type.table && !this.needsFitting(leaves)) return false;
    for (const pin of part.pins) {
      let at = 0;
      while (at < fanins.length && !this.drives(pin, leaves, fanins[at])) at++;
      if (at === fanins.length) return false;
    }
    return true;
  }

  private bestOnScreen(screen: Screen): ResubMove | undefined {
    const { candidates, state } = this;
    candidates.sort((left, right) => left.estimate - right.estimate);
    const count = Math.min(candidates.length, TUNING.resubstitution.evaluated[this.kind]);
    let best: Candidate | undefined;
    let bestScore = Number.POSITIVE_INFINITY;
    for (let index = 0; index < count; index++) {
      const candidate = candidates[index];
      const errorCost = this.needsFitting(candidate.leaves)
        ? this.weighMinterms(candidate.leaves, screen)
        : state.errorCostOf(candidate, screen.offset, screen.bytes);
      const total = candidate.costChange + errorCost;
      const score = total + this.jitter * this.random.float();
      if (total > screen.threshold + 1e-6 || errorCost > screen.errorRoom || score >= bestScore) continue;
      best = candidate;
      bestScore = score;
    }
    return best && this.needsFitting(best.leaves) ? this.withFittedTable(best, screen) : best;
  }

  private weighMinterms(leaves: readonly Signal[], screen: Screen): number {
    this.operands.set(leaves);
    this.state.workNanoseconds += 12 * screen.bytes;
    return this.state.kernels.weighMinterms(this.state.neighbourhood.root, this.operandsAddress, leaves.length);
  }

  private withFittedTable({ leaves, costChange }: ResubMove, screen: Screen): ResubMove {
    const { kernels, neighbourhood, rowBytes } = this.state;
    this.weighMinterms(leaves, screen);
    this.state.workNanoseconds += TUNING.nanoseconds.resubstitution.fit;
    const table = kernels.fitTable(
      neighbourhood.root,
      this.operandsAddress,
      leaves.length,
      Math.min(rowBytes, TUNING.resubstitution.fitBytes),
    );
    const type = this.matchLibrary.typeOf({ fanins: leaves, table: BigInt.asUintN(64, table) });
    return { leaves, costChange, structure: overLeaves(type) };
  }
}
