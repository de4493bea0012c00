// Placement by simulated annealing on half-perimeter wire length, with a move range that shrinks as it cools.
import { clamp } from "../base/numbers.ts";
import type { Random } from "../base/random.ts";

export interface Site {
  readonly x: number;
  readonly y: number;
}

export interface PlacementProblem {
  /** For each kind of block, the sites that take one such block each. */
  readonly sites: readonly (readonly Site[])[];
  /** The kind of each block. */
  readonly kinds: readonly number[];
  /** The distinct blocks on each net. */
  readonly nets: readonly (readonly number[])[];
}

/** Larger nets span the design wherever their blocks are. */
const MAX_PLACED_PINS = 48;
const MAX_MOVES_PER_STEP = 60_000;
const TARGET_ACCEPTANCE = 0.44;
const FINAL_TEMPERATURE = 0.05;
const SITE_TRIES = 12;

/** How much longer a tree over this many pins is than half the perimeter around them. */
export function branchingFactor(pins: number): number {
  return Math.max(1, 0.41 * Math.sqrt(pins) + 0.1);
}

/** The site of each block. */
export function place(problem: PlacementProblem, random: Random): Site[] {
  const annealer = new Placer(problem, random);
  const moves = Math.min(MAX_MOVES_PER_STEP, Math.ceil(problem.kinds.length ** (4 / 3)) + 100);
  const span = problem.sites.flat().reduce((most, site) => Math.max(most, site.x, site.y), 1);
  let range = span;
  let temperature = problem.kinds.length > 1 ? annealer.meanBlockCost() / 2 : 0;
  while (temperature > FINAL_TEMPERATURE) {
    const acceptance = annealer.run(moves, temperature, range);
    range = clamp(range * (1 - TARGET_ACCEPTANCE + acceptance), 1, span);
    temperature *= acceptance > 0.8 ? 0.6 : 0.9;
  }
  if (problem.kinds.length > 1) annealer.run(moves, 0, 1);
  return problem.kinds.map((kind, block) => problem.sites[kind][annealer.siteOf[block]]);
}

class Placer {
  readonly siteOf: Int32Array;
  private readonly problem: PlacementProblem;
  private readonly random: Random;
  private readonly x: Int32Array;
  private readonly y: Int32Array;
  /** For each kind and site: its block, or -1. */
  private readonly occupants: Int32Array[];
  /** For each kind: its sites by column, each column by rising row. */
  private readonly columns: { xs: number[]; ys: number[][]; sites: number[][] }[];
  private readonly nets: { blocks: Int32Array; weight: number }[];
  private readonly netsOf: number[][];
  private readonly costs: Float64Array;
  private readonly trialCosts: Float64Array;

  constructor(problem: PlacementProblem, random: Random) {
    const { sites, kinds } = problem;
    this.problem = problem;
    this.random = random;
    [this.siteOf, this.x, this.y] = [0, 1, 2].map(() => new Int32Array(kinds.length));
    this.occupants = sites.map((list) => new Int32Array(list.length).fill(-1));
    this.columns = sites.map(byColumn);
    const free = sites.map((list) => random.shuffle(list.map((_, site) => site)));
    for (const [block, kind] of kinds.entries()) this.put(block, free[kind].pop() as number);

    // The bits of a bus often join the same blocks: one net of greater weight stands for them all.
    const merged = new Map<string, { blocks: Int32Array; weight: number }>();
    for (const net of problem.nets) {
      if (net.length < 2 || net.length > MAX_PLACED_PINS) continue;
      const blocks = Int32Array.from(net).sort();
      const key = blocks.join();
      merged.set(key, { blocks, weight: (merged.get(key)?.weight ?? 0) + branchingFactor(net.length) });
    }
    this.nets = [...merged.values()];
    this.netsOf = kinds.map(() => []);
    for (const [net, { blocks }] of this.nets.entries()) for (const block of blocks) this.netsOf[block].push(net);
    this.costs = Float64Array.from(this.nets, (_, net) => this.costOf(net));
    this.trialCosts = this.costs.slice();
  }

  meanBlockCost(): number {
    return this.nets.reduce((sum, { blocks }, net) => sum + blocks.length * this.costs[net], 0) / this.siteOf.length;
  }

  /** Returns the share of moves that were taken. */
  run(moves: number, temperature: number, range: number): number {
    let taken = 0;
    for (let move = 0; move < moves; move++) {
      const block = this.random.below(this.siteOf.length);
      const site = this.siteNear(block, range);
      if (site !== undefined && this.trySwap(block, site, -temperature * Math.log(this.random.float()))) taken++;
    }
    return taken / moves;
  }

  private trySwap(block: number, site: number, tolerance: number): boolean {
    const { costs, trialCosts } = this;
    const home = this.siteOf[block];
    const other = this.occupants[this.problem.kinds[block]][site];
    this.swap(block, site, other);
    // A net of both blocks keeps its shape, so counting it twice adds nothing.
    const touched = other < 0 ? [this.netsOf[block]] : [this.netsOf[block], this.netsOf[other]];
    let change = 0;
    for (const nets of touched) {
      for (const net of nets) {
        trialCosts[net] = this.costOf(net);
        change += trialCosts[net] - costs[net];
      }
    }
    if (change > tolerance) {
      this.swap(block, home, other);
      return false;
    }
    for (const nets of touched) for (const net of nets) costs[net] = trialCosts[net];
    return true;
  }

  private swap(block: number, site: number, other: number): void {
    const home = this.siteOf[block];
    if (other >= 0) this.put(other, home);
    else this.occupants[this.problem.kinds[block]][home] = -1;
    this.put(block, site);
  }

  private put(block: number, site: number): void {
    const kind = this.problem.kinds[block];
    this.occupants[kind][site] = block;
    this.siteOf[block] = site;
    this.x[block] = this.problem.sites[kind][site].x;
    this.y[block] = this.problem.sites[kind][site].y;
  }

  private siteNear(block: number, range: number): number | undefined {
    const { xs, ys, sites } = this.columns[this.problem.kinds[block]];
    for (let attempt = 0; attempt < SITE_TRIES; attempt++) {
      // Sites of a sparse kind are far apart, so each attempt reaches a little further.
      const reach = Math.ceil(range) + attempt;
      const column = this.pickWithin(xs, this.x[block], reach);
      const row = this.pickWithin(ys[column], this.y[block], reach);
      if (row >= 0 && sites[column][row] !== this.siteOf[block]) return sites[column][row];
    }
    return undefined;
  }

  /** A random position of the sorted values near `centre`, or -1. */
  private pickWithin(values: readonly number[], centre: number, reach: number): number {
    const first = firstAtLeast(values, centre - reach);
    const count = firstAtLeast(values, centre + reach + 1) - first;
    return count === 0 ? -1 : first + this.random.below(count);
  }

  private costOf(net: number): number {
    const { blocks, weight } = this.nets[net];
    const { x, y } = this;
    let left = x[blocks[0]];
    let right = left;
    let top = y[blocks[0]];
    let bottom = top;
    for (let pin = 1; pin < blocks.length; pin++) {
      const block = blocks[pin];
      left = Math.min(left, x[block]);
      right = Math.max(right, x[block]);
      top = Math.min(top, y[block]);
      bottom = Math.max(bottom, y[block]);
    }
    return weight * (right - left + bottom - top);
  }
}

function byColumn(list: readonly Site[]) {
  const xs = [...new Set(list.map((site) => site.x))].sort((left, right) => left - right);
  const sites = xs.map((): number[] => []);
  for (const [site, { x }] of list.entries()) sites[firstAtLeast(xs, x)].push(site);
  for (const column of sites) column.sort((upper, lower) => list[upper].y - list[lower].y);
  return { xs, sites, ys: sites.map((column) => column.map((site) => list[site].y)) };
}

function firstAtLeast(values: readonly number[], bound: number): number {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}
