import type { Signal } from "../../../circuit/network.ts";
import type { Structure } from "../moves/gate-types.ts";
import type { Neighbourhood } from "../moves/neighbourhood.ts";
import { type MutableNetlist, type Snapshot, topologicalOrder } from "./netlist.ts";

export interface DelayLimit {
  /** By the cells' pin delays. */
  readonly maxDelay: number;
  /** What the buffer takes that an output needs when it is an input, or when another output has its signal. */
  readonly aliasDelay: number;
  /** For a part of a netlist: when its inputs arrive, and what lies beyond each of its outputs. */
  readonly surroundings?: { readonly arrivals: readonly number[]; readonly delaysToOutput: readonly number[] };
}

const ROUNDING = 1e-6;

/** Arrival times, kept up to date, and the time by which the visited gate must settle. */
export class IncrementalTiming {
  /** Paths that end later are late. It starts at the limit, and is lowered to minimise delay. */
  goal: number;
  private readonly netlist: MutableNetlist;
  private readonly limit: DelayLimit;
  private readonly arrivals: Float64Array;
  /** For the visited gate and its transitive fanout, the longest time from there to an output. */
  private readonly delaysToOutput: Float64Array;

  constructor(netlist: MutableNetlist, limit: DelayLimit) {
    this.netlist = netlist;
    this.limit = limit;
    this.arrivals = new Float64Array(netlist.capacity);
    this.arrivals.set(limit.surroundings?.arrivals ?? []);
    this.goal = limit.maxDelay;
    this.delaysToOutput = new Float64Array(netlist.capacity);
    this.updateAll();
  }

  updateAll(): void {
    for (const gate of topologicalOrder(this.netlist)) this.update(gate);
  }

  /** Whether the netlist, changed to this, would have no output late that is not as late already. */
  allows(changed: Snapshot): boolean {
    const arrivals = this.arrivals.slice();
    for (const gate of topologicalOrder(changed)) {
      const delays = changed.types[gate]?.delays ?? [];
      arrivals[gate] = changed.fanins[gate].reduce(
        (latest, fanin, pin) => Math.max(latest, arrivals[fanin] + delays[pin]),
        0,
      );
      const allowed = Math.max(this.arrivals[gate], this.goal - this.delayBeyondOutput(gate));
      if (this.netlist.isOutput(gate) && arrivals[gate] > allowed + ROUNDING) return false;
    }
    return true;
  }

  get delay(): number {
    const { inputCount, outputCount } = this.netlist;
    let delay = 0;
    for (let output = inputCount; output < inputCount + outputCount; output++) {
      delay = Math.max(delay, this.arrivals[output] + this.delayBeyondOutput(output));
    }
    return delay;
  }

  get isMet(): boolean {
    return this.delay <= this.limit.maxDelay + ROUNDING;
  }

  update(gate: Signal): void {
    const fanins = this.netlist.fanins[gate];
    const delays = this.netlist.types[gate]?.delays ?? [];
    let arrival = 0;
    for (let pin = 0; pin < fanins.length; pin++) arrival = Math.max(arrival, this.arrivals[fanins[pin]] + delays[pin]);
    this.arrivals[gate] = arrival;
  }

  updateTransitiveFanout({ transitiveFanout, tfoStart }: Neighbourhood): void {
    for (let at = tfoStart; at < transitiveFanout.length; at++) this.update(transitiveFanout[at]);
  }

  setRoot({ root, transitiveFanout, tfoStart }: Neighbourhood): void {
    const { delaysToOutput } = this;
    const { fanins, types } = this.netlist;
    delaysToOutput[root] = 0;
    for (let at = tfoStart; at < transitiveFanout.length; at++)
      delaysToOutput[transitiveFanout[at]] = this.delayBeyondOutput(transitiveFanout[at]);
    for (let at = transitiveFanout.length - 1; at >= tfoStart; at--) {
      const gate = transitiveFanout[at];
      const pins = fanins[gate];
      const delays = types[gate]?.delays ?? [];
      for (let pin = 0; pin < pins.length; pin++)
        delaysToOutput[pins[pin]] = Math.max(delaysToOutput[pins[pin]], delaysToOutput[gate] + delays[pin]);
    }
  }

  /** How far past the limit the paths through the visited gate end, or 0. */
  lateness(root: Signal, arrival = this.arrivals[root] + this.delayBeyondOutput(root)): number {
    const late = arrival + this.delaysToOutput[root] - this.goal;
    return late > ROUNDING ? late : 0;
  }

  arrivalOf({ type, pins }: Structure, leaves: readonly Signal[]): number {
    let arrival = 0;
    for (let at = 0; at < pins.length; at++) {
      const pin = pins[at];
      const ready = typeof pin === "number" ? this.arrivals[leaves[pin]] : this.arrivalOf(pin, leaves);
      arrival = Math.max(arrival, ready + type.delays[at]);
    }
    return arrival;
  }

  /** When the root's fanouts and outputs get their value if `source` takes its place. */
  arrivalByWire(root: Signal, source: Signal): number {
    const { outputUses, inputCount } = this.netlist;
    const reachesOutput = outputUses[root] > 0 || this.netlist.isOutput(root);
    const needsBuffer = reachesOutput && (source < inputCount || outputUses[source] > 0);
    return this.arrivals[source] + (needsBuffer ? this.limit.aliasDelay : 0);
  }

  /** Whether a replacement that reads this signal could still be no later than the root is now. */
  isEarlyEnough(signal: Signal, root: Signal): boolean {
    return this.lateness(root, this.arrivals[signal]) <= this.lateness(root);
  }

  private delayBeyondOutput(signal: Signal): number {
    if (!this.netlist.isOutput(signal)) return 0;
    if (this.limit.surroundings) return this.limit.surroundings.delaysToOutput[signal - this.netlist.inputCount];
    const [source] = this.netlist.fanins[signal];
    return source < this.netlist.inputCount || this.netlist.outputUses[source] > 1 ? this.limit.aliasDelay : 0;
  }
}
