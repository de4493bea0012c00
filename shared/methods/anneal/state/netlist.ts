import type { Gate, Network, Signal } from "../../../circuit/network.ts";
import type { GateType } from "../moves/gate-types.ts";
import { type MatchLibrary, WIRE } from "../moves/match-library.ts";

/** A netlist at one moment. Taking one copies two flat arrays. */
export interface Snapshot {
  readonly inputCount: number;
  readonly outputCount: number;
  readonly types: readonly (GateType | undefined)[];
  readonly fanins: readonly (readonly Signal[])[];
}

const NO_FANINS: readonly Signal[] = [];

/**
 * A mapped netlist that is edited in place. Gates keep their numbers, so numbers are in no topological order.
 * Right after the inputs comes a wire gate for each output, so that an output can be moved like any other signal.
 */
export class MutableNetlist implements Snapshot {
  readonly inputCount: number;
  readonly outputCount: number;
  /** Absent for inputs and for free numbers. */
  readonly types: (GateType | undefined)[];
  readonly fanins: (readonly Signal[])[];
  readonly fanouts: Signal[][];
  readonly costs: Float64Array;
  /** How many outputs each signal drives. */
  readonly outputUses: Int32Array;
  /** The gates in use, in no order. */
  readonly gates: Signal[] = [];
  /** Unused numbers; the last is given out next. */
  readonly free: Signal[] = [];
  cost = 0;
  objective = 0;
  private readonly placeInGates: Int32Array;

  constructor(network: Network, matchLibrary: MatchLibrary, capacity: number) {
    this.inputCount = network.inputCount;
    this.types = Array.from({ length: capacity }, () => undefined);
    this.fanins = Array.from({ length: capacity }, () => NO_FANINS);
    this.fanouts = Array.from({ length: capacity }, () => []);
    this.costs = new Float64Array(capacity);
    this.outputUses = new Int32Array(capacity);
    this.placeInGates = new Int32Array(capacity);
    this.outputCount = network.outputs.length;
    for (let signal = capacity - 1; signal >= this.inputCount; signal--) this.free.push(signal);
    const moved = (signal: Signal) => (signal < this.inputCount ? signal : signal + this.outputCount);
    for (const output of network.outputs) this.add(WIRE, [moved(output)]);
    for (const gate of network.gates) this.add(matchLibrary.typeOf(gate), gate.fanins.map(moved));
    this.removeIfUnused([...this.gates]);
  }

  isOutput(signal: Signal): boolean {
    return signal >= this.inputCount && signal < this.inputCount + this.outputCount;
  }

  get capacity(): number {
    return this.types.length;
  }

  add(type: GateType, fanins: readonly Signal[]): Signal {
    const signal = this.free.pop();
    if (signal === undefined) throw new RangeError("the netlist is full");
    this.placeInGates[signal] = this.gates.push(signal) - 1;
    this.connect(signal, type, fanins);
    return signal;
  }

  /** Gives a gate another gate type and fanins, and removes what only it used. */
  rewire(signal: Signal, type: GateType, fanins: readonly Signal[]): void {
    const former = this.disconnect(signal);
    this.connect(signal, type, fanins);
    this.removeIfUnused([...former]);
  }

  /** Moves all fanouts of a gate to another signal, and removes what only they used. */
  bypass(signal: Signal, source: Signal): void {
    for (const reader of this.fanouts[signal]) {
      this.fanins[reader] = this.fanins[reader].map((fanin) => (fanin === signal ? source : fanin));
      this.fanouts[source].push(reader);
    }
    this.fanouts[signal] = [];
    this.outputUses[source] += this.outputUses[signal];
    this.outputUses[signal] = 0;
    this.removeIfUnused([signal]);
  }

  updateCost(gate: Signal, cost: number): void {
    this.cost += cost - this.costs[gate];
    this.costs[gate] = cost;
  }

  snapshot(): Snapshot {
    const { inputCount, outputCount, types, fanins } = this;
    return { inputCount, outputCount, types: types.slice(), fanins: fanins.slice() };
  }

  private connect(signal: Signal, type: GateType, fanins: readonly Signal[]): void {
    this.types[signal] = type;
    this.fanins[signal] = fanins;
    this.updateCost(signal, type.cost);
    this.objective += type.objective;
    for (const fanin of fanins) this.fanouts[fanin].push(signal);
    if (this.isOutput(signal)) this.outputUses[fanins[0]]++;
  }

  private disconnect(signal: Signal): readonly Signal[] {
    const fanins = this.fanins[signal];
    for (const fanin of fanins) removeAt(this.fanouts[fanin], this.fanouts[fanin].indexOf(signal));
    if (this.isOutput(signal)) this.outputUses[fanins[0]]--;
    this.updateCost(signal, 0);
    this.objective -= this.types[signal]?.objective ?? 0;
    this.types[signal] = undefined;
    this.fanins[signal] = NO_FANINS;
    return fanins;
  }

  private removeIfUnused(suspects: Signal[]): void {
    for (let signal = suspects.pop(); signal !== undefined; signal = suspects.pop()) {
      if (!this.types[signal] || this.fanouts[signal].length > 0 || this.isOutput(signal)) continue;
      suspects.push(...this.disconnect(signal));
      this.placeInGates[this.gates[this.gates.length - 1]] = this.placeInGates[signal];
      removeAt(this.gates, this.placeInGates[signal]);
      this.free.push(signal);
    }
  }
}

/** Does not keep the order. */
export function removeAt(list: Signal[], index: number): void {
  list[index] = list[list.length - 1];
  list.pop();
}

function outputGates({ inputCount, outputCount }: Snapshot): Signal[] {
  return Array.from({ length: outputCount }, (_, output) => inputCount + output);
}

/** The gates in use, each after its fanins. */
export function topologicalOrder(snapshot: Snapshot): Signal[] {
  const { types, fanins } = snapshot;
  const order: Signal[] = [];
  const pinsSeen = new Uint8Array(types.length);
  const stack = outputGates(snapshot);
  while (stack.length > 0) {
    const signal = stack[stack.length - 1];
    const pins = fanins[signal];
    if (pinsSeen[signal] < pins.length) {
      stack.push(pins[pinsSeen[signal]++]);
      continue;
    }
    stack.pop();
    if (pinsSeen[signal] > pins.length || !types[signal]) continue;
    pinsSeen[signal]++;
    order.push(signal);
  }
  return order;
}

export function toNetwork(snapshot: Snapshot): Network {
  const { inputCount, types, fanins } = snapshot;
  const renamed = Int32Array.from(types, (_, signal) => signal);
  const gates: Gate[] = [];
  for (const signal of topologicalOrder(snapshot)) {
    if (types[signal] === WIRE) {
      renamed[signal] = renamed[fanins[signal][0]];
      continue;
    }
    const { table = 0n, cell } = types[signal] ?? {};
    const gate = { fanins: fanins[signal].map((fanin) => renamed[fanin]), table };
    renamed[signal] = inputCount + gates.push(cell === undefined ? gate : { ...gate, cell }) - 1;
  }
  return { inputCount, gates, outputs: outputGates(snapshot).map((output) => renamed[output]) };
}
