import type { Random } from "../base/random.ts";
import type { Network, Signal } from "../circuit/network.ts";

/** The driver of a net that comes from outside the hypergraph. */
export const OUTSIDE = -1;

export interface Hyperedge {
  readonly driver: number;
  /** At least two distinct nodes, the driver among them. */
  readonly pins: readonly number[];
}

/** Nodes are gates or clusters of them, numbered so that every driver comes before its fanouts. */
export interface Hypergraph {
  readonly weights: readonly number[];
  /** For each node, the nets that it is a pin of. */
  readonly netsOf: readonly (readonly number[])[];
  readonly nets: readonly Hyperedge[];
}

function withIncidence(weights: readonly number[], nets: readonly Hyperedge[]): Hypergraph {
  const netsOf = weights.map((): number[] => []);
  for (let net = 0; net < nets.length; net++) for (const pin of nets[net].pins) netsOf[pin].push(net);
  return { weights, nets, netsOf };
}

/** Node i is `gates[i]`; the list must rise. */
export function hypergraphOf(network: Network, gates: readonly Signal[]): Hypergraph {
  const nets = new Map<Signal, { driver: number; pins: number[] }>();
  gates.forEach((signal, node) => {
    for (const fanin of network.gates[signal - network.inputCount].fanins) {
      const net = nets.get(fanin);
      if (!net) nets.set(fanin, { driver: OUTSIDE, pins: [node] });
      else if (net.pins[net.pins.length - 1] !== node) net.pins.push(node);
    }
    nets.set(signal, { driver: node, pins: [node] });
  });
  const weights = gates.map(() => 1);
  return withIncidence(
    weights,
    [...nets.values()].filter((net) => net.pins.length > 1),
  );
}

/** Makes one node of each cluster. Clusters are numbered from 0 without gaps. */
export function contract(graph: Hypergraph, clusterOf: readonly number[]): Hypergraph {
  const count = clusterOf.reduce((last, cluster) => Math.max(last, cluster), -1) + 1;
  const weights = new Array<number>(count).fill(0);
  for (let node = 0; node < clusterOf.length; node++) weights[clusterOf[node]] += graph.weights[node];
  const lastNetSeen = new Array<Hyperedge | undefined>(count);
  const nets: Hyperedge[] = [];
  for (const net of graph.nets) {
    const pins: number[] = [];
    for (const pin of net.pins) {
      const cluster = clusterOf[pin];
      if (lastNetSeen[cluster] !== net) pins.push(cluster);
      lastNetSeen[cluster] = net;
    }
    if (pins.length > 1) nets.push({ driver: net.driver === OUTSIDE ? OUTSIDE : clusterOf[net.driver], pins });
  }
  return withIncidence(weights, nets);
}

/** A node's affinity to a cluster, which is named after one of its nodes. Zero or less forbids joining. */
export interface Clustering {
  rate(node: number, cluster: number, clusterOf: readonly number[]): number;
  join(node: number, cluster: number): void;
}

/**
 * Lets each lone node join the cluster of its first fanout or of its last driver. It can move to either place in the
 * order without passing a neighbour, so the clusters are again in topological order: no cycle can arise. Returns each
 * node's cluster, numbered in that order.
 */
export function clusterAcyclically(graph: Hypergraph, clustering: Clustering, random: Random): number[] {
  const clusterOf = graph.weights.map((_, node) => node);
  const isLone = clusterOf.map(() => true);
  for (const node of random.shuffle([...clusterOf])) {
    if (!isLone[node]) continue;
    let firstReader = clusterOf.length;
    let lastDriver = -1;
    for (const net of graph.netsOf[node]) {
      const { driver, pins } = graph.nets[net];
      if (driver === node) {
        for (const pin of pins) if (pin !== node) firstReader = Math.min(firstReader, clusterOf[pin]);
      } else if (driver !== OUTSIDE) lastDriver = Math.max(lastDriver, clusterOf[driver]);
    }
    const forwards = firstReader < clusterOf.length ? clustering.rate(node, firstReader, clusterOf) : 0;
    const backwards = lastDriver >= 0 ? clustering.rate(node, lastDriver, clusterOf) : 0;
    if (forwards <= 0 && backwards <= 0) continue;
    const cluster = forwards >= backwards ? firstReader : lastDriver;
    clusterOf[node] = cluster;
    isLone[cluster] = false;
    clustering.join(node, cluster);
  }
  let count = 0;
  const numbers = clusterOf.map((cluster, node) => (cluster === node ? count++ : -1));
  return clusterOf.map((cluster) => numbers[cluster]);
}
