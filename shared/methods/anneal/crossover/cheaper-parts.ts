// Chooses between the logic of two parents, for all their common signals at once, by a minimum cut.
import { FlowGraph } from "../../../base/min-cut.ts";
import type { Signal } from "../../../circuit/network.ts";
import { NO_COUNTERPART, type Parents } from "./parents.ts";

const REQUIRED = Number.POSITIVE_INFINITY;

/**
 * Sets of nodes that each save area if the base's go and the donor's come. In the cut, the source's side is the state
 * of the base: its own nodes are there, and the donor's are not.
 */
export function cheaperParts(parents: Parents, counterparts: Int32Array): Signal[][] {
  const { inputCount } = parents.network;
  const graph = new FlowGraph(counterparts.length);
  const readers = new Int32Array(counterparts.length);
  for (const node of parents.nodes) for (const fanin of parents.faninsOf(node)) readers[fanin >> 1]++;
  for (const node of parents.nodes) {
    const isOfBase = parents.isOfBase(node);
    // Every arc of the donor is the mirror image of the base's.
    const add = (from: number, to: number, cost: number) =>
      isOfBase ? graph.add(from, to, cost) : graph.add(to, from, cost);
    add(node, isOfBase ? graph.sink : graph.source, parents.weightOf(node));
    // A common signal comes from one parent or the other.
    if (counterparts[node] !== NO_COUNTERPART) add(counterparts[node] >> 1, node, REQUIRED);
    for (const fanin of parents.faninsOf(node)) {
      const [driver, counterpart] = [fanin >> 1, counterparts[fanin >> 1]];
      if (driver < inputCount) continue;
      if (counterpart === NO_COUNTERPART) add(node, driver, REQUIRED);
      // The readers that would need a new inverter share it.
      else if ((counterpart ^ fanin) & 1 && !parents.isInverted[counterpart >> 1])
        add(node, driver, parents.inverterArea / Math.sqrt(readers[driver]));
    }
  }
  for (const [literal] of parents.outputs) {
    if (counterparts[literal >> 1] === NO_COUNTERPART) graph.add(graph.source, literal >> 1, REQUIRED);
  }
  return graph.minimumCut();
}
