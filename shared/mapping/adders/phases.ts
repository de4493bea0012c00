// A full adder with all inputs inverted gives both outputs inverted. Which way round each one works decides how many
// inverters a netlist needs, and whether it makes its partial products by AND or by the smaller NAND.
import type { CellLibrary } from "../../circuit/cell-library.ts";
import { smallestCell } from "../../circuit/cells.ts";
import { driverOf, type Network, type Signal } from "../../circuit/network.ts";
import { TABLES } from "../../circuit/truth-table.ts";
import { type Binding, normalised } from "./bindings.ts";
import type { FoundAdder, Root } from "./find.ts";

/** In inverters, what a gate of plain logic costs more in the polarity that is not preferred. */
const OTHER_POLARITY = 0.4;
const MAX_PASSES = 8;

/** Which output of the binding gives a root, and whether it gives the complement. */
export function outputFor({ tables }: Binding, root: Root): { output: number; isInverted: boolean } {
  const output = tables.findIndex((table) => normalised(table) === normalised(root.table));
  return { output, isInverted: tables[output] !== root.table };
}

/**
 * A binding for each adder, by local search for the least area. With `prefersInverted`, plain logic is taken to be
 * cheaper as NAND than as AND, and else the other way round: which is true depends on the logic before it.
 */
export function choosePhases(
  network: Network,
  adders: readonly FoundAdder[],
  library: CellLibrary,
  prefersInverted: boolean,
): Binding[] {
  const inverterArea = smallestCell(library, 1, TABLES.not)?.area || 1;
  const polarities = new Polarities(network, prefersInverted);
  const options = adders.map(({ bindings }) => distinctPhases(bindings));
  const chosen: Binding[] = [];
  const choose = (at: number, signals: readonly Signal[]) => {
    const costs = options[at].map((binding) => {
      polarities.place(adders[at], binding, 1);
      const cost = signals.reduce((sum, signal) => sum + polarities.inverters(signal), 0);
      polarities.place(adders[at], binding, -1);
      return cost + binding.cell.outputs[0].area / inverterArea;
    });
    chosen[at] = options[at][costs.indexOf(Math.min(...costs))];
    polarities.place(adders[at], chosen[at], 1);
  };
  for (const [at, { leaves }] of adders.entries()) choose(at, leaves);
  for (let pass = 0, hasChanged = true; hasChanged && pass < MAX_PASSES; pass++) {
    hasChanged = false;
    for (const [at, adder] of adders.entries()) {
      const before = chosen[at];
      polarities.place(adder, before, -1);
      choose(at, [...adder.leaves, ...adder.roots.map(({ signal }) => signal)]);
      hasChanged ||= chosen[at] !== before;
    }
  }
  return chosen;
}

/** The first binding, and so the smallest cell, of those that differ only in size or in the order of pins. */
function distinctPhases(bindings: readonly Binding[]): Binding[] {
  const keyOf = ({ inverted, tables }: Binding) => `${inverted} ${tables.toSorted()}`;
  return [...new Map(bindings.toReversed().map((binding) => [keyOf(binding), binding])).values()].reverse();
}

/** In which polarities adders and outputs read each signal, and in which an adder makes it. */
class Polarities {
  private readonly network: Network;
  private readonly prefersInverted: boolean;
  /** At 2 × signal as it is, and next to that inverted. */
  private readonly reads: Int32Array;
  private readonly madeInverted = new Map<Signal, boolean>();

  constructor(network: Network, prefersInverted: boolean) {
    this.network = network;
    this.prefersInverted = prefersInverted;
    this.reads = new Int32Array(2 * (network.inputCount + network.gates.length));
    for (const output of network.outputs) {
      const gate = driverOf(network, output);
      this.reads[gate?.fanins.length === 1 ? 2 * gate.fanins[0] + 1 : 2 * output]++;
    }
  }

  /** A `count` of -1 takes it out again. */
  place({ leaves, roots }: FoundAdder, binding: Binding, count: 1 | -1): void {
    for (const [at, leaf] of leaves.entries()) this.reads[2 * leaf + ((binding.inverted >> at) & 1)] += count;
    for (const root of roots) this.madeInverted.set(root.signal, outputFor(binding, root).isInverted);
  }

  inverters(signal: Signal): number {
    const isRead = (inverted: boolean) => this.reads[2 * signal + Number(inverted)] > 0;
    const gate = driverOf(this.network, signal);
    const made = gate ? this.madeInverted.get(signal) : false;
    if (made !== undefined) return Number(isRead(!made));
    if (isRead(false) && isRead(true)) return 1;
    const isLikeNand = ((gate?.table ?? 0n) & 1n) === 1n;
    return isRead(isLikeNand === this.prefersInverted) ? OTHER_POLARITY : 0;
  }
}
