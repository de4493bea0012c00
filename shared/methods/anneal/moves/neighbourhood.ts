import type { Random } from "../../../base/random.ts";
import type { Signal } from "../../../circuit/network.ts";
import type { Arena } from "../../../simulation/arena.ts";
import { type MutableNetlist, OUTSIDE } from "../state/netlist.ts";
import { TUNING } from "../tuning.ts";

/** The kernels take signatures four at a time. */
const MAX_DIVISORS = 4 * Math.floor(TUNING.divisors.max / 4);
const MAX_NEAR_DIVISORS = Math.floor(TUNING.divisors.max * TUNING.divisors.nearShare);

/** A set of signals that is emptied in constant time. */
class SignalSet {
  private readonly stamps: Int32Array;
  private stamp = 1;

  constructor(capacity: number) {
    this.stamps = new Int32Array(capacity);
  }

  clear(): void {
    this.stamp++;
  }

  has(signal: Signal): boolean {
    return this.stamps[signal] === this.stamp;
  }

  /** Returns whether it is new. */
  add(signal: Signal): boolean {
    if (this.has(signal)) return false;
    this.stamps[signal] = this.stamp;
    return true;
  }

  /** As `add`, but without a branch: 1 if it is new, else 0. */
  insert(signal: Signal): number {
    const isNew = (this.stamps[signal] - this.stamp) >>> 31;
    this.stamps[signal] = this.stamp;
    return isNew;
  }
}

/** The root gate's transitive fanout, its maximum fanout-free cone (MFFC), and its divisors for resubstitution. */
export class Neighbourhood {
  root: Signal = 0;
  /** From `tfoStart` on, the root's transitive fanout (TFO) in topological order. */
  readonly transitiveFanout: Int32Array;
  tfoStart = 0;
  /** The cost of the root's MFFC: what removing the root would save. */
  mffcCost = 0;
  /** Signals outside the transitive fanout, the nearest first. Index 0 holds the root itself. */
  readonly divisors: Int32Array;
  divisorCount = 0;

  private readonly netlist: MutableNetlist;
  /** The transitive fanout, and then every signal that was offered as a divisor. */
  private readonly met: SignalSet;
  private readonly mffc: SignalSet;
  private readonly seen: SignalSet;
  private readonly divisorIndex: Int32Array;
  private readonly stack: Int32Array;
  private readonly counts: Int32Array;
  /** The outputs of adder cells in the MFFC. One that goes without its sibling saves less than its cost. */
  private readonly pairedInMffc: Signal[] = [];
  private mffcDivisors = 0;

  constructor(netlist: MutableNetlist, arena: Arena) {
    const { capacity } = netlist;
    this.netlist = netlist;
    this.transitiveFanout = arena.int32s(capacity);
    this.divisors = arena.int32s(TUNING.divisors.max);
    this.met = new SignalSet(capacity);
    this.mffc = new SignalSet(capacity);
    this.seen = new SignalSet(capacity);
    this.divisorIndex = new Int32Array(capacity);
    this.stack = new Int32Array(capacity);
    this.counts = new Int32Array(capacity);
  }

  /** Whether the signal is the root, or in its transitive fanout. */
  reaches(signal: Signal): boolean {
    return signal === this.root || this.transitiveFanout.includes(signal, this.tfoStart);
  }

  get tfoAddress(): number {
    return this.transitiveFanout.byteOffset + 4 * this.tfoStart;
  }

  get tfoSize(): number {
    return this.transitiveFanout.length - this.tfoStart;
  }

  setRoot(root: Signal, random: Random): void {
    this.root = root;
    this.findTransitiveFanout();
    this.findMffc();
    this.findDivisors(random);
  }

  /** The signal's place among the divisors, or -1. */
  indexOf(signal: Signal): number {
    const index = this.divisorIndex[signal];
    return index > 0 && index < this.divisorCount && this.divisors[index] === signal ? index : -1;
  }

  inMffc(signal: Signal): boolean {
    return this.mffc.has(signal);
  }

  /** The cost of the MFFC's gates that stay if the root is resubstituted with these leaves. */
  retainedMffcCost(leaves: readonly Signal[]): number {
    const { stack, seen, mffc } = this;
    const { costs, fanins, siblings } = this.netlist;
    seen.clear();
    let depth = 0;
    let cost = 0;
    for (let at = 0; at < leaves.length; at++)
      if (mffc.has(leaves[at]) && seen.add(leaves[at])) stack[depth++] = leaves[at];
    if (depth === 0) return 0;
    while (depth > 0) {
      const signal = stack[--depth];
      cost += costs[signal];
      for (const fanin of fanins[signal]) if (mffc.has(fanin) && seen.add(fanin)) stack[depth++] = fanin;
    }
    for (const gate of this.pairedInMffc) {
      if (!seen.has(gate)) continue;
      if (!mffc.has(siblings[gate])) cost -= this.netlist.growthAlone(siblings[gate]);
      else if (!seen.has(siblings[gate])) cost += this.netlist.growthAlone(gate);
    }
    return cost;
  }

  private findTransitiveFanout(): void {
    const { stack, counts: readersSeen, met, transitiveFanout } = this;
    const { fanouts } = this.netlist;
    let start = transitiveFanout.length;
    let depth = 0;
    met.clear();
    met.add(this.root);
    stack[0] = this.root;
    readersSeen[0] = 0;
    while (depth >= 0) {
      const readers = fanouts[stack[depth]];
      if (readersSeen[depth] === readers.length) {
        transitiveFanout[--start] = stack[depth--];
        continue;
      }
      const reader = readers[readersSeen[depth]++];
      if (!met.add(reader)) continue;
      stack[++depth] = reader;
      readersSeen[depth] = 0;
    }
    this.tfoStart = start + 1;
  }

  private findMffc(): void {
    const { stack, counts: usesLeft, seen, mffc } = this;
    const { types, costs, fanins, fanouts, siblings } = this.netlist;
    seen.clear();
    mffc.clear();
    this.mffcCost = 0;
    this.pairedInMffc.length = 0;
    stack[0] = this.root;
    for (let depth = 1; depth > 0; ) {
      const signal = stack[--depth];
      mffc.add(signal);
      if (siblings[signal] < 0) this.mffcCost += costs[signal];
      else this.pairedInMffc.push(signal);
      for (const fanin of fanins[signal]) {
        if (seen.add(fanin)) usesLeft[fanin] = fanouts[fanin].length;
        if (--usesLeft[fanin] === 0 && types[fanin]) stack[depth++] = fanin;
      }
    }
    for (const gate of this.pairedInMffc) this.mffcCost += this.netlist.savingOf(gate, mffc);
  }

  private findDivisors(random: Random): void {
    const { fanins, fanouts, gates, inputCount } = this.netlist;
    const { maxFanoutsFollowed } = TUNING.divisors;
    this.divisors[0] = this.root;
    this.divisorCount = 1;
    this.mffcDivisors = 0;
    this.offerDivisors(fanins[this.root]);
    // The side inputs of the root's fanouts determine its observability don't cares.
    const readers = fanouts[this.root];
    for (let at = Math.min(readers.length, maxFanoutsFollowed) - 1; at >= 0; at--)
      this.offerDivisors(fanins[readers[at]]);
    for (let next = 1; next < this.divisorCount && this.divisorCount < MAX_NEAR_DIVISORS; next++) {
      const signal = this.divisors[next];
      this.offerDivisors(fanins[signal]);
      const siblings = fanouts[signal];
      if (siblings.length <= maxFanoutsFollowed) this.offerDivisors(siblings);
      else
        for (let draw = 0; draw < maxFanoutsFollowed; draw++)
          this.offerDivisor(siblings[random.below(siblings.length)]);
    }
    const signals = inputCount + gates.length;
    const draws = Math.min(signals, 2 * (MAX_DIVISORS - this.divisorCount));
    let at = random.below(signals);
    for (let draw = 0; draw < draws && this.divisorCount < MAX_DIVISORS; draw++, at = at + 1 < signals ? at + 1 : 0) {
      this.offerDivisor(at < inputCount ? at : gates[at - inputCount]);
    }
    for (let index = 1; index < this.divisorCount; index++) this.divisorIndex[this.divisors[index]] = index;
  }

  private offerDivisors(signals: readonly Signal[]): void {
    for (let at = 0; at < signals.length; at++) this.offerDivisor(signals[at]);
  }

  /** Whether a signal is new is too random to branch on, so it is always written, and only counted if it is. */
  private offerDivisor(signal: Signal): void {
    if (this.netlist.roles[signal] === OUTSIDE) return;
    const isNew = this.met.insert(signal) & Number(!this.netlist.isOutput(signal));
    if (this.mffc.has(signal) && isNew && this.mffcDivisors++ >= TUNING.divisors.maxInMffc) return;
    if (this.divisorCount === MAX_DIVISORS) return;
    this.divisors[this.divisorCount] = signal;
    this.divisorCount += isNew;
  }
}
