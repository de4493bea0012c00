// An area-flow cut mapper of our own. It does not restructure, so ABC's results are smaller; but it needs no time to load.
import { type Cell, type CellLibrary, libraryOf, type Target } from "../circuit/cell-library.ts";
import { smallestCell } from "../circuit/cells.ts";
import type { Gate, Network, Signal } from "../circuit/network.ts";
import { allOnes, complement, TABLES } from "../circuit/truth-table.ts";
import { AndGraph } from "./and-graph.ts";

const CUTS_PER_NODE = 6;
const CELL_LEAVES = 4;
/** Each pass estimates fanouts from the cover of the one before. */
const PASSES = 2;

/** A cell over a cut. Each pin is a literal of the cut: twice a leaf's place, plus 1 if it is inverted. */
interface CellMatch {
  readonly cell: Cell;
  readonly pins: readonly number[];
}

/** A way to make a literal of the graph from others. A LUT has no cell. */
interface Choice {
  readonly flow: number;
  readonly fanins: readonly number[];
  readonly cell?: Cell;
}

const NO_CHOICE: Choice = { flow: Number.POSITIVE_INFINITY, fanins: [] };

const keyOf = (leaves: number, table: number) => (leaves << 16) | (table & (2 ** (2 ** leaves) - 1));

/** For each function of up to four leaves, the smallest cell for each way of inverting them. */
function cellMatches({ cells }: CellLibrary): Map<number, Map<number, CellMatch>> {
  const matches = new Map<number, Map<number, CellMatch>>();
  const add = (cell: Cell, pins: readonly number[]) => {
    const values = Number(cell.table);
    let table = 0;
    for (let minterm = 0; minterm < 1 << pins.length; minterm++) {
      const atPins = pins.reduce((sum, pin, at) => sum | ((((minterm >> (pin >> 1)) ^ pin) & 1) << at), 0);
      table |= ((values >> atPins) & 1) << minterm;
    }
    const inverted = pins.reduce((sum, pin) => sum | ((pin & 1) << (pin >> 1)), 0);
    const known = matches.get(keyOf(pins.length, table)) ?? new Map<number, CellMatch>();
    if (!known.has(inverted)) known.set(inverted, { cell, pins });
    matches.set(keyOf(pins.length, table), known);
  };
  const extend = (cell: Cell, pins: readonly number[]): void => {
    if (pins.length === cell.inputs.length) add(cell, pins);
    for (let pin = 0; pin < 2 * cell.inputs.length; pin++) {
      if (pins.every((other) => other >> 1 !== pin >> 1)) extend(cell, [...pins, pin]);
    }
  };
  const functions = new Set<number>();
  for (const cell of cells.toSorted((left, right) => left.area - right.area)) {
    const size = cell.inputs.length;
    if (size < 2 || size > CELL_LEAVES || functions.has(keyOf(size, Number(cell.table)))) continue;
    functions.add(keyOf(size, Number(cell.table)));
    extend(cell, []);
  }
  return matches;
}

/** The same function, mapped to the target for area. */
export function quickMap(network: Network, target: Target): Network {
  const mapper = new CutMapper(new AndGraph(network), target);
  for (let pass = 1; pass < PASSES; pass++) mapper.map();
  return mapper.map();
}

class CutMapper {
  private readonly graph: AndGraph;
  private readonly library: CellLibrary | undefined;
  private readonly matches: ReturnType<typeof cellMatches> | undefined;
  private readonly inverter: Cell | undefined;
  private readonly maxLeaves: number;
  /** By node. */
  private readonly fanouts: Float64Array;
  private readonly cuts: number[][][] = [];
  /** By literal. */
  private readonly choices: Choice[] = [];

  constructor(graph: AndGraph, target: Target) {
    this.graph = graph;
    this.library = libraryOf(target);
    this.matches = this.library && cellMatches(this.library);
    this.inverter = this.library && smallestCell(this.library, 1, TABLES.not);
    this.maxLeaves = target.kind === "lut" ? target.size : CELL_LEAVES;
    this.fanouts = new Float64Array(graph.size);
    for (const literal of [...graph.fanins.flat(), ...graph.outputs]) this.fanouts[literal >> 1]++;
  }

  map(): Network {
    const { graph, cuts, choices } = this;
    for (let node = 1; node < graph.size; node++) {
      const isInput = node <= graph.inputCount;
      choices[2 * node] = isInput ? { flow: 0, fanins: [] } : NO_CHOICE;
      choices[2 * node + 1] = NO_CHOICE;
      cuts[node] = isInput ? [[node]] : this.chooseCuts(node);
      this.considerInverter(choices[2 * node].flow <= choices[2 * node + 1].flow ? 2 * node + 1 : 2 * node);
    }
    return this.cover();
  }

  /** Matches every cut of the node, and returns the most promising for its fanouts to extend. */
  private chooseCuts(node: number): number[][] {
    const [left, right] = this.graph.fanins[node];
    const found: { leaves: number[]; flow: number }[] = [];
    for (const first of this.cuts[left >> 1]) {
      for (const second of this.cuts[right >> 1]) {
        const leaves = first.concat(second.filter((leaf) => !first.includes(leaf)));
        const isCovered = (other: (typeof found)[number]) => other.leaves.every((leaf) => leaves.includes(leaf));
        if (leaves.length > this.maxLeaves || (found.length > 0 && found.some(isCovered))) continue;
        this.match(node, leaves);
        const flow = leaves.reduce((sum, leaf) => sum + Math.min(this.flowOf(2 * leaf), this.flowOf(2 * leaf + 1)), 0);
        found.push({ leaves, flow });
      }
    }
    found.sort((one, other) => one.flow - other.flow || one.leaves.length - other.leaves.length);
    // The node itself goes first, so that the cut of a fanout's own two fanins, which always has a match, is tried.
    return [[node], ...found.slice(0, CUTS_PER_NODE).map(({ leaves }) => leaves)];
  }

  private match(node: number, leaves: readonly number[]): void {
    const table = this.matches ? this.graph.lowTable(node, leaves) : 0;
    for (const literal of [2 * node, 2 * node + 1]) {
      if (!this.matches) this.consider(literal, 1, leaves.map((leaf) => 2 * leaf));
      for (const { cell, pins } of this.matches?.get(keyOf(leaves.length, table ^ -(literal & 1)))?.values() ?? []) {
        this.consider(literal, cell.area, pins.map((pin) => 2 * leaves[pin >> 1] + (pin & 1)), cell);
      }
    }
  }

  /** A LUT is built in either phase, so only an input is ever inverted for it. */
  private considerInverter(literal: number): void {
    const flow = this.choices[literal ^ 1].flow + (this.inverter?.area ?? 1);
    if (flow < this.choices[literal].flow) this.choices[literal] = { flow, fanins: [literal ^ 1], cell: this.inverter };
  }

  private consider(literal: number, area: number, fanins: readonly number[], cell?: Cell): void {
    let flow = area;
    for (const fanin of fanins) flow += this.flowOf(fanin);
    if (flow < this.choices[literal].flow) this.choices[literal] = { flow, fanins, cell };
  }

  /** The share of a literal's area that one fanout pays. */
  private flowOf(literal: number): number {
    return this.choices[literal].flow / Math.max(1, this.fanouts[literal >> 1]);
  }

  /** Builds the chosen gates that the outputs need, and moves the fanout estimates towards theirs. */
  private cover(): Network {
    const { graph, choices, fanouts } = this;
    const { inputCount } = graph;
    const uses = new Int32Array(2 * graph.size);
    /** An inverter comes after the phase that it reads. */
    const phasesOf = (node: number) =>
      choices[2 * node]?.fanins[0] === 2 * node + 1 ? [2 * node + 1, 2 * node] : [2 * node, 2 * node + 1];
    const order = Array.from({ length: graph.size }, (_, node) => phasesOf(node)).flat();
    for (const output of graph.outputs) uses[output]++;
    for (const literal of order.toReversed()) {
      if (uses[literal] > 0) for (const fanin of choices[literal]?.fanins ?? []) uses[fanin]++;
    }
    const gates: Gate[] = [];
    const signals: Signal[] = [];
    for (const literal of order.filter((each) => uses[each] > 0)) {
      const isInput = literal > 1 && literal % 2 === 0 && literal >> 1 <= inputCount;
      signals[literal] = isInput ? (literal >> 1) - 1 : inputCount + gates.push(this.gateOf(literal, signals)) - 1;
    }
    fanouts.forEach((estimate, node) => {
      fanouts[node] = (estimate + 2 * Math.max(1, uses[2 * node] + uses[2 * node + 1])) / 3;
    });
    return { inputCount, gates, outputs: graph.outputs.map((output) => signals[output]) };
  }

  private gateOf(literal: number, signals: readonly Signal[]): Gate {
    if (literal < 2) {
      const table = BigInt(literal);
      const cell = this.library && smallestCell(this.library, 0, table);
      return cell ? { fanins: [], table, cell: cell.name } : { fanins: [], table };
    }
    const { fanins: literals, cell } = this.choices[literal];
    const fanins = literals.map((fanin) => signals[fanin]);
    if (cell) return { fanins, table: cell.table, cell: cell.name };
    const table = this.graph.table(literal >> 1, literals.map((fanin) => fanin >> 1)) & allOnes(fanins.length);
    return { fanins, table: literal & 1 ? complement(table, fanins.length) : table };
  }
}
