import { instanceLeaders } from "../../../circuit/cells.ts";
import type { Gate, Signal } from "../../../circuit/network.ts";
import type { GateType } from "../moves/gate-types.ts";
import { type MatchLibrary, WIRE } from "../moves/match-library.ts";
import type { FocusedNetwork } from "./focus.ts";

/** A netlist at one moment. Taking one copies two flat arrays. */
export interface Snapshot {
  readonly inputCount: number;
  readonly outputCount: number;
  readonly types: readonly (GateType | undefined)[];
  readonly fanins: readonly (readonly Signal[])[];
  /** By signal, where the search has a focus. */
  readonly resting?: Uint8Array;
}

/** New gates, which take the next free numbers, and the gates that some of them replace. */
export interface Rewrite {
  /** Two of a paired type are siblings. */
  readonly gates: readonly { readonly type: GateType; readonly fanins: readonly Signal[] }[];
  readonly replaced: readonly (readonly [gate: Signal, by: Signal])[];
}

/** The `roles` of gates that a search may read but not change, and of those that it may not even read. */
export const [BORDER, OUTSIDE] = [1, 2];

const NO_SIBLING = -1;
const NO_FANINS: readonly Signal[] = [];

/**
 * A mapped netlist that is edited in place. Gates keep their numbers, so numbers are in no topological order.
 * Right after the inputs comes a wire gate for each output, so that an output can be moved like any other signal.
 */
export class MutableNetlist implements Snapshot {
  readonly inputCount: number;
  readonly outputCount: number;
  /** Absent for inputs and for free numbers. */
  readonly types: (GateType | undefined)[];
  readonly fanins: (readonly Signal[])[];
  readonly fanouts: Signal[][];
  readonly costs: Float64Array;
  /** How many outputs each signal drives. */
  readonly outputUses: Int32Array;
  /** The gates in use, in no order. */
  readonly gates: Signal[] = [];
  /** Unused numbers; the last is given out next. */
  readonly free: Signal[] = [];
  /** For each output of an adder cell, the other while both are in use; else -1. */
  readonly siblings: Int32Array;
  /** Gates that have lost their sibling, for the search to take out and look at. */
  readonly orphans: Signal[] = [];
  /** 0 unless the search is confined to a region. */
  readonly roles: Uint8Array;
  readonly resting?: Uint8Array;
  cost = 0;
  objective = 0;
  private readonly placeInGates: Int32Array;

  constructor(network: FocusedNetwork, matchLibrary: MatchLibrary, capacity: number) {
    this.inputCount = network.inputCount;
    this.types = Array.from({ length: capacity }, () => undefined);
    this.fanins = Array.from({ length: capacity }, () => NO_FANINS);
    this.fanouts = Array.from({ length: capacity }, () => []);
    this.costs = new Float64Array(capacity);
    this.roles = new Uint8Array(capacity);
    this.outputUses = new Int32Array(capacity);
    this.placeInGates = new Int32Array(capacity);
    this.siblings = new Int32Array(capacity).fill(NO_SIBLING);
    this.outputCount = network.outputs.length;
    for (let signal = capacity - 1; signal >= this.inputCount; signal--) this.free.push(signal);
    const moved = (signal: Signal) => (signal < this.inputCount ? signal : signal + this.outputCount);
    for (const output of network.outputs) this.add(WIRE, [moved(output)]);
    for (const gate of network.gates) this.add(matchLibrary.typeOf(gate), gate.fanins.map(moved));
    this.resting = network.resting && new Uint8Array(capacity);
    this.resting?.set(network.resting ?? [], moved(this.inputCount));
    for (const [index, leader] of instanceLeaders(network).entries()) {
      if (leader !== index) this.pair(moved(this.inputCount + leader), moved(this.inputCount + index));
    }
    this.removeIfUnused([...this.gates]);
  }

  /** Whether the gate is an output of a two-output cell. */
  isOfAdder(gate: Signal): boolean {
    return this.siblings[gate] !== NO_SIBLING || this.types[gate]?.paired !== undefined;
  }

  /** What removing a gate saves, along with those in `removed`: less than its cost if it leaves a sibling alone. */
  savingOf(gate: Signal, removed: { has(gate: Signal): boolean }): number {
    const sibling = this.siblings[gate];
    return this.costs[gate] - (sibling === NO_SIBLING || removed.has(sibling) ? 0 : this.growthAlone(sibling));
  }

  /** How much more a gate will cost without its sibling, once it is made of the cheapest cells. */
  growthAlone(gate: Signal): number {
    return this.costs[gate] * (this.types[gate]?.unpaired?.growth ?? 0);
  }

  isOutput(signal: Signal): boolean {
    return signal >= this.inputCount && signal < this.inputCount + this.outputCount;
  }

  /** Whether a search may make the gate the root of a move. An output goes with its driver. */
  isVisited(gate: Signal): boolean {
    return this.roles[gate] === 0 && !this.resting?.[this.isOutput(gate) ? this.fanins[gate][0] : gate];
  }

  get capacity(): number {
    return this.types.length;
  }

  add(type: GateType, fanins: readonly Signal[]): Signal {
    const signal = this.free.pop();
    if (signal === undefined) throw new RangeError("the netlist is full");
    this.roles[signal] = 0;
    if (this.resting) this.resting[signal] = 0;
    this.placeInGates[signal] = this.gates.push(signal) - 1;
    this.connect(signal, type, fanins);
    return signal;
  }

  /** Gives a gate another gate type and fanins, and removes what only it used. */
  rewire(signal: Signal, type: GateType, fanins: readonly Signal[]): void {
    const former = this.disconnect(signal);
    this.connect(signal, type, fanins);
    this.removeIfUnused([...former]);
  }

  /** Moves all fanouts of a gate to another signal, and removes what only they used. */
  bypass(signal: Signal, source: Signal): void {
    for (const reader of this.fanouts[signal]) {
      this.fanins[reader] = this.fanins[reader].map((fanin) => (fanin === signal ? source : fanin));
      this.fanouts[source].push(reader);
    }
    this.fanouts[signal] = [];
    this.outputUses[source] += this.outputUses[signal];
    this.outputUses[signal] = 0;
    this.removeIfUnused([signal]);
  }

  /** Returns the gates that are new, and then those that read them. */
  apply({ gates, replaced }: Rewrite): Signal[] {
    const added = gates.map(({ type, fanins }) => this.add(type, fanins));
    const [first, second] = added.filter((gate) => this.types[gate]?.unpaired);
    if (first !== undefined) this.pair(first, second);
    const readers = replaced.flatMap(([gate]) => this.fanouts[gate]);
    for (const [gate, by] of replaced) if (this.types[gate]) this.bypass(gate, by);
    this.removeIfUnused([...added]);
    return [...added, ...readers].filter((gate) => this.types[gate]);
  }

  /** As it would be after `apply`, but for the numbers that are freed. */
  snapshotWith({ gates, replaced }: Rewrite): Snapshot {
    const { inputCount, outputCount, free } = this;
    const [types, fanins] = [this.types.slice(), this.fanins.slice()];
    for (const [at, gate] of gates.entries()) {
      types[free[free.length - 1 - at]] = gate.type;
      fanins[free[free.length - 1 - at]] = gate.fanins;
    }
    for (const [gate, by] of replaced) [types[gate], fanins[gate]] = [WIRE, [by]];
    return { inputCount, outputCount, types, fanins };
  }

  updateCost(gate: Signal, cost: number): void {
    this.cost += cost - this.costs[gate];
    this.costs[gate] = cost;
  }

  snapshot(): Snapshot {
    const { inputCount, outputCount, types, fanins, resting } = this;
    return { inputCount, outputCount, types: types.slice(), fanins: fanins.slice(), resting: resting?.slice() };
  }

  private pair(first: Signal, second: Signal): void {
    if (!this.types[first]?.paired && !this.types[first]?.unpaired) return;
    this.siblings[first] = second;
    this.siblings[second] = first;
    for (const gate of [first, second]) this.retype(gate, this.types[gate]?.paired);
  }

  private retype(gate: Signal, type: GateType | undefined): void {
    const former = this.types[gate];
    if (!type || !former) return;
    this.types[gate] = type;
    this.objective += type.objective - former.objective;
    this.updateCost(gate, former.cost > 0 ? (this.costs[gate] * type.cost) / former.cost : type.cost);
  }

  private connect(signal: Signal, type: GateType, fanins: readonly Signal[]): void {
    this.types[signal] = type;
    this.fanins[signal] = fanins;
    this.updateCost(signal, type.cost);
    this.objective += type.objective;
    for (const fanin of fanins) this.fanouts[fanin].push(signal);
    if (this.isOutput(signal)) this.outputUses[fanins[0]]++;
  }

  private disconnect(signal: Signal): readonly Signal[] {
    const fanins = this.fanins[signal];
    for (const fanin of fanins) removeAt(this.fanouts[fanin], this.fanouts[fanin].indexOf(signal));
    if (this.isOutput(signal)) this.outputUses[fanins[0]]--;
    this.updateCost(signal, 0);
    this.objective -= this.types[signal]?.objective ?? 0;
    this.types[signal] = undefined;
    this.fanins[signal] = NO_FANINS;
    const sibling = this.siblings[signal];
    if (sibling !== NO_SIBLING) {
      this.siblings[signal] = this.siblings[sibling] = NO_SIBLING;
      this.retype(sibling, this.types[sibling]?.unpaired?.type());
      this.orphans.push(sibling);
    }
    return fanins;
  }

  private removeIfUnused(suspects: Signal[]): void {
    for (let signal = suspects.pop(); signal !== undefined; signal = suspects.pop()) {
      if (!this.types[signal] || this.fanouts[signal].length > 0 || this.isOutput(signal)) continue;
      suspects.push(...this.disconnect(signal));
      this.placeInGates[this.gates[this.gates.length - 1]] = this.placeInGates[signal];
      removeAt(this.gates, this.placeInGates[signal]);
      this.free.push(signal);
    }
  }
}

/** Does not keep the order. */
export function removeAt(list: Signal[], index: number): void {
  list[index] = list[list.length - 1];
  list.pop();
}

function outputGates({ inputCount, outputCount }: Snapshot): Signal[] {
  return Array.from({ length: outputCount }, (_, output) => inputCount + output);
}

/** The gates in use, each after its fanins. */
export function topologicalOrder(snapshot: Snapshot): Signal[] {
  const { types, fanins } = snapshot;
  const order: Signal[] = [];
  const pinsSeen = new Uint8Array(types.length);
  const stack = outputGates(snapshot);
  while (stack.length > 0) {
    const signal = stack[stack.length - 1];
    const pins = fanins[signal];
    if (pinsSeen[signal] < pins.length) {
      stack.push(pins[pinsSeen[signal]++]);
      continue;
    }
    stack.pop();
    if (pinsSeen[signal] > pins.length || !types[signal]) continue;
    pinsSeen[signal]++;
    order.push(signal);
  }
  return order;
}

export function toNetwork(snapshot: Snapshot): FocusedNetwork {
  const { inputCount, types, fanins, resting } = snapshot;
  const renamed = Int32Array.from(types, (_, signal) => signal);
  const gates: Gate[] = [];
  const order = topologicalOrder(snapshot);
  for (const signal of order) {
    if (types[signal] === WIRE) {
      renamed[signal] = renamed[fanins[signal][0]];
      continue;
    }
    const { table = 0n, cell } = types[signal] ?? {};
    const gate = { fanins: fanins[signal].map((fanin) => renamed[fanin]), table };
    renamed[signal] = inputCount + gates.push(cell === undefined ? gate : { ...gate, cell }) - 1;
  }
  const network = { inputCount, gates, outputs: outputGates(snapshot).map((output) => renamed[output]) };
  if (!resting) return network;
  const kept = order.filter((signal) => types[signal] !== WIRE);
  return { ...network, resting: Uint8Array.from(kept, (signal) => resting[signal]) };
}
