import type { Random } from "../../../base/random.ts";
import type { Signal } from "../../../circuit/network.ts";
import type { Palette } from "../moves/match-library.ts";
import { type Move, Proposer } from "../moves/resubstitution.ts";
import { MAX_PASS_BYTES, MIN_PASS_BYTES } from "../state/rows.ts";
import type { Workbench } from "../state/simulated-netlist.ts";
import { type DelayLimit, Timing } from "../state/timing.ts";

const MAX_SCREEN_LEVEL = Math.log2(MAX_PASS_BYTES / MIN_PASS_BYTES);
/** The chance that a visit whose screen did not mislead halves it. */
const SCREEN_DECAY = 0.15;
/** Visits that share their screening vectors, which keeps those in cache. */
const VISITS_PER_SCREEN = 64;

/** Visits gates one at a time, and takes a replacement by the Metropolis rule on cost plus priced error. */
export class Annealer {
  temperature = 0;
  /** For each measure, the cost that one unit of error is worth. */
  readonly prices: Float64Array;
  /** No move raises an error above this. */
  ceiling = 1;
  latenessPrice = 0;
  readonly timing?: Timing;
  visits = 0;

  private readonly bench: Workbench;
  private readonly random: Random;
  private readonly proposer: Proposer;
  /** For each gate, how many times its screen is doubled. It grows where screening misled, at rarely seen signals. */
  private readonly screenLevels: Uint8Array;
  private screenOffset = 0;
  private agenda: Signal[] = [];

  constructor(bench: Workbench, palette: Palette, random: Random, delayLimit?: DelayLimit) {
    this.bench = bench;
    this.random = random;
    this.timing = delayLimit && new Timing(bench.netlist, delayLimit);
    this.proposer = new Proposer(bench, palette, random, this.timing);
    this.prices = new Float64Array(bench.errors.length);
    this.screenLevels = new Uint8Array(bench.netlist.capacity).fill(1);
  }

  /** Returns whether the netlist changed. */
  step(): boolean {
    const { bench, random, screenLevels } = this;
    const root = this.nextGate();
    if (this.visits++ % VISITS_PER_SCREEN === 0) this.screenOffset = random.below(bench.rowBytes);
    bench.around.centreOn(root, random);
    bench.workNanoseconds += (this.timing ? 35 : 15) * bench.crowding * bench.around.coneSize;
    this.timing?.centreOn(bench.around);

    const bytes = Math.min(bench.rowBytes, MIN_PASS_BYTES << screenLevels[root]);
    const offset = this.screenOffset - (this.screenOffset % bytes);
    const threshold = -this.temperature * Math.log(random.float());
    const errorRoom = this.errorRoom();
    const needsProof = bench.weighFlip(this.prices, offset, bytes);
    const move = this.proposer.propose({ offset, bytes, threshold, errorRoom, latenessPrice: this.latenessPrice });
    if (move && needsProof && !bench.isEquivalent(move)) return false;
    const moved = move !== undefined && this.tryMove(move, Math.min(threshold - move.costChange + 1e-6, errorRoom));
    if (move && !moved) screenLevels[root] = Math.min(screenLevels[root] + 1, MAX_SCREEN_LEVEL);
    else if (screenLevels[root] > 0 && random.chance(SCREEN_DECAY)) screenLevels[root]--;
    return moved;
  }

  private nextGate(): Signal {
    const { netlist } = this.bench;
    for (;;) {
      if (this.agenda.length === 0) this.agenda = this.random.shuffle([...netlist.gates]);
      const gate = this.agenda.pop() ?? 0;
      // Moving an output is mostly the same as moving its driver.
      if (netlist.shapes[gate] && (!netlist.isOutput(gate) || this.random.chance(0.25))) return gate;
    }
  }

  /** What the error that still fits under the ceiling is worth. */
  private errorRoom(): number {
    const { errors, measures } = this.bench;
    let room = 1e-6;
    for (let index = 0; index < errors.length; index++) {
      if (measures[index].metric === "bias" || measures[index].isGuide) return Number.POSITIVE_INFINITY;
      room += this.prices[index] * Math.max(0, this.ceiling - errors[index]);
    }
    return room;
  }

  private tryMove(move: Move, allowance: number): boolean {
    const { bench } = this;
    const grows =
      bench.netlist.isOutput(bench.around.root) || move.structure.pins.some((pin) => typeof pin !== "number");
    if (grows && !bench.hasRoom) return false;
    if (!bench.attempt(move, this.prices, allowance) || this.costOfAttempt() > allowance) {
      bench.drop();
      return false;
    }
    const touched = bench.keep(move);
    for (const gate of touched) this.timing?.update(gate);
    this.timing?.updateCone(bench.around);
    return true;
  }

  private costOfAttempt(): number {
    const { errors, changes, measures } = this.bench;
    let cost = 0;
    for (let index = 0; index < errors.length; index++) {
      const before = Math.abs(errors[index]);
      const after = Math.abs(errors[index] + changes[index]);
      const isTooHigh = after > Math.max(before, this.ceiling) + 1e-9;
      if (isTooHigh && !measures[index].isGuide) return Number.POSITIVE_INFINITY;
      cost += this.prices[index] * (after - before);
    }
    return cost;
  }
}
