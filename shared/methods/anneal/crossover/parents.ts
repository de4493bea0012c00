// Two netlists of one circuit as one graph, and the netlists that can be made of parts of both.

import { libraryOf, type Target } from "../../../circuit/cell-library.ts";
import { areaShareOf, smallestCell } from "../../../circuit/cells.ts";
import {
  driverOf,
  type Gate,
  inTopologicalOrder,
  type Network,
  type Signal,
  sideBySide,
  signalCount,
} from "../../../circuit/network.ts";
import { TABLES } from "../../../circuit/truth-table.ts";
import type { FocusedNetwork } from "../state/focus.ts";
import { TUNING } from "../tuning.ts";

/** Twice a signal, plus 1 if it is inverted. */
export type Literal = number;

export const NO_COUNTERPART = -1;

export class Parents {
  /** The base's gates and outputs, and then the donor's. */
  readonly network: Network;
  /** What each signal stands for. Inverters of gates are looked through, since a child needs others than its parents. */
  readonly literals: Literal[] = [];
  /** All other gates. */
  readonly nodes: Signal[] = [];
  /** By node: whether its own parent has an inverter on it. */
  readonly isInverted: Uint8Array;
  readonly inverterArea: number;
  private readonly firstOfDonor: Signal;
  private readonly resting?: Uint8Array;
  private readonly target: Target;
  private readonly inverter: Omit<Gate, "fanins">;

  constructor(base: Network, donor: FocusedNetwork, target: Target) {
    this.resting = donor.resting;
    this.network = sideBySide(base, donor);
    this.firstOfDonor = signalCount(base);
    this.target = target;
    const library = libraryOf(target);
    const cell = library && smallestCell(library, 1, TABLES.not);
    this.inverter = cell ? { table: cell.table, cell: cell.name } : { table: TABLES.not };
    this.inverterArea = cell?.area ?? 0;
    this.isInverted = new Uint8Array(signalCount(this.network));
    for (let signal = 0; signal < this.isInverted.length; signal++) {
      const gate = driverOf(this.network, signal);
      const isInverter = gate?.fanins.length === 1 && gate.table === TABLES.not && gate.fanins[0] >= base.inputCount;
      this.literals.push(isInverter ? this.literals[gate.fanins[0]] ^ 1 : 2 * signal);
      if (isInverter) this.isInverted[this.literals[signal] >> 1] = 1;
      else if (gate) this.nodes.push(signal);
    }
  }

  isOfBase(node: Signal): boolean {
    return node < this.firstOfDonor;
  }

  faninsOf(node: Signal): Literal[] {
    return this.gateOf(node).fanins.map((fanin) => this.literals[fanin]);
  }

  /** With its inverter. */
  areaOf(node: Signal): number {
    const [gate, library] = [this.gateOf(node), libraryOf(this.target)];
    const area = library ? areaShareOf(gate, library) : Number(gate.fanins.length > 1);
    return area + this.isInverted[node] * this.inverterArea;
  }

  /**
   * What a cut takes its area to be. A donor with a focus is newer than the base within it, and older elsewhere, so of
   * two nearly equal parts the newer wins.
   */
  weightOf(node: Signal): number {
    if (!this.resting || this.isOfBase(node)) return this.areaOf(node);
    return this.areaOf(node) * (1 + (this.resting[node - this.firstOfDonor] ? 1 : -1) * TUNING.focus.preference);
  }

  /** For each output, the base's literal and the donor's. */
  get outputs(): (readonly [Literal, Literal])[] {
    const literals = this.network.outputs.map((output) => this.literals[output]);
    const count = literals.length / 2;
    return literals.slice(0, count).map((literal, output) => [literal, literals[count + output]]);
  }

  /**
   * The base without its `switched` nodes, and with those of the donor. The readers of a node that is not there read
   * its counterpart. Nothing if that makes a loop.
   */
  child(switched: ReadonlySet<Signal>, counterparts: Int32Array): Network | undefined {
    const { inputCount, gates: given } = this.network;
    const isMissing = (node: Signal) =>
      counterparts[node] !== NO_COUNTERPART && this.isOfBase(node) === switched.has(node);
    const gates = [...given];
    const inverters = new Map<Signal, Signal>();
    const signalOf = (wanted: Literal): Signal => {
      const literal = isMissing(wanted >> 1) ? counterparts[wanted >> 1] ^ (wanted & 1) : wanted;
      const node = literal >> 1;
      if (literal === 2 * node) return node;
      if (!inverters.has(node)) inverters.set(node, inputCount + gates.push({ ...this.inverter, fanins: [node] }) - 1);
      return inverters.get(node) as Signal;
    };
    for (const node of this.nodes)
      gates[node - inputCount] = { ...this.gateOf(node), fanins: this.faninsOf(node).map(signalOf) };
    const outputs = this.outputs.map(([literal]) => signalOf(literal));
    return inTopologicalOrder({ inputCount, gates, outputs });
  }

  private gateOf(node: Signal): Gate {
    return this.network.gates[node - this.network.inputCount];
  }
}
