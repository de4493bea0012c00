import { clamp } from "../base/numbers.ts";
import { type Hypergraph, OUTSIDE } from "./hypergraph.ts";

/** The most weight that each side may have. */
export type Capacities = readonly [number, number];

/** Gains beyond this share a bucket. */
const MAX_GAIN = 8;
/** A pass ends after this many moves without a better cut. */
const MAX_MOVES_WITHOUT_GAIN = 60;
const MAX_PASSES = 4;

/** Two sides of a hypergraph. No net runs from side 1 to side 0, and no move breaks that. */
export class Bisection {
  readonly sides: number[];
  /** The number of nets with pins on both sides. */
  cut = 0;
  private readonly graph: Hypergraph;
  private readonly capacities: Capacities;
  private readonly loads = [0, 0];
  /** At 2 * net + side. */
  private readonly pinCounts: number[];

  constructor(graph: Hypergraph, sides: number[], capacities: Capacities) {
    this.graph = graph;
    this.sides = sides;
    this.capacities = capacities;
    this.pinCounts = new Array<number>(2 * graph.nets.length).fill(0);
    for (let node = 0; node < sides.length; node++) this.loads[sides[node]] += graph.weights[node];
    for (let net = 0; net < graph.nets.length; net++) {
      for (const pin of graph.nets[net].pins) this.pinCounts[2 * net + sides[pin]]++;
      if (this.pinCounts[2 * net] > 0 && this.pinCounts[2 * net + 1] > 0) this.cut++;
    }
  }

  /** Lower is better: first the overload, then the cut, then the balance. */
  get cost(): number {
    const [first, second] = [this.loads[0] - this.capacities[0], this.loads[1] - this.capacities[1]];
    const overload = Math.max(0, first, second);
    const imbalance = Math.abs(first - second) / (this.capacities[0] + this.capacities[1]);
    return overload * (this.graph.nets.length + 2) + this.cut + imbalance / 2;
  }

  /** Fiduccia-Mattheyses passes, until one brings nothing. */
  refine(): this {
    for (let pass = 0; pass < MAX_PASSES && this.improve(); pass++);
    return this;
  }

  private improve(): boolean {
    const { nets, netsOf, weights } = this.graph;
    const buckets = Array.from({ length: 2 * MAX_GAIN + 1 }, (): number[] => []);
    const isLocked = new Array<boolean>(weights.length).fill(false);
    let top = -1;
    const enqueue = (node: number) => {
      const bucket = isLocked[node] ? -1 : this.bucketOf(node);
      if (bucket >= 0) buckets[bucket].push(node);
      top = Math.max(top, bucket);
    };
    for (let node = 0; node < weights.length; node++) enqueue(node);

    const moves: number[] = [];
    let best = { cost: this.cost, moves: 0 };
    while (top >= 0 && moves.length - best.moves < MAX_MOVES_WITHOUT_GAIN) {
      const node = buckets[top].pop();
      if (node === undefined) top--;
      else if (
        isLocked[node] ||
        this.loads[1 - this.sides[node]] + weights[node] > this.capacities[1 - this.sides[node]]
      ) {
      } else if (this.bucketOf(node) < top) enqueue(node);
      else {
        const from = this.sides[node];
        isLocked[node] = true;
        this.move(node);
        moves.push(node);
        if (this.cost < best.cost) best = { cost: this.cost, moves: moves.length };
        // Only these changes raise a gain or free a node. One that fell is noticed when its turn comes.
        for (const net of netsOf[node]) {
          if (this.pinCounts[2 * net + 1 - from] > 1 && this.pinCounts[2 * net + from] !== 1) continue;
          for (const pin of nets[net].pins) if (this.sides[pin] === from) enqueue(pin);
        }
      }
    }
    for (const node of moves.slice(best.moves)) this.move(node);
    return best.moves > 0;
  }

  /** The bucket for the gain of moving a node, or -1 where that would make a net run backwards. */
  private bucketOf(node: number): number {
    const from = this.sides[node];
    let gain = 0;
    for (const net of this.graph.netsOf[node]) {
      const { driver } = this.graph.nets[net];
      const isLastHere = this.pinCounts[2 * net + from] === 1;
      if (from === 0 && driver === node && !isLastHere) return -1;
      if (from === 1 && driver !== node && driver !== OUTSIDE && this.sides[driver] === 1) return -1;
      if (isLastHere) gain++;
      else if (this.pinCounts[2 * net + 1 - from] === 0) gain--;
    }
    return MAX_GAIN + clamp(gain, -MAX_GAIN, MAX_GAIN);
  }

  private move(node: number): void {
    const from = this.sides[node];
    const to = 1 - from;
    this.sides[node] = to;
    this.loads[from] -= this.graph.weights[node];
    this.loads[to] += this.graph.weights[node];
    for (const net of this.graph.netsOf[node]) {
      if (this.pinCounts[2 * net + to]++ === 0) this.cut++;
      if (--this.pinCounts[2 * net + from] === 0) this.cut--;
    }
  }
}
