import type { Random } from "../../../base/random.ts";
import type { Signal } from "../../../circuit/network.ts";
import type { Arena } from "../../../simulation/arena.ts";
import type { Netlist } from "../state/netlist.ts";

export const MAX_DIVISORS = 96;
/** The rest are drawn from the whole netlist. */
const MAX_NEAR_DIVISORS = Math.floor(MAX_DIVISORS * 0.7);
/** Of a signal with more readers, only this many are followed, or a clock-like net would fill the list. */
const MAX_READERS_FOLLOWED = 8;
/** A large private cone would otherwise crowd out all other divisors. */
const MAX_PRIVATE_DIVISORS = 32;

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
}

/** What lies around the gate being visited: what it feeds, what only it needs, and what it could be rebuilt from. */
export class Neighbourhood {
  root: Signal = 0;
  /** From `coneStart` on, everything that the root feeds, in topological order. */
  readonly cone: Int32Array;
  coneStart = 0;
  /** The cost of the root and of the gates that only it needs. */
  privateCost = 0;
  /** Signals that do not depend on the root, the nearest first, after the root itself at index 0. */
  readonly divisors: Int32Array;
  divisorCount = 0;

  private readonly netlist: Netlist;
  private readonly inCone: SignalSet;
  private readonly isPrivate: SignalSet;
  private readonly isDivisor: SignalSet;
  private readonly seen: SignalSet;
  private readonly divisorIndex: Int32Array;
  private readonly stack: Int32Array;
  private readonly counts: Int32Array;
  private privateDivisors = 0;

  constructor(netlist: Netlist, arena: Arena) {
    const { capacity } = netlist;
    this.netlist = netlist;
    this.cone = arena.int32s(capacity);
    this.divisors = arena.int32s(MAX_DIVISORS);
    this.inCone = new SignalSet(capacity);
    this.isPrivate = new SignalSet(capacity);
    this.isDivisor = new SignalSet(capacity);
    this.seen = new SignalSet(capacity);
    this.divisorIndex = new Int32Array(capacity);
    this.stack = new Int32Array(capacity);
    this.counts = new Int32Array(capacity);
  }

  get coneAddress(): number {
    return this.cone.byteOffset + 4 * this.coneStart;
  }

  get coneSize(): number {
    return this.cone.length - this.coneStart;
  }

  centreOn(root: Signal, random: Random): void {
    this.root = root;
    this.findCone();
    this.findPrivateGates();
    this.findDivisors(random);
  }

  /** The signal's place among the divisors, or -1. */
  indexOf(signal: Signal): number {
    return this.isDivisor.has(signal) ? this.divisorIndex[signal] : -1;
  }

  isOnlyForRoot(signal: Signal): boolean {
    return this.isPrivate.has(signal);
  }

  /** The cost of the private gates that stay if the root is rebuilt from these signals. */
  upkeepOf(leaves: readonly Signal[]): number {
    const { stack, seen, isPrivate } = this;
    const { costs, fanins } = this.netlist;
    seen.clear();
    let depth = 0;
    let cost = 0;
    for (const leaf of leaves) if (isPrivate.has(leaf) && seen.add(leaf)) stack[depth++] = leaf;
    while (depth > 0) {
      const signal = stack[--depth];
      cost += costs[signal];
      for (const fanin of fanins[signal]) if (isPrivate.has(fanin) && seen.add(fanin)) stack[depth++] = fanin;
    }
    return cost;
  }

  private findCone(): void {
    const { stack, counts: readersSeen, inCone, cone } = this;
    const { fanouts } = this.netlist;
    let start = cone.length;
    let depth = 0;
    inCone.clear();
    inCone.add(this.root);
    stack[0] = this.root;
    readersSeen[0] = 0;
    while (depth >= 0) {
      const readers = fanouts[stack[depth]];
      if (readersSeen[depth] === readers.length) {
        cone[--start] = stack[depth--];
        continue;
      }
      const reader = readers[readersSeen[depth]++];
      if (!inCone.add(reader)) continue;
      stack[++depth] = reader;
      readersSeen[depth] = 0;
    }
    this.coneStart = start + 1;
  }

  private findPrivateGates(): void {
    const { stack, counts: usesLeft, seen, isPrivate } = this;
    const { shapes, costs, fanins, fanouts } = this.netlist;
    seen.clear();
    isPrivate.clear();
    this.privateCost = 0;
    stack[0] = this.root;
    for (let depth = 1; depth > 0; ) {
      const signal = stack[--depth];
      isPrivate.add(signal);
      this.privateCost += costs[signal];
      for (const fanin of fanins[signal]) {
        if (seen.add(fanin)) usesLeft[fanin] = fanouts[fanin].length;
        if (--usesLeft[fanin] === 0 && shapes[fanin]) stack[depth++] = fanin;
      }
    }
  }

  private findDivisors(random: Random): void {
    const { fanins, fanouts, gates, inputCount } = this.netlist;
    this.isDivisor.clear();
    this.divisors[0] = this.root;
    this.divisorCount = 1;
    this.privateDivisors = 0;
    for (const fanin of fanins[this.root]) this.offerDivisor(fanin);
    // What the root's readers also read tells when the root does not matter.
    const readers = fanouts[this.root];
    for (let at = Math.min(readers.length, MAX_READERS_FOLLOWED) - 1; at >= 0; at--) {
      for (const fanin of fanins[readers[at]]) this.offerDivisor(fanin);
    }
    for (let next = 1; next < this.divisorCount && this.divisorCount < MAX_NEAR_DIVISORS; next++) {
      const signal = this.divisors[next];
      for (const fanin of fanins[signal]) this.offerDivisor(fanin);
      const siblings = fanouts[signal];
      if (siblings.length <= MAX_READERS_FOLLOWED) for (const sibling of siblings) this.offerDivisor(sibling);
      else for (let draw = 0; draw < MAX_READERS_FOLLOWED; draw++) this.offerDivisor(random.pick(siblings));
    }
    const signals = inputCount + gates.length;
    const draws = Math.min(signals, 2 * (MAX_DIVISORS - this.divisorCount));
    for (let draw = 0, at = random.below(signals); draw < draws; draw++, at = at + 1 < signals ? at + 1 : 0) {
      this.offerDivisor(at < inputCount ? at : gates[at - inputCount]);
    }
  }

  private offerDivisor(signal: Signal): void {
    if (this.divisorCount === MAX_DIVISORS || this.isDivisor.has(signal) || this.inCone.has(signal)) return;
    if (this.netlist.isOutput(signal)) return;
    if (this.isPrivate.has(signal) && this.privateDivisors++ >= MAX_PRIVATE_DIVISORS) return;
    this.isDivisor.add(signal);
    this.divisorIndex[signal] = this.divisorCount;
    this.divisors[this.divisorCount++] = signal;
  }
}
