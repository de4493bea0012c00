import type { Signal } from "../../../circuit/network.ts";
import { probabilityOf, toggleRate } from "../../../mapping/power.ts";
import type { GateType, Structure } from "../moves/gate-types.ts";
import { TUNING } from "../tuning.ts";
import type { AnnealKernels } from "./kernel-api.ts";
import type { MutableNetlist } from "./netlist.ts";

/** Makes each gate's cost its power, which follows how often it and its fanins toggle. */
export class Activity {
  private readonly netlist: MutableNetlist;
  private readonly kernels: AnnealKernels;
  private readonly bytes: number;
  /** For each signal, the share of vectors in which it is 1. */
  private readonly ones: Float64Array;

  constructor(netlist: MutableNetlist, kernels: AnnealKernels, rowBytes: number) {
    this.netlist = netlist;
    this.kernels = kernels;
    this.bytes = Math.min(rowBytes, TUNING.screening.activityBytes);
    this.ones = new Float64Array(netlist.capacity);
  }

  /** Counts these signals again, and updates the cost of their gates and those that read them. */
  refresh(signals: readonly Signal[]): void {
    for (const signal of signals) this.ones[signal] = this.kernels.countOnes(signal, this.bytes) / (8 * this.bytes);
    for (const signal of signals) {
      this.updateCost(signal);
      for (const reader of this.netlist.fanouts[signal]) this.updateCost(reader);
    }
  }

  /** What a replacement's gates would cost. Its top is 1 as often as `one`; an inner gate's fanins count as independent. */
  costOf({ type, pins }: Structure, leaves: readonly Signal[], one: number): number {
    let cost = type.idleCost + type.outputToggleCost * toggleRate(one);
    pins.forEach((pin, at) => {
      const pinOne = this.oneOf(pin, leaves);
      cost += this.pinCost(type, at, typeof pin === "number" ? leaves[pin] : undefined) * toggleRate(pinOne);
      if (typeof pin !== "number") cost += this.costOf(pin, leaves, pinOne);
    });
    return cost;
  }

  /** What a gate would cost, given how often it is 1 and then how often each fanin is. */
  costOfGate(type: GateType, fanins: readonly Signal[], one: number, faninOnes: readonly number[]): number {
    const own = type.idleCost + type.outputToggleCost * toggleRate(one);
    return fanins.reduce((cost, fanin, pin) => cost + this.pinCost(type, pin, fanin) * toggleRate(faninOnes[pin]), own);
  }

  /** What the fanouts of a signal would save if it never toggled. */
  loadCostOf(signal: Signal): number {
    const { fanouts, fanins, types } = this.netlist;
    const loadOf = (reader: Signal) => types[reader]?.toggleCosts[fanins[reader].indexOf(signal)] ?? 0;
    return toggleRate(this.ones[signal]) * fanouts[signal].reduce((sum, reader) => sum + loadOf(reader), 0);
  }

  probabilityOf(signal: Signal): number {
    return this.ones[signal];
  }

  private pinCost(type: GateType, pin: number, fanin = Number.POSITIVE_INFINITY): number {
    return (fanin < this.netlist.inputCount ? type.inputToggleCosts : type.toggleCosts)[pin];
  }

  private oneOf(pin: number | Structure, leaves: readonly Signal[]): number {
    if (typeof pin === "number") return this.ones[leaves[pin]];
    const ones = pin.pins.map((inner) => this.oneOf(inner, leaves));
    return probabilityOf(pin.type.table, ones);
  }

  private updateCost(gate: Signal): void {
    const type = this.netlist.types[gate];
    if (!type) return;
    const fanins = this.netlist.fanins[gate];
    const faninOnes = fanins.map((fanin) => this.ones[fanin]);
    this.netlist.updateCost(gate, this.costOfGate(type, fanins, this.ones[gate], faninOnes));
  }
}
