import type { Network, Signal } from "../../../circuit/network.ts";
import { Arena } from "../../../simulation/arena.ts";
import type { GateType, Structure } from "../moves/gate-types.ts";
import { FLIP, type MatchLibrary, WIRE } from "../moves/match-library.ts";
import { Neighbourhood } from "../moves/neighbourhood.ts";
import { VARIABLE_ROWS, windowAround } from "../moves/window.ts";
import { TUNING } from "../tuning.ts";
import { Activity } from "./activity.ts";
import { ErrorChannel, type ErrorTerm } from "./error-terms.ts";
import type { AnnealKernels } from "./kernel-api.ts";
import { MutableNetlist, type Rewrite, toNetwork, topologicalOrder } from "./netlist.ts";
import { MAX_PASS_BYTES, Rows, WINDOW_BYTES } from "./rows.ts";
import type { Stimulus } from "./stimulus.ts";

/** A new implementation of the root. */
export interface Substitution {
  readonly structure: Structure;
  readonly leaves: readonly Signal[];
}

/** A replacement adds at most this many gates. */
const MAX_NEW_GATES = 3;
/** For the search kernels' lists and tables. */
const SEARCH_BYTES = 2 ** 21;

/** A netlist together with its values and errors on a set of vectors. Changes are tried on it, and kept or dropped. */
export class SimulatedNetlist {
  readonly arena: Arena;
  readonly kernels: AnnealKernels;
  readonly netlist: MutableNetlist;
  readonly neighbourhood: Neighbourhood;
  /** Present when costs are powers. */
  readonly activity?: Activity;
  readonly rowBytes: number;
  readonly errorTerms: readonly ErrorTerm[];
  /** For each error term, in its unit; negative for a negative bias. */
  readonly errors: Float64Array;
  /** How the last finished trial would change `errors`. */
  readonly changes: Float64Array;
  workNanoseconds = 0;
  /** How much longer a walk over the gates takes than in a small netlist. */
  readonly cacheSlowdown: number;

  private readonly stimulus: Stimulus;
  private readonly rows: Rows;
  private readonly channels: readonly ErrorChannel[];
  private readonly exactOutputs: readonly Uint32Array[];
  /** A number outside the netlist, for the top gate of whatever is being tried. */
  private readonly trialGate: Signal;
  /** The output gates whose whole fanin cones must keep their functions. */
  private readonly keptOutputs: readonly Signal[];
  private readonly innerGates: Signal[] = [];

  constructor(network: Network, matchLibrary: MatchLibrary, errorTerms: readonly ErrorTerm[], stimulus: Stimulus) {
    const { vectors } = stimulus;
    const capacity = network.inputCount + 2 * network.outputs.length + Math.ceil(1.25 * network.gates.length) + 64;
    const sizes = { signals: capacity + 1, vectors, channels: errorTerms.length };
    const channelBytes = errorTerms.reduce((sum, term) => sum + ErrorChannel.arenaBytes(term, vectors), 0);
    const exactBytes = network.outputs.length * (vectors / 8 + 64);
    this.arena = new Arena(Rows.arenaBytes(sizes) + channelBytes + exactBytes + 4 * capacity + SEARCH_BYTES);
    this.kernels = this.arena.kernels<AnnealKernels>("anneal");
    this.stimulus = stimulus;
    this.errorTerms = errorTerms;
    this.rowBytes = vectors / 8;
    this.cacheSlowdown = Math.min(
      1 + network.gates.length / TUNING.nanoseconds.cacheSlowdown.gates,
      TUNING.nanoseconds.cacheSlowdown.most,
    );
    this.trialGate = capacity;
    this.keptOutputs = errorTerms.flatMap(({ isKept, word }) =>
      isKept ? word.bits.map((bit) => network.inputCount + bit) : [],
    );
    this.netlist = new MutableNetlist(network, matchLibrary, capacity);
    this.neighbourhood = new Neighbourhood(this.netlist, this.arena);
    if (matchLibrary.ofPower) this.activity = new Activity(this.netlist, this.kernels, this.rowBytes);
    this.rows = new Rows(this.arena, this.kernels, sizes);
    this.exactOutputs = network.outputs.map(
      () => new Uint32Array(this.arena.buffer, this.arena.allocate(this.rowBytes + 64), vectors / 32),
    );
    ErrorChannel.placeScratch(this.arena, this.kernels, errorTerms);
    this.channels = errorTerms.map((term) => new ErrorChannel(this.arena, term, network.inputCount, this.exactOutputs));
    this.errors = new Float64Array(errorTerms.length);
    this.changes = new Float64Array(errorTerms.length);
    for (const gate of this.netlist.gates) this.describe(gate);
    this.redraw();
  }

  get hasRoom(): boolean {
    return this.netlist.free.length >= MAX_NEW_GATES;
  }

  /** Draws new vectors, which removes the bias of `errors` towards the vectors that were searched. */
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
      const { metric, word } = channel.term;
      if (metric === "mred")
        this.workNanoseconds +=
          8 *
          rowBytes *
          (TUNING.nanoseconds.simulation.divisorBit * word.bits.length + TUNING.nanoseconds.simulation.likelihood);
      this.errors[index] = kernels.channelChange(channel.address, 0, rowBytes, 0, true) / (8 * rowBytes);
      kernels.commit();
    });
    this.refreshActivity();
  }

  /** A move recounts only the gates that it touches. This recounts them all. */
  refreshActivity(): void {
    const { gates, inputCount } = this.netlist;
    this.activity?.refresh([...Array(inputCount).keys(), ...gates]);
  }

  /**
   * Flips the root on a range of vectors, which leaves its weighted care set in the kernels. Returns whether a flip may
   * have so large an impact that only a proved replacement is safe.
   */
  computeCareSet(errorPenalties: Float64Array, offset: number, bytes: number): boolean {
    const { kernels, channels } = this;
    this.rows.describeGate(this.trialGate, FLIP, [this.neighbourhood.root]);
    kernels.clearWeights(offset, bytes);
    this.propagate(offset, bytes);
    let highestImpact = 0;
    let hasImpactLimit = false;
    for (let index = 0; index < channels.length; index++) {
      if (this.errorTerms[index].isUnscreened) continue;
      this.channelChange(index, offset, bytes, errorPenalties[index] / (8 * bytes));
      const { maxImpact } = this.errorTerms[index];
      if (maxImpact === undefined) continue;
      hasImpactLimit = true;
      highestImpact = Math.max(highestImpact, Math.sqrt(kernels.squaredChange() / (8 * bytes)) / maxImpact);
    }
    kernels.discard();
    if (this.keptOutputs.some((output) => this.neighbourhood.reaches(output))) return true;
    // A flip that was never observed has an unknown impact.
    return hasImpactLimit && (highestImpact > 1 || highestImpact === 0);
  }

  /** Whether the replacement is provably equivalent to the root, within a window of nearby gates. */
  isEquivalent(replacement: Substitution): boolean {
    const { rows, kernels, rowBytes } = this;
    const { root } = this.neighbourhood;
    const { variables, gates } = windowAround(this.netlist, [root], replacement.leaves);
    for (const [variable, signal] of variables.entries()) rows.windowRow(signal).set(VARIABLE_ROWS[variable]);
    this.stage(replacement);
    for (const gate of [...gates, ...this.innerGates, this.trialGate])
      kernels.simulateGate(gate, rowBytes, WINDOW_BYTES);
    this.workNanoseconds += TUNING.nanoseconds.simulation.window;
    const present = rows.windowRow(root);
    return rows.windowRow(this.trialGate).every((values, at) => values === present[at]);
  }

  /** What a replacement costs on the vectors of the last `computeCareSet`. */
  errorCostOf(replacement: Substitution, offset: number, bytes: number): number {
    this.stage(replacement);
    this.simulateInnerGates(offset, bytes);
    this.countSteps(this.kernels.simulateGate(this.trialGate, offset, bytes), bytes);
    return this.kernels.errorCostOfChange(this.neighbourhood.root, this.trialGate);
  }

  /**
   * Tries a replacement on all vectors, and fills `changes`. It gives up, returning false, once the error at `errorPenalties`
   * clearly costs more than `allowance`. Either `keep` or `drop` must follow.
   */
  attempt(replacement: Substitution, errorPenalties: Float64Array, allowance: number): boolean {
    const { changes, rowBytes } = this;
    const bytes = Math.min(rowBytes, TUNING.screening.trialPassBytes);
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
        if (this.errorTerms[index].metric === "bias") continue;
        sum += errorPenalties[index] * change;
        sumOfSquares += errorPenalties[index] ** 2 * this.kernels.squaredChange();
      }
      const seenBytes = offset + bytes;
      const margin = 1.5 * Math.sqrt(sumOfSquares * (1 - seenBytes / rowBytes));
      const isFarOver = sum > 8 * rowBytes * (2 * Math.max(0, allowance) + 1);
      if (isFarOver || sum - margin > 8 * seenBytes * allowance) return false;
    }
    return true;
  }

  drop(): void {
    this.kernels.discard();
  }

  /** The netlist as it would be with the replacement. */
  networkWith({ structure, leaves }: Substitution): Network {
    const { inputCount, outputCount } = this.netlist;
    const [types, fanins] = [[...this.netlist.types], [...this.netlist.fanins]];
    const add = (type: GateType, pins: readonly Signal[]) => {
      types.push(type);
      return fanins.push(pins) - 1;
    };
    const { root } = this.neighbourhood;
    fanins[root] = [add(structure.type, faninsOf(structure, leaves, add))];
    types[root] = WIRE;
    return toNetwork({ inputCount, outputCount, types, fanins });
  }

  /** Makes the attempted replacement part of the netlist, and returns its new gates, inner ones first. */
  keep({ structure, leaves }: Substitution): Signal[] {
    const { netlist } = this;
    const { root } = this.neighbourhood;
    this.kernels.commit();
    for (let index = 0; index < this.errors.length; index++) this.errors[index] += this.changes[index];
    const touched: Signal[] = [];
    const add = (type: GateType, fanins: readonly Signal[]) => {
      touched.push(netlist.add(type, fanins));
      return touched[touched.length - 1];
    };
    const fanins = faninsOf(structure, leaves, add);
    if (netlist.isOutput(root)) {
      netlist.rewire(root, WIRE, structure.type === WIRE ? fanins : [this.copyRoot(add(structure.type, fanins))]);
      touched.push(root);
    } else if (structure.type === WIRE) {
      touched.push(...netlist.fanouts[root]);
      netlist.bypass(root, fanins[0]);
    } else {
      netlist.rewire(root, structure.type, fanins);
      touched.push(root);
    }
    for (const gate of touched) this.describe(gate);
    this.activity?.refresh(touched);
    return touched;
  }

  /** For a rewrite that changes no function. */
  rewrite(rewrite: Rewrite): void {
    const touched = this.netlist.apply(rewrite);
    for (const gate of touched) this.describe(gate);
    const bytes = Math.min(this.rowBytes, MAX_PASS_BYTES);
    for (let offset = 0; offset < this.rowBytes; offset += bytes) {
      for (const gate of touched.slice(0, rewrite.gates.length))
        this.countSteps(this.kernels.simulateGate(gate, offset, bytes), bytes);
    }
    this.activity?.refresh(touched);
  }

  private copyRoot(gate: Signal): Signal {
    this.rows.row(gate).set(this.rows.row(this.neighbourhood.root));
    return gate;
  }

  private describe(gate: Signal): void {
    this.rows.describeGate(gate, this.netlist.types[gate] ?? WIRE, this.netlist.fanins[gate]);
  }

  /** Inner gates take the numbers that the netlist gives out next, so that their rows are ready if they are kept. */
  private stage({ structure, leaves }: Substitution): void {
    const { innerGates, rows } = this;
    const { free } = this.netlist;
    innerGates.length = 0;
    const fanins = faninsOf(structure, leaves, (type, innerFanins) => {
      const gate = free[free.length - 1 - innerGates.length];
      rows.describeGate(gate, type, innerFanins);
      innerGates.push(gate);
      return gate;
    });
    rows.describeGate(this.trialGate, structure.type, fanins);
  }

  private simulateInnerGates(offset: number, bytes: number): void {
    for (const gate of this.innerGates) this.countSteps(this.kernels.simulateGate(gate, offset, bytes), bytes);
  }

  /** Returns whether the root's values changed. */
  private propagate(offset: number, bytes: number): boolean {
    const { root, tfoAddress, tfoSize } = this.neighbourhood;
    const steps = this.kernels.propagate(root, this.trialGate, tfoAddress, tfoSize, offset, bytes);
    this.countSteps(Math.abs(steps), bytes);
    if (steps > 0) this.workNanoseconds += this.cacheSlowdown * TUNING.nanoseconds.simulation.tfoGate * tfoSize;
    return steps > 0;
  }

  private channelChange(index: number, offset: number, bytes: number, penalty: number): number {
    const { metric, word, weights } = this.errorTerms[index];
    const bits = word.bits.length;
    const change = this.kernels.channelChange(this.channels[index].address, offset, bytes, penalty, false);
    const isQuick = metric === "er" || weights || this.kernels.squaredChange() === 0;
    this.workNanoseconds +=
      bytes *
      (isQuick
        ? TUNING.nanoseconds.simulation.rateByte * bits
        : (TUNING.nanoseconds.simulation.blockBit * bits + TUNING.nanoseconds.simulation.block) / 2);
    return change;
  }

  private countSteps(steps: number, bytes: number): void {
    this.workNanoseconds +=
      this.cacheSlowdown *
      steps *
      (TUNING.nanoseconds.simulation.step + TUNING.nanoseconds.simulation.stepByte * bytes);
  }
}

function faninsOf(
  { pins }: Structure,
  leaves: readonly Signal[],
  addGate: (type: GateType, fanins: readonly Signal[]) => Signal,
): Signal[] {
  return pins.map((pin) => (typeof pin === "number" ? leaves[pin] : addGate(pin.type, faninsOf(pin, leaves, addGate))));
}
