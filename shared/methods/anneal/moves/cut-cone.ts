import type { Random } from "../../../base/random.ts";
import type { Signal } from "../../../circuit/network.ts";
import { applyTable, LEAF_TABLES, MAX_LEAVES } from "../../../mapping/adders/bindings.ts";
import type { MutableNetlist } from "../state/netlist.ts";
import { TUNING } from "../tuning.ts";

/** Some leaves, and the gates that are functions of them alone. */
export interface CutCone {
  readonly leaves: readonly Signal[];
  /** Of the leaves and then the gates, each after its fanins. */
  readonly tables: ReadonlyMap<Signal, number>;
}

const isConstant = ({ types, fanins }: MutableNetlist, signal: Signal) =>
  types[signal] !== undefined && fanins[signal].length === 0;

/** The signals behind any inverters, each once, without constants. */
export function sourcesOf(netlist: MutableNetlist, signals: readonly Signal[]): Signal[] {
  const sources: Signal[] = [];
  for (let source of signals) {
    while (netlist.fanins[source].length === 1) source = netlist.fanins[source][0];
    if (!isConstant(netlist, source) && !sources.includes(source)) sources.push(source);
  }
  return sources;
}

/** Cuts of two or three leaves, met while growing backwards from the root by whatever adds the fewest. */
export function randomCuts(netlist: MutableNetlist, root: Signal, random: Random): Signal[][] {
  const cuts: Signal[][] = [];
  let leaves = sourcesOf(netlist, netlist.fanins[root]);
  for (let step = 0; step < TUNING.adders.cutSteps && leaves.length <= MAX_LEAVES + 2; step++) {
    if (leaves.length >= 2 && leaves.length <= MAX_LEAVES) cuts.push(leaves);
    let next: Signal[] | undefined;
    let least = Number.POSITIVE_INFINITY;
    for (const leaf of leaves) {
      if (!netlist.types[leaf]) continue;
      const grown = sourcesOf(netlist, [...leaves.filter((other) => other !== leaf), ...netlist.fanins[leaf]]);
      const size = grown.length + random.float();
      if (size < least) [next, least] = [grown, size];
    }
    if (!next) break;
    leaves = next;
  }
  return cuts;
}

export function coneOf(netlist: MutableNetlist, leaves: readonly Signal[]): CutCone {
  const { types, fanins, fanouts } = netlist;
  const tables = new Map(leaves.map((leaf, at) => [leaf, LEAF_TABLES[at]]));
  const isKnown = (signal: Signal) => tables.has(signal) || isConstant(netlist, signal);
  const tableOf = (signal: Signal) => tables.get(signal) ?? (types[signal]?.table ? 0xff : 0);
  for (const signal of tables.keys()) {
    if (tables.size > TUNING.adders.maxCone) break;
    if (fanouts[signal].length > TUNING.adders.maxFanouts) continue;
    for (const reader of fanouts[signal]) {
      if (tables.has(reader) || netlist.isOutput(reader) || !fanins[reader].every(isKnown)) continue;
      tables.set(reader, applyTable(types[reader]?.table ?? 0n, fanins[reader].map(tableOf)));
    }
  }
  return { leaves, tables };
}
