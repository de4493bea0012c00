import type { Gate, Network, Signal } from "../../circuit/network.ts";
import { complement, compose, MAX_FANINS, TABLES, variableTable } from "../../circuit/truth-table.ts";
import { type Covers, isWire } from "./covers.ts";
import type { OwnedGate } from "./subnetlists.ts";

/** Where a signal of a network lies in its graph. The slot before each gate is free, for one that a move adds. */
export const slotOf = ({ inputCount }: Network, signal: Signal) =>
  signal < inputCount ? signal : 2 * signal - inputCount + 1;

/**
 * A mapped netlist that takes one change at a time, maps it where it stands, and can take it back. A call of ABC
 * would cost as much as a thousand such changes.
 */
export class MappedGraph {
  readonly inputCount: number;
  readonly outputs: readonly Signal[];
  /** By slot, which is a topological order. */
  readonly gates: (Gate | undefined)[];
  readonly readers: Signal[][];
  readonly owners: Int32Array;
  /** What each slot that the open change has touched held before. */
  readonly replaced = new Map<Signal, Gate | undefined>();
  /** The open change's, by `Covers.costOf`. */
  costRise = 0;
  private readonly covers: Covers;
  private readonly isOutput: Uint8Array;
  private unsettled: Signal[] = [];

  constructor(network: Network, covers: Covers) {
    const slots = network.inputCount + 2 * network.gates.length;
    this.covers = covers;
    this.inputCount = network.inputCount;
    this.outputs = network.outputs.map((output) => slotOf(network, output));
    this.gates = new Array(slots).fill(undefined);
    this.readers = Array.from({ length: slots }, () => []);
    this.owners = new Int32Array(slots).fill(-1);
    this.isOutput = new Uint8Array(slots);
    for (const output of this.outputs) this.isOutput[output] = 1;
    network.gates.forEach(({ fanins, table, cell, owner = -1 }: OwnedGate, index) => {
      const slot = slotOf(network, network.inputCount + index);
      this.link(slot, { fanins: fanins.map((fanin) => slotOf(network, fanin)), table, cell });
      this.owners.fill(owner, slot - 1, slot + 1);
    });
  }

  /** Gives a gate another function. False, with the change still to be undone, if that cannot be mapped. */
  change(slot: Signal, logic: Gate): boolean {
    const gate = this.covers.cover(logic);
    if (!gate) {
      const inverse = this.covers.cover({ ...logic, table: complement(logic.table, logic.fanins.length) });
      if (!inverse || !this.hasRoomBefore(slot)) return false;
      this.set(slot - 1, inverse);
      return this.change(slot, { fanins: [slot - 1], table: TABLES.not });
    }
    this.set(slot, gate);
    this.settle();
    return true;
  }

  /** Drives a pin with new logic, which becomes a gate of its own unless it fits into the pin's. */
  drive(slot: Signal, pin: number, logic: Gate): boolean {
    const gate = this.gates[slot] as Gate;
    const merged = substituted(gate, pin, logic);
    if (merged && this.covers.cover(merged)) return this.change(slot, merged);
    const added = this.covers.cover(logic);
    if (!added || !this.hasRoomBefore(slot)) return false;
    this.set(slot - 1, added);
    return this.change(slot, { fanins: gate.fanins.with(pin, slot - 1), table: gate.table });
  }

  commit(): void {
    this.replaced.clear();
    this.costRise = 0;
    this.unsettled = [];
  }

  undo(): void {
    for (const [slot, gate] of this.replaced) this.link(slot, gate);
    this.commit();
  }

  /** The gates that lie in `slots`, which rise, as a network on `inputs`. */
  read(inputs: readonly Signal[], slots: Iterable<Signal>, outputs: readonly Signal[]): Network {
    const places = new Int32Array(this.gates.length);
    for (const [place, input] of inputs.entries()) places[input] = place;
    const gates: OwnedGate[] = [];
    for (const slot of slots) {
      const gate = this.gates[slot];
      if (!gate) continue;
      const fanins = gate.fanins.map((fanin) => places[fanin]);
      const owner = this.owners[slot];
      places[slot] = isWire(gate) ? fanins[0] : inputs.length + gates.push({ ...gate, fanins, owner }) - 1;
    }
    return { inputCount: inputs.length, gates, outputs: outputs.map((output) => places[output]) };
  }

  network(): Network {
    const inputs = Array.from({ length: this.inputCount }, (_, input) => input);
    return this.read(inputs, this.gates.keys(), this.outputs);
  }

  private hasRoomBefore(slot: Signal): boolean {
    return (slot - this.inputCount) % 2 === 1 && this.gates[slot - 1] === undefined;
  }

  /** Drops the gates that nothing reads, and merges gates into their readers where that costs nothing. */
  private settle(): void {
    for (let slot = this.unsettled.pop(); slot !== undefined; slot = this.unsettled.pop()) {
      const gate = this.gates[slot];
      if (!gate) continue;
      const readers = this.readers[slot];
      const uses = readers.length + this.isOutput[slot];
      if (uses === 0) this.set(slot, undefined);
      else if (uses === 1 || gate.fanins.length <= 1) {
        for (const reader of [...readers]) this.merge(slot, reader, uses === 1);
      }
    }
  }

  private merge(slot: Signal, reader: Signal, isOnlyUse: boolean): void {
    const { covers } = this;
    const [inner, outer] = [this.gates[slot] as Gate, this.gates[reader] as Gate];
    // A sub-netlist must not come to read new signals from outside.
    if (inner.fanins.length > 0 && this.owners[slot] !== this.owners[reader]) return;
    const pin = outer.fanins.indexOf(slot);
    const logic = pin < 0 ? undefined : substituted(outer, pin, inner);
    const merged = logic && covers.cover(logic);
    if (merged && covers.costOf(merged) <= covers.costOf(outer) + (isOnlyUse ? covers.costOf(inner) : 0)) {
      this.set(reader, merged);
    }
  }

  private set(slot: Signal, gate: Gate | undefined): void {
    const old = this.gates[slot];
    if (!this.replaced.has(slot)) this.replaced.set(slot, old);
    this.costRise += this.covers.costOf(gate) - this.covers.costOf(old);
    this.link(slot, gate);
    if (gate) this.unsettled.push(slot, ...gate.fanins);
    if (old) this.unsettled.push(...old.fanins);
  }

  private link(slot: Signal, gate: Gate | undefined): void {
    for (const fanin of this.gates[slot]?.fanins ?? []) {
      const readers = this.readers[fanin];
      readers[readers.indexOf(slot)] = readers[readers.length - 1];
      readers.pop();
    }
    this.gates[slot] = gate;
    for (const fanin of gate?.fanins ?? []) this.readers[fanin].push(slot);
  }
}

/** A gate with the logic that drives one of its pins taken in, unless that has too many inputs. */
function substituted(outer: Gate, pin: number, inner: Gate): Gate | undefined {
  const fanins = [...new Set(outer.fanins.toSpliced(pin, 1, ...inner.fanins))];
  const size = fanins.length;
  if (size > MAX_FANINS) return undefined;
  const variableOf = (fanin: Signal) => variableTable(fanins.indexOf(fanin), size);
  const driven = compose(inner.table, inner.fanins.map(variableOf), size);
  const pins = outer.fanins.map((fanin, at) => (at === pin ? driven : variableOf(fanin)));
  return { fanins, table: compose(outer.table, pins, size) };
}
