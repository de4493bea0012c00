import type { Signal } from "../../../circuit/network.ts";
import { probabilityOf, toggleRate } from "../../../mapping/power.ts";
import type { GateType, Structure } from "../moves/gate-types.ts";
import { TUNING } from "../tuning.ts";
import type { AnnealKernels } from "./kernel-api.ts";
import type { MutableNetlist } from "./netlist.ts";

/** Makes each gate's cost its power, which follows how often its fanins toggle. */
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

  /** What a replacement's gates would cost. An inner gate's fanins are taken as independent. */
  costOf({ type, pins }: Structure, leaves: readonly Signal[]): number {
    let cost = type.idleCost;
    pins.forEach((pin, at) => {
      cost += type.toggleCosts[at] * toggleRate(this.oneOf(pin, leaves));
      if (typeof pin !== "number") cost += this.costOf(pin, leaves);
    });
    return cost;
  }

  /** What a gate would cost whose fanins are these functions of a few independent leaves. */
  costOverLeaves(type: GateType, tables: readonly number[], leaves: readonly Signal[]): number {
    const ones = leaves.map((leaf) => this.ones[leaf]);
    const rateOf = (table: number) => toggleRate(probabilityOf(BigInt(table), ones));
    return tables.reduce((cost, table, pin) => cost + type.toggleCosts[pin] * rateOf(table), type.idleCost);
  }

  /** What the fanouts of a signal would save if it never toggled. */
  loadCostOf(signal: Signal): number {
    const { fanouts, fanins, types } = this.netlist;
    const loadOf = (reader: Signal) => types[reader]?.toggleCosts[fanins[reader].indexOf(signal)] ?? 0;
    return toggleRate(this.ones[signal]) * fanouts[signal].reduce((sum, reader) => sum + loadOf(reader), 0);
  }

  private oneOf(pin: number | Structure, leaves: readonly Signal[]): number {
    if (typeof pin === "number") return this.ones[leaves[pin]];
    const ones = pin.pins.map((inner) => this.oneOf(inner, leaves));
    return probabilityOf(pin.type.table, ones);
  }

  private updateCost(gate: Signal): void {
    const type = this.netlist.types[gate];
    if (!type) return;
    const costAt = (sum: number, fanin: Signal, pin: number) =>
      sum + type.toggleCosts[pin] * toggleRate(this.ones[fanin]);
    this.netlist.updateCost(gate, this.netlist.fanins[gate].reduce(costAt, type.idleCost));
  }
}
