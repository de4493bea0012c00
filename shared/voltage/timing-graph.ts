// Static timing in which every piece of a delay belongs to a resource on a tile, and scales with it.

/** A piece of an arc's delay, at nominal voltage and the reference temperature. */
export interface DelayTerm {
  readonly resource: number;
  readonly tile: number;
  readonly ns: number;
}

export interface Arc {
  /** Absent where a path starts, at the clock edge. */
  readonly from?: number;
  readonly terms: readonly DelayTerm[];
}

export type DelayFactor = (resource: number, tile: number) => number;

/** Nodes are added in topological order. */
export class TimingGraph {
  private readonly firstArc: number[] = [0];
  private readonly arcSource: number[] = [];
  private readonly firstTerm: number[] = [0];
  private readonly termPlace: number[] = [];
  private readonly termNs: number[] = [];
  /** Each resource on each tile that some term names, so that its factor is worked out once. */
  private readonly places: { resource: number; tile: number }[] = [];
  private readonly placeIndex = new Map<number, number>();
  private readonly endpoints: number[] = [];

  /** A node without arcs never changes, and arrives at time 0. */
  addNode(arcs: readonly Arc[]): number {
    for (const { from, terms } of arcs) {
      for (const { resource, tile, ns } of terms) {
        if (ns === 0) continue;
        const key = tile * 16 + resource;
        if (!this.placeIndex.has(key)) this.placeIndex.set(key, this.places.push({ resource, tile }) - 1);
        this.termPlace.push(this.placeIndex.get(key) as number);
        this.termNs.push(ns);
      }
      this.arcSource.push(from ?? -1);
      this.firstTerm.push(this.termNs.length);
    }
    return this.firstArc.push(this.arcSource.length) - 2;
  }

  /** A node that must have settled by the next clock edge. */
  addEndpoint(arc: Arc): number {
    const node = this.addNode([arc]);
    this.endpoints.push(node);
    return node;
  }

  analyse(factor: DelayFactor): GraphTiming {
    const { firstArc, arcSource, firstTerm, termPlace, termNs } = this;
    const factors = new Float64Array(this.places.length);
    this.places.forEach(({ resource, tile }, place) => {
      factors[place] = factor(resource, tile);
    });
    const arcDelays = new Float64Array(arcSource.length);
    const arrivals = new Float64Array(firstArc.length - 1);
    for (let node = 0; node < arrivals.length; node++) {
      for (let arc = firstArc[node]; arc < firstArc[node + 1]; arc++) {
        let delay = 0;
        for (let term = firstTerm[arc]; term < firstTerm[arc + 1]; term++) {
          delay += termNs[term] * factors[termPlace[term]];
        }
        arcDelays[arc] = delay;
        arrivals[node] = Math.max(arrivals[node], delay + (arcSource[arc] < 0 ? 0 : arrivals[arcSource[arc]]));
      }
    }
    return {
      delay: this.endpoints.reduce((latest, node) => Math.max(latest, arrivals[node]), 0),
      arrivals,
      arcDelays: (node) => Array.from(arcDelays.subarray(firstArc[node], firstArc[node + 1])),
    };
  }
}

export interface GraphTiming {
  /** Of the critical path. */
  readonly delay: number;
  readonly arrivals: Float64Array;
  /** Of the arcs into a node, in the order given. */
  arcDelays(node: number): number[];
}
