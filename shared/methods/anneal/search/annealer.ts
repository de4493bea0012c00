import type { Random } from "../../../base/random.ts";
import type { Network, Signal } from "../../../circuit/network.ts";
import { AdderRewriting } from "../moves/adder-rewriting.ts";
import type { MatchLibrary } from "../moves/match-library.ts";
import { isUnobservable } from "../moves/observability-proof.ts";
import { type ResubMove, Resubstitution } from "../moves/resubstitution.ts";
import { toNetwork } from "../state/netlist.ts";
import { MAX_PASS_BYTES, MIN_PASS_BYTES } from "../state/rows.ts";
import type { SimulatedNetlist } from "../state/simulated-netlist.ts";
import type { TimedPower } from "../state/timed-power.ts";
import { type DelayLimit, IncrementalTiming } from "../state/timing.ts";
import { TUNING } from "../tuning.ts";

const MAX_SCREEN_LEVEL = Math.log2(MAX_PASS_BYTES / MIN_PASS_BYTES);

/** Has the last word on each move that is not proved to keep the root's function. */
export interface MoveGuard {
  /** While false, no such move is tried. */
  readonly isOpen: boolean;
  /** All that it has spent. */
  readonly work: number;
  /** Only `proved` lets the move be made. */
  examine(network: Network): "proved" | "broken" | "unknown";
}

/** Visits gates one at a time, and takes a replacement by the Metropolis rule on cost plus error penalty. */
export class Annealer {
  temperature = 0;
  /** For each error term, the cost of one unit of error. */
  readonly errorPenalties: Float64Array;
  /** No move raises an error above this. */
  ceiling = 1;
  latenessPenalty = 0;
  /** What a resubstitution must gain beyond the Metropolis rule. */
  leastGain = 0;
  readonly timing?: IncrementalTiming;
  visits = 0;
  hasGates = true;
  guard?: MoveGuard;
  /** The moves that the guard let through. */
  guardedMoves = 0;
  /** Where present, it has the last word on what a move costs. */
  timedPower?: TimedPower;

  private readonly state: SimulatedNetlist;
  private readonly random: Random;
  private readonly resubstitution: Resubstitution;
  private readonly adders?: AdderRewriting;
  /**
   * For each gate, how often its screening sample is doubled. It grows where screening mispredicted: at rarely
   * observable signals.
   */
  private readonly screenLevels: Uint8Array;
  private screenOffset = 0;
  /** The gates at which the guard could not decide. They keep their function from then on. */
  private readonly undecided = new Set<Signal>();
  private worklist: Signal[] = [];

  constructor(state: SimulatedNetlist, matchLibrary: MatchLibrary, random: Random, delayLimit?: DelayLimit) {
    this.state = state;
    this.random = random;
    this.timing = delayLimit && new IncrementalTiming(state.netlist, delayLimit);
    this.resubstitution = new Resubstitution(state, matchLibrary, random, this.timing);
    const { bindings } = matchLibrary;
    this.adders = bindings && new AdderRewriting(state.netlist, matchLibrary, bindings, random, state.activity);
    this.errorPenalties = new Float64Array(state.errors.length);
    this.screenLevels = new Uint8Array(state.netlist.capacity).fill(1);
  }

  /** Returns whether the netlist changed. */
  step(): boolean {
    const { netlist } = this.state;
    const root = this.nextGate();
    this.hasGates = root !== undefined;
    if (root === undefined) return false;
    const chance = TUNING.adders.chance[netlist.isOfAdder(root) ? "cell" : "gate"];
    const isRewritten =
      this.adders && !netlist.isOutput(root) && this.random.chance(chance) && this.rewrite(root, this.drawThreshold());
    const moved = isRewritten || this.resubstitute(root);
    for (let orphan = netlist.orphans.pop(); orphan !== undefined; orphan = netlist.orphans.pop()) {
      if (netlist.types[orphan]?.paired) this.rewrite(orphan, 0);
    }
    return moved;
  }

  /** The most that a move may cost, by the Metropolis rule. */
  private drawThreshold(): number {
    return -this.temperature * Math.log(this.random.float());
  }

  private rewrite(root: Signal, threshold: number): boolean {
    const { state, timing, timedPower } = this;
    state.workNanoseconds += TUNING.nanoseconds.rewrite;
    const move = this.adders?.propose(root);
    if (move?.replaced.some(([gate]) => state.netlist.roles[gate] !== 0)) return false;
    if (!move || move.costChange > threshold + (timedPower ? TUNING.timedPower.slack : 1e-6)) return false;
    // Other pins are worth trying only where time matters, and would take the turn of a move that does more.
    if (!timing && !state.activity && Math.abs(move.costChange) < 1e-6 && move.gates.length === 2) return false;
    if (timing || timedPower) {
      const changed = state.netlist.snapshotWith(move);
      state.workNanoseconds += TUNING.nanoseconds.copyGate * state.netlist.capacity;
      if (timing?.allows(changed) === false) return false;
      if (timedPower && timedPower.changeWith(toNetwork(changed)) > threshold) return false;
    }
    state.rewrite(move);
    timedPower?.keep();
    timing?.updateAll();
    return true;
  }

  private resubstitute(root: Signal): boolean {
    const { state, random, screenLevels } = this;
    if (this.visits++ % TUNING.screening.visitsPerSample === 0) this.screenOffset = random.below(state.rowBytes);
    state.neighbourhood.setRoot(root, random);
    state.workNanoseconds += (this.timing ? 35 : 15) * state.cacheSlowdown * state.neighbourhood.tfoSize;
    this.timing?.setRoot(state.neighbourhood);

    const bytes = Math.min(state.rowBytes, MIN_PASS_BYTES << screenLevels[root]);
    const offset = this.screenOffset - (this.screenOffset % bytes);
    const threshold = Math.min(
      this.drawThreshold() - this.leastGain,
      state.netlist.siblings[root] < 0 ? Infinity : TUNING.adders.maxBreakCost,
    );
    const errorRoom = this.errorRoom();
    const needsProof = state.computeCareSet(this.errorPenalties, offset, bytes);
    const move = this.resubstitution.propose({
      offset,
      bytes,
      threshold,
      errorRoom,
      latenessPenalty: this.latenessPenalty,
      temperature: this.temperature,
    });
    const { guard } = this;
    const mayDiffer = move !== undefined && (needsProof || guard !== undefined) && !this.keepsOutputs(move);
    if (mayDiffer && (needsProof || !guard?.isOpen || this.undecided.has(root))) return false;
    const allowance = Math.min(threshold - (move?.costChange ?? 0) + 1e-6, errorRoom);
    const fits = move !== undefined && this.attempt(move, allowance);
    const moved = fits && this.lowersTimedPower(move, threshold) && this.keep(move, mayDiffer ? guard : undefined);
    if (move && !fits) screenLevels[root] = Math.min(screenLevels[root] + 1, MAX_SCREEN_LEVEL);
    else if (screenLevels[root] > 0 && random.chance(TUNING.screening.decay)) screenLevels[root]--;
    return moved;
  }

  private keepsOutputs(move: ResubMove): boolean {
    const { state } = this;
    if (state.isEquivalent(move)) return true;
    state.workNanoseconds += TUNING.nanoseconds.simulation.fanoutWindow;
    return isUnobservable(state.netlist, state.neighbourhood.root, move);
  }

  /** Nothing if a region or a focus has no gates left. */
  private nextGate(): Signal | undefined {
    const { netlist } = this.state;
    for (;;) {
      if (this.worklist.length === 0)
        this.worklist = this.random.shuffle(netlist.gates.filter((gate) => netlist.isVisited(gate)));
      const gate = this.worklist.pop();
      if (gate === undefined) return undefined;
      // Moving an output is mostly the same as moving its driver.
      if (netlist.types[gate] && (!netlist.isOutput(gate) || this.random.chance(0.25))) return gate;
    }
  }

  /** The penalty of all the error that still fits under the ceiling. */
  private errorRoom(): number {
    const { errors, errorTerms } = this.state;
    let room = 1e-6;
    for (let index = 0; index < errors.length; index++) {
      if (errorTerms[index].metric === "bias" || errorTerms[index].isSoft) return Number.POSITIVE_INFINITY;
      room += this.errorPenalties[index] * Math.max(0, this.ceiling - errors[index]);
    }
    return room;
  }

  /** Whether the move's error is within the allowance on all vectors. If so, it must be kept or dropped. */
  private attempt(move: ResubMove, allowance: number): boolean {
    const { state } = this;
    const grows =
      state.netlist.isOutput(state.neighbourhood.root) || move.structure.pins.some((pin) => typeof pin !== "number");
    if (grows && !state.hasRoom) return false;
    if (!state.attempt(move, this.errorPenalties, allowance) || this.costOfAttempt() > allowance) {
      state.drop();
      return false;
    }
    return true;
  }

  private lowersTimedPower(move: ResubMove, threshold: number): boolean {
    const { state, timedPower } = this;
    if (!timedPower) return true;
    const { netlist, neighbourhood } = state;
    // A sibling that is left alone still has its whole cell in this trial, and loses it right after.
    const sibling = netlist.siblings[neighbourhood.root];
    const refund = sibling < 0 ? 0 : netlist.costs[neighbourhood.root] - netlist.growthAlone(sibling);
    if (timedPower.changeWith(state.networkWith(move)) - refund + this.costOfAttempt() <= threshold) return true;
    state.drop();
    return false;
  }

  private keep(move: ResubMove, guard?: MoveGuard): boolean {
    const { state } = this;
    if (guard && !this.passes(guard, move)) return false;
    const touched = state.keep(move);
    this.timedPower?.keep();
    for (const gate of touched) this.timing?.update(gate);
    this.timing?.updateTransitiveFanout(state.neighbourhood);
    return true;
  }

  private passes(guard: MoveGuard, move: ResubMove): boolean {
    const { state } = this;
    const before = guard.work;
    const verdict = guard.examine(state.networkWith(move));
    state.workNanoseconds += 1e6 * (guard.work - before) + TUNING.nanoseconds.copyGate * state.netlist.capacity;
    if (verdict === "proved") this.guardedMoves++;
    else state.drop();
    if (verdict === "unknown") this.undecided.add(state.neighbourhood.root);
    // The new vectors include the counterexamples.
    if (verdict === "broken") state.redraw();
    return verdict === "proved";
  }

  private costOfAttempt(): number {
    const { errors, changes, errorTerms } = this.state;
    let cost = 0;
    for (let index = 0; index < errors.length; index++) {
      const before = Math.abs(errors[index]);
      const after = Math.abs(errors[index] + changes[index]);
      const isTooHigh = after > Math.max(before, this.ceiling) + 1e-9;
      if (isTooHigh && !errorTerms[index].isSoft) return Number.POSITIVE_INFINITY;
      cost += this.errorPenalties[index] * (after - before);
    }
    return cost;
  }
}
