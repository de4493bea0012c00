// A cut mapper of our own: area flow, then recovery of exact area. It does not restructure, so ABC's results are smaller;
// but it needs no time to load.
import { sumOf } from "../base/numbers.ts";
import { type Cell, type CellLibrary, libraryOf, type Target } from "../circuit/cell-library.ts";
import { smallestCell } from "../circuit/cells.ts";
import type { Gate, Network, Signal } from "../circuit/network.ts";
import { allOnes, complement, TABLES } from "../circuit/truth-table.ts";
import { AndGraph } from "./and-graph.ts";

const CUTS_PER_NODE = 6;
const CELL_LEAVES = 4;
const RECOVERY_PASSES = 2;

/** A cell over a cut. Each pin is a literal of the cut: twice a leaf's place, plus 1 if it is inverted. */
interface CellMatch {
  readonly cell: Cell;
  readonly pins: readonly number[];
}

/** A way to make a literal of the graph from others. A LUT has no cell. */
interface Choice {
  readonly area: number;
  readonly fanins: readonly number[];
  readonly cell?: Cell;
}

/** An input or a constant. */
const GIVEN: Choice = { area: 0, fanins: [] };

const keyOf = (leaves: number, table: number) => (leaves << 16) | (table & (2 ** (2 ** leaves) - 1));

/** For each function of up to four leaves, the smallest cell for each way of inverting them. */
function cellMatches({ cells }: CellLibrary): Map<number, Map<number, CellMatch>> {
  const matches = new Map<number, Map<number, CellMatch>>();
  const add = (cell: Cell, pins: readonly number[]) => {
    const values = Number(cell.table);
    let table = 0;
    for (let minterm = 0; minterm < 1 << pins.length; minterm++) {
      let atPins = 0;
      for (let at = 0; at < pins.length; at++) atPins |= (((minterm >> (pins[at] >> 1)) ^ pins[at]) & 1) << at;
      table |= ((values >> atPins) & 1) << minterm;
    }
    const inverted = pins.reduce((sum, pin) => sum | ((pin & 1) << (pin >> 1)), 0);
    const known = matches.get(keyOf(pins.length, table)) ?? new Map<number, CellMatch>();
    if (!known.has(inverted)) known.set(inverted, { cell, pins });
    matches.set(keyOf(pins.length, table), known);
  };
  const extend = (cell: Cell, pins: readonly number[]): void => {
    if (pins.length === cell.inputs.length) {
      add(cell, pins);
      return;
    }
    for (let pin = 0; pin < 2 * cell.inputs.length; pin++) {
      if (!pins.includes(pin) && !pins.includes(pin ^ 1)) extend(cell, pins.concat(pin));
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
  mapper.chooseByFlow();
  for (let pass = 0; pass < RECOVERY_PASSES; pass++) mapper.recoverArea();
  return mapper.cover();
}

class CutMapper {
  private readonly graph: AndGraph;
  private readonly library: CellLibrary | undefined;
  private readonly matches: ReturnType<typeof cellMatches> | undefined;
  private readonly maxLeaves: number;
  /** By node. */
  private readonly fanouts: Int32Array;
  private readonly cuts: number[][][] = [];
  /** By literal. */
  private readonly options: Choice[][];
  private readonly choices: Choice[];
  private readonly flows: Float64Array;
  /** How many chosen gates and outputs read it. */
  private readonly references: Int32Array;

  constructor(graph: AndGraph, target: Target) {
    const literals = 2 * graph.size;
    this.graph = graph;
    this.library = libraryOf(target);
    this.matches = this.library && cellMatches(this.library);
    this.maxLeaves = target.kind === "lut" ? target.size : CELL_LEAVES;
    this.fanouts = new Int32Array(graph.size);
    for (const literal of [...graph.fanins.flat(), ...graph.outputs]) this.fanouts[literal >> 1]++;
    this.options = Array.from({ length: literals }, () => []);
    this.choices = Array(literals).fill(GIVEN);
    this.flows = new Float64Array(literals).fill(Number.POSITIVE_INFINITY);
    this.references = new Int32Array(literals);
  }

  chooseByFlow(): void {
    const { graph, library, flows, fanouts } = this;
    const inverter = library && smallestCell(library, 1, TABLES.not);
    for (let node = 1; node < graph.size; node++) {
      const isInput = node <= graph.inputCount;
      if (isInput) flows[2 * node] = 0;
      this.cuts[node] = isInput ? [[node]] : this.matchCuts(node);
      for (const literal of isInput ? [2 * node + 1] : [2 * node, 2 * node + 1]) {
        const area = inverter?.area ?? 1;
        this.addOption(literal, { area, fanins: [literal ^ 1], cell: inverter });
      }
      flows[2 * node] /= Math.max(1, fanouts[node]);
      flows[2 * node + 1] /= Math.max(1, fanouts[node]);
    }
    this.reference(graph.outputs, 1);
  }

  /** Gives each literal in use the option that adds the least area to the rest of the cover. */
  recoverArea(): void {
    const { options, choices, references } = this;
    for (let literal = 2 * (this.graph.inputCount + 1); literal < choices.length; literal++) {
      if (references[literal] === 0) continue;
      let least = choices[literal].area + this.reference(choices[literal].fanins, -1);
      for (const option of options[literal]) {
        if (option.area >= least || this.closesLoop(literal, option)) continue;
        const area = option.area + this.reference(option.fanins, 1);
        this.reference(option.fanins, -1);
        if (area >= least) continue;
        least = area;
        choices[literal] = option;
      }
      this.reference(choices[literal].fanins, 1);
    }
  }

  cover(): Network {
    const { inputCount, outputs } = this.graph;
    const gates: Gate[] = [];
    const signals: Signal[] = [];
    for (let input = 0; input < inputCount; input++) signals[2 * (input + 1)] = input;
    for (let node = 0; node < this.graph.size; node++) {
      // An inverter comes after the phase that it reads.
      const first = this.choices[2 * node].fanins[0] === 2 * node + 1 ? 2 * node + 1 : 2 * node;
      for (const literal of [first, first ^ 1]) {
        if (this.references[literal] > 0)
          signals[literal] ??= inputCount + gates.push(this.gateOf(literal, signals)) - 1;
      }
    }
    return { inputCount, gates, outputs: outputs.map((output) => signals[output]) };
  }

  /** Matches every cut of the node, and returns the most promising for its fanouts to extend. */
  private matchCuts(node: number): number[][] {
    const { flows } = this;
    const [left, right] = this.graph.fanins[node];
    const found: { leaves: number[]; flow: number }[] = [];
    for (const first of this.cuts[left >> 1]) {
      for (const second of this.cuts[right >> 1]) {
        const leaves = first.slice();
        for (const leaf of second) if (!first.includes(leaf)) leaves.push(leaf);
        if (leaves.length > this.maxLeaves) continue;
        if (found.some((other) => other.leaves.every((leaf) => leaves.includes(leaf)))) continue;
        this.match(node, leaves);
        found.push({ leaves, flow: sumOf(leaves.map((leaf) => Math.min(flows[2 * leaf], flows[2 * leaf + 1]))) });
      }
    }
    found.sort((one, other) => one.flow - other.flow || one.leaves.length - other.leaves.length);
    // The node itself goes first, so that the cut of a fanout's own two fanins, which always has a match, is tried.
    return [[node], ...found.slice(0, CUTS_PER_NODE).map(({ leaves }) => leaves)];
  }

  private match(node: number, leaves: readonly number[]): void {
    const table = this.matches ? this.graph.lowTable(node, leaves) : 0;
    for (const literal of [2 * node, 2 * node + 1]) {
      if (!this.matches) this.addOption(literal, { area: 1, fanins: leaves.map((leaf) => 2 * leaf) });
      for (const { cell, pins } of this.matches?.get(keyOf(leaves.length, table ^ -(literal & 1)))?.values() ?? []) {
        const fanins = pins.map((pin) => 2 * leaves[pin >> 1] + (pin & 1));
        this.addOption(literal, { area: cell.area, fanins, cell });
      }
    }
  }

  private addOption(literal: number, option: Choice): void {
    this.options[literal].push(option);
    let flow = option.area;
    for (const fanin of option.fanins) flow += this.flows[fanin];
    if (flow >= this.flows[literal] || this.closesLoop(literal, option)) return;
    this.flows[literal] = flow;
    this.choices[literal] = option;
  }

  /** Whether each phase of a node would be the other's inverse. */
  private closesLoop(literal: number, { fanins }: Choice): boolean {
    return fanins[0] === (literal ^ 1) && this.choices[literal ^ 1].fanins[0] === literal;
  }

  /** Adds or takes a reference to each literal, and returns the area that thereby joins or leaves the cover. */
  private reference(literals: readonly number[], change: 1 | -1): number {
    const stack = literals.slice();
    let area = 0;
    for (let literal = stack.pop(); literal !== undefined; literal = stack.pop()) {
      this.references[literal] += change;
      if (this.references[literal] !== (change > 0 ? 1 : 0)) continue;
      area += this.choices[literal].area;
      for (const fanin of this.choices[literal].fanins) stack.push(fanin);
    }
    return area;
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
    const table =
      this.graph.table(
        literal >> 1,
        literals.map((fanin) => fanin >> 1),
      ) & allOnes(fanins.length);
    return { fanins, table: literal & 1 ? complement(table, fanins.length) : table };
  }
}
