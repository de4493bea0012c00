import type { Network, Signal } from "../../../circuit/network.ts";
import { Arena } from "../../../simulation/arena.ts";
import { FLIP, type Palette, type Shape, type Structure, WIRE } from "../moves/match-library.ts";
import { Neighbourhood } from "../moves/neighbourhood.ts";
import { VARIABLE_ROWS, windowAround } from "../moves/window.ts";
import { Activity } from "./activity.ts";
import { Channel, type Measure } from "./error-terms.ts";
import type { AnnealKernels } from "./kernel-api.ts";
import { Netlist, topologicalOrder } from "./netlist.ts";
import { MAX_PASS_BYTES, Rows, WINDOW_BYTES } from "./rows.ts";
import type { Stimulus } from "./stimulus.ts";

/** A new way to make the visited signal. */
export interface Replacement {
  readonly structure: Structure;
  readonly leaves: readonly Signal[];
}

/** A replacement adds at most this many gates. */
const MAX_NEW_GATES = 3;
/** For the search kernels' lists and tables. */
const SEARCH_BYTES = 2 ** 21;
const TRIAL_PASS_BYTES = 512;

/** Nanoseconds on a current core, by which the search counts its work. */
const WORK = {
  step: 14,
  stepByte: 0.045,
  coneGate: 5,
  rateByte: 0.04,
  blockBit: 0.9,
  block: 12,
  divisorBit: 0.3,
  likelihood: 90,
  window: 25_000,
} as const;
/** Each further so many gates slow a step by its own time again, as the rows outgrow the caches. */
const CROWDING = { gates: 2500, most: 5 };

/** A netlist together with its values and errors on a set of vectors. Changes are tried on it, and kept or dropped. */
export class Workbench {
  readonly arena: Arena;
  readonly kernels: AnnealKernels;
  readonly netlist: Netlist;
  readonly around: Neighbourhood;
  /** Present when costs are powers. */
  readonly activity?: Activity;
  readonly rowBytes: number;
  readonly measures: readonly Measure[];
  /** For each measure, in its unit; negative for a negative bias. */
  readonly errors: Float64Array;
  /** How the last finished trial would change `errors`. */
  readonly changes: Float64Array;
  workNanoseconds = 0;
  /** How much longer a walk over the gates takes than in a small netlist. */
  readonly crowding: number;

  private readonly stimulus: Stimulus;
  private readonly rows: Rows;
  private readonly channels: readonly Channel[];
  private readonly exactOutputs: readonly Uint32Array[];
  /** A number outside the netlist, for the top gate of whatever is being tried. */
  private readonly trialGate: Signal;
  private readonly innerGates: Signal[] = [];

  constructor(network: Network, palette: Palette, measures: readonly Measure[], stimulus: Stimulus) {
    const { vectors } = stimulus;
    const capacity = network.inputCount + 2 * network.outputs.length + Math.ceil(1.25 * network.gates.length) + 64;
    const sizes = { signals: capacity + 1, vectors, channels: measures.length };
    const channelBytes = measures.reduce((sum, measure) => sum + Channel.arenaBytes(measure, vectors), 0);
    const exactBytes = network.outputs.length * (vectors / 8 + 64);
    this.arena = new Arena(Rows.arenaBytes(sizes) + channelBytes + exactBytes + 4 * capacity + SEARCH_BYTES);
    this.kernels = this.arena.kernels<AnnealKernels>("anneal");
    this.stimulus = stimulus;
    this.measures = measures;
    this.rowBytes = vectors / 8;
    this.crowding = Math.min(1 + network.gates.length / CROWDING.gates, CROWDING.most);
    this.trialGate = capacity;
    this.netlist = new Netlist(network, palette, capacity);
    this.around = new Neighbourhood(this.netlist, this.arena);
    if (palette.ofPower) this.activity = new Activity(this.netlist, this.kernels, this.rowBytes);
    this.rows = new Rows(this.arena, this.kernels, sizes);
    this.exactOutputs = network.outputs.map(
      () => new Uint32Array(this.arena.buffer, this.arena.allocate(this.rowBytes + 64), vectors / 32),
    );
    Channel.placeScratch(this.arena, this.kernels, measures);
    this.channels = measures.map((measure) => new Channel(this.arena, measure, network.inputCount, this.exactOutputs));
    this.errors = new Float64Array(measures.length);
    this.changes = new Float64Array(measures.length);
    for (const gate of this.netlist.gates) this.describe(gate);
    this.redraw();
  }

  get hasRoom(): boolean {
    return this.netlist.free.length >= MAX_NEW_GATES;
  }

  /** Takes new vectors, on which `errors` is free of the optimism that searching the old ones gave it. */
  redraw(): void {
    const { kernels, rowBytes } = this;
    const inputs = Array.from({ length: this.netlist.inputCount }, (_, input) => this.rows.row(input));
    this.countSteps(this.stimulus.draw(inputs, this.exactOutputs), rowBytes);
    const order = topologicalOrder(this.netlist);
    const bytes = Math.min(rowBytes, MAX_PASS_BYTES);
    for (let offset = 0; offset < rowBytes; offset += bytes) {
      for (const gate of order) this.countSteps(kernels.simulateGate(gate, offset, bytes), bytes);
    }
    this.channels.forEach((channel, index) => {
      channel.reset(this.stimulus.likelihoods);
      const { metric, word } = channel.measure;
      if (metric === "mred")
        this.workNanoseconds += 8 * rowBytes * (WORK.divisorBit * word.bits.length + WORK.likelihood);
      this.errors[index] = kernels.channelChange(channel.address, 0, rowBytes, 0, true) / (8 * rowBytes);
      kernels.commit();
    });
    this.refreshActivity();
  }

  /** A move counts only the gates that it touches again, and leaves those further on to this. */
  refreshActivity(): void {
    const { gates, inputCount } = this.netlist;
    this.activity?.refresh([...Array(inputCount).keys(), ...gates]);
  }

  /**
   * Flips the visited signal on a stretch of vectors, which leaves in the kernels what a change costs on each.
   * Returns whether so much may be at stake there that only a proved change is safe.
   */
  weighFlip(prices: Float64Array, offset: number, bytes: number): boolean {
    const { kernels, channels } = this;
    this.rows.describeGate(this.trialGate, FLIP, [this.around.root]);
    kernels.clearWeights(offset, bytes);
    this.propagate(offset, bytes);
    let highestStake = 0;
    let isWatched = false;
    for (let index = 0; index < channels.length; index++) {
      this.channelChange(index, offset, bytes, prices[index] / (8 * bytes));
      const { maxStake } = this.measures[index];
      if (maxStake === undefined) continue;
      isWatched = true;
      highestStake = Math.max(highestStake, Math.sqrt(kernels.squaredChange() / (8 * bytes)) / maxStake);
    }
    kernels.discard();
    // A flip that never got through says nothing of what it costs when it does.
    return isWatched && (highestStake > 1 || highestStake === 0);
  }

  /** Whether the replacement has the root's very function, as far as the gates nearby can show. */
  isEquivalent(replacement: Replacement): boolean {
    const { rows, kernels, rowBytes } = this;
    const { root } = this.around;
    const { variables, gates } = windowAround(this.netlist, root, replacement.leaves);
    for (const [variable, signal] of variables.entries()) rows.windowRow(signal).set(VARIABLE_ROWS[variable]);
    this.stage(replacement);
    for (const gate of [...gates, ...this.innerGates, this.trialGate])
      kernels.simulateGate(gate, rowBytes, WINDOW_BYTES);
    this.workNanoseconds += WORK.window;
    const present = rows.windowRow(root);
    return rows.windowRow(this.trialGate).every((values, at) => values === present[at]);
  }

  /** What a replacement costs on the vectors of the last `weighFlip`. */
  price(replacement: Replacement, offset: number, bytes: number): number {
    this.stage(replacement);
    this.simulateInnerGates(offset, bytes);
    this.countSteps(this.kernels.simulateGate(this.trialGate, offset, bytes), bytes);
    return this.kernels.priceChange(this.around.root, this.trialGate);
  }

  /**
   * Tries a replacement on all vectors, and fills `changes`. It gives up, returning false, once the error at `prices`
   * clearly costs more than `allowance`. Either `keep` or `drop` must follow.
   */
  attempt(replacement: Replacement, prices: Float64Array, allowance: number): boolean {
    const { changes, rowBytes } = this;
    const bytes = Math.min(rowBytes, TRIAL_PASS_BYTES);
    this.stage(replacement);
    changes.fill(0);
    let sum = 0;
    let sumOfSquares = 0;
    for (let offset = 0; offset < rowBytes; offset += bytes) {
      this.simulateInnerGates(offset, bytes);
      if (!this.propagate(offset, bytes)) continue;
      for (let index = 0; index < changes.length; index++) {
        const change = this.channelChange(index, offset, bytes, 0);
        changes[index] += change / (8 * rowBytes);
        if (this.measures[index].metric === "bias") continue;
        sum += prices[index] * change;
        sumOfSquares += prices[index] ** 2 * this.kernels.squaredChange();
      }
      const seenBytes = offset + bytes;
      const doubt = 1.5 * Math.sqrt(sumOfSquares * (1 - seenBytes / rowBytes));
      const isHopeless = sum > 8 * rowBytes * (2 * Math.max(0, allowance) + 1);
      if (isHopeless || sum - doubt > 8 * seenBytes * allowance) return false;
    }
    return true;
  }

  drop(): void {
    this.kernels.discard();
  }

  /** Makes the attempted replacement part of the netlist, and returns its new gates, inner ones first. */
  keep({ structure, leaves }: Replacement): Signal[] {
    const { netlist } = this;
    const { root } = this.around;
    this.kernels.commit();
    for (let index = 0; index < this.errors.length; index++) this.errors[index] += this.changes[index];
    const touched: Signal[] = [];
    const add = (shape: Shape, fanins: readonly Signal[]) => {
      touched.push(netlist.add(shape, fanins));
      return touched[touched.length - 1];
    };
    const fanins = faninsOf(structure, leaves, add);
    if (netlist.isOutput(root)) {
      netlist.rewire(root, WIRE, structure.shape === WIRE ? fanins : [this.copyRoot(add(structure.shape, fanins))]);
      touched.push(root);
    } else if (structure.shape === WIRE) {
      touched.push(...netlist.fanouts[root]);
      netlist.bypass(root, fanins[0]);
    } else {
      netlist.rewire(root, structure.shape, fanins);
      touched.push(root);
    }
    for (const gate of touched) this.describe(gate);
    this.activity?.refresh(touched);
    return touched;
  }

  private copyRoot(gate: Signal): Signal {
    this.rows.row(gate).set(this.rows.row(this.around.root));
    return gate;
  }

  private describe(gate: Signal): void {
    this.rows.describeGate(gate, this.netlist.shapes[gate] ?? WIRE, this.netlist.fanins[gate]);
  }

  /** Inner gates take the numbers that the netlist gives out next, so that their rows are ready if they are kept. */
  private stage({ structure, leaves }: Replacement): void {
    const { innerGates, rows } = this;
    const { free } = this.netlist;
    innerGates.length = 0;
    const fanins = faninsOf(structure, leaves, (shape, innerFanins) => {
      const gate = free[free.length - 1 - innerGates.length];
      rows.describeGate(gate, shape, innerFanins);
      innerGates.push(gate);
      return gate;
    });
    rows.describeGate(this.trialGate, structure.shape, fanins);
  }

  private simulateInnerGates(offset: number, bytes: number): void {
    for (const gate of this.innerGates) this.countSteps(this.kernels.simulateGate(gate, offset, bytes), bytes);
  }

  /** Returns whether the root's values changed. */
  private propagate(offset: number, bytes: number): boolean {
    const { root, coneAddress, coneSize } = this.around;
    const steps = this.kernels.propagate(root, this.trialGate, coneAddress, coneSize, offset, bytes);
    this.countSteps(Math.abs(steps), bytes);
    if (steps > 0) this.workNanoseconds += this.crowding * WORK.coneGate * coneSize;
    return steps > 0;
  }

  private channelChange(index: number, offset: number, bytes: number, price: number): number {
    const { metric, word, weights } = this.measures[index];
    const bits = word.bits.length;
    const change = this.kernels.channelChange(this.channels[index].address, offset, bytes, price, false);
    const isQuick = metric === "er" || weights || this.kernels.squaredChange() === 0;
    this.workNanoseconds += bytes * (isQuick ? WORK.rateByte * bits : (WORK.blockBit * bits + WORK.block) / 2);
    return change;
  }

  private countSteps(steps: number, bytes: number): void {
    this.workNanoseconds += this.crowding * steps * (WORK.step + WORK.stepByte * bytes);
  }
}

function faninsOf(
  { pins }: Structure,
  leaves: readonly Signal[],
  addGate: (shape: Shape, fanins: readonly Signal[]) => Signal,
): Signal[] {
  return pins.map((pin) =>
    typeof pin === "number" ? leaves[pin] : addGate(pin.shape, faninsOf(pin, leaves, addGate)),
  );
}
