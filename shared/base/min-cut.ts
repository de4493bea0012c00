/** Capacities below this count as used up, since they are sums of fractions. */
const NO_CAPACITY = 1e-9;

/** A directed graph with capacities, cut by Dinic's algorithm. Its nodes are 0 to `size` - 1, a source and a sink. */
export class FlowGraph {
  readonly source: number;
  readonly sink: number;
  /** By node. Arc `n ^ 1` is the reverse of arc `n`. */
  private readonly arcs: number[][];
  private readonly heads: number[] = [];
  private readonly residuals: number[] = [];

  constructor(size: number) {
    [this.source, this.sink] = [size, size + 1];
    this.arcs = Array.from({ length: size + 2 }, () => []);
  }

  /** The cut pays `capacity` if `from` is on the source's side and `to` on the sink's. */
  add(from: number, to: number, capacity: number): void {
    this.arcs[from].push(this.heads.push(to) - 1);
    this.arcs[to].push(this.heads.push(from) - 1);
    this.residuals.push(capacity, 0);
  }

  /** The smallest sink side of a minimum cut, without the sink, in groups that no arc connects. */
  minimumCut(): number[][] {
    let distances = this.distancesToSink();
    for (; distances[this.source] >= 0; distances = this.distancesToSink()) this.saturateShortestPaths(distances);
    const left = new Set([...distances.keys()].filter((node) => node < this.source && distances[node] >= 0));
    const groups: number[][] = [];
    for (const first of left) {
      const group = [first];
      left.delete(first);
      for (const node of group) {
        for (const arc of this.arcs[node]) if (left.delete(this.heads[arc])) group.push(this.heads[arc]);
      }
      groups.push(group);
    }
    return groups;
  }

  /** Along arcs with capacity left; -1 where there is no way. */
  private distancesToSink(): Int32Array {
    const { arcs, heads, residuals, sink } = this;
    const distances = new Int32Array(arcs.length).fill(-1);
    const queue = [sink];
    distances[sink] = 0;
    for (const node of queue) {
      for (const arc of arcs[node]) {
        if (residuals[arc ^ 1] < NO_CAPACITY || distances[heads[arc]] >= 0) continue;
        distances[heads[arc]] = distances[node] + 1;
        queue.push(heads[arc]);
      }
    }
    return distances;
  }

  private saturateShortestPaths(distances: Int32Array): void {
    const { arcs, heads, residuals, source, sink } = this;
    const tried = new Int32Array(arcs.length);
    const path: number[] = [];
    while (tried[source] < arcs[source].length) {
      const node = path.length > 0 ? heads[path[path.length - 1]] : source;
      const arc = arcs[node][tried[node]];
      if (node === sink) {
        const flow = path.reduce((least, each) => Math.min(least, residuals[each]), Number.POSITIVE_INFINITY);
        for (const each of path.splice(0)) {
          residuals[each] -= flow;
          residuals[each ^ 1] += flow;
        }
      } else if (arc === undefined) tried[heads[(path.pop() as number) ^ 1]]++;
      else if (residuals[arc] >= NO_CAPACITY && distances[heads[arc]] === distances[node] - 1) path.push(arc);
      else tried[node]++;
    }
  }
}
