import type { Random } from "../../base/random.ts";
import { type Gate, type Network, type Signal, sideBySide, sweep } from "../../circuit/network.ts";
import { cofactor, TABLES } from "../../circuit/truth-table.ts";
import type { StoredPage } from "../../error/sampling/estimate.ts";
import { delayOf } from "../../mapping/costs.ts";
import { extractPart, type Part } from "../../partition/part.ts";
import { type BudgetedLimit, errorBudgetUsed } from "../finish.ts";
import type { Problem } from "../method.ts";
import type { Covers } from "./covers.ts";
import { MappedGraph, slotOf } from "./graph.ts";
import { IncrementalError } from "./incremental-error.ts";
import type { ApproximateMove } from "./records.ts";
import { TUNING } from "./tuning.ts";

export interface Scoring {
  readonly covers: Covers;
  readonly limits: readonly BudgetedLimit[];
  /** What an error as large as its error budget is worth, in gates. */
  readonly errorPenalty: number;
  /** The share of the error budget that a move is taken to add on vectors that the sample lacks. */
  readonly unseenBudgetUsed: number;
  /** Draws how much worse a move may be, in gates: Metropolis's rule, decided before the move is measured. */
  tolerance(): number;
}

const TWO_INPUT_FUNCTIONS = 16;

/** Makes approximate moves, each mapped, measured at the circuit's outputs, and then kept or undone. */
export class ApproximateMoves {
  accepted = 0;
  private readonly problem: Problem;
  private readonly start: Network;
  private readonly scoring: Scoring;
  private readonly random: Random;
  private readonly graph: MappedGraph;
  private readonly simulation: IncrementalError;
  private readonly maxDelay: number;
  /** What the sample lacks of the errors that were known at the start. */
  private readonly offsets: readonly number[];
  private sampled: readonly number[];
  private onFirstPage: readonly number[];
  private ownWork = 0;

  constructor(
    problem: Problem,
    { network, errors }: { network: Network; errors: readonly number[] },
    scoring: Scoring,
    pages: readonly StoredPage[],
    random: Random,
  ) {
    const metrics = scoring.limits.map(({ metric }) => metric);
    const allowedDelay = problem.minimize === "delay" ? 0 : (problem.maxDelay ?? Infinity);
    this.problem = problem;
    this.start = network;
    this.scoring = scoring;
    this.random = random;
    this.graph = new MappedGraph(network, scoring.covers);
    this.simulation = new IncrementalError(this.graph, problem, metrics, pages);
    this.maxDelay = Math.max(allowedDelay, delayOf(network, problem.target));
    this.onFirstPage = this.simulation.errors(1);
    this.sampled = this.simulation.errors(pages.length);
    this.offsets = errors.map((error, index) => (metrics[index] === "wce" ? 0 : error - this.sampled[index]));
  }

  get work(): number {
    return this.ownWork + this.simulation.work;
  }

  network(): Network {
    return this.graph.network();
  }

  errors(sampled = this.sampled): number[] {
    return sampled.map((error, index) => Math.max(0, error + this.offsets[index]));
  }

  /** `part` is one of the netlist as it was at the start. */
  attempt(move: ApproximateMove, part: Part): void {
    const { graph, simulation, random } = this;
    const slot = slotOf(this.start, random.pick(part.gates));
    const gate = graph.gates[slot];
    if (!gate?.fanins.length) return;
    this.ownWork += TUNING.work.approximate.move;
    if (this.make(move, slot, gate, part) && this.isAcceptable(move)) {
      this.accepted++;
      simulation.commit();
      graph.commit();
      this.onFirstPage = simulation.errors(1);
    } else {
      simulation.undo();
      graph.undo();
    }
  }

  /** What a part has become. An output that nothing needs any more keeps its old logic. */
  variantOf(part: Part): Network {
    const slots = (signals: readonly Signal[]) => signals.map((signal) => slotOf(this.start, signal));
    const outputs = slots(part.outputs);
    const gates = slots(part.gates).flatMap((slot) => [slot - 1, slot]);
    const both = sideBySide(this.graph.read(slots(part.inputs), gates, outputs), extractPart(this.start, part));
    const chosen = outputs.map((slot, at) => both.outputs[this.graph.gates[slot] ? at : at + outputs.length]);
    return sweep({ ...both, outputs: chosen });
  }

  private make(move: ApproximateMove, slot: Signal, { fanins, table }: Gate, part: Part): boolean {
    const { graph, random } = this;
    const pin = random.below(fanins.length);
    if (move === "flip") return graph.drive(slot, pin, { fanins: [fanins[pin]], table: TABLES.not });
    if (move === "add") {
      const sources = [this.signalNear(slot, part), this.signalNear(slot, part)];
      return graph.drive(slot, pin, { fanins: sources, table: BigInt(random.below(TWO_INPUT_FUNCTIONS)) });
    }
    const isRemoved = fanins.length === 1 && random.chance(0.5);
    return graph.change(slot, { fanins, table: isRemoved ? TABLES.buffer : cofactor(table, pin, random.chance(0.5)) });
  }

  /** A signal of the sub-netlist that the gate may read, by a short random walk: far ones are seldom of use. */
  private signalNear(slot: Signal, part: Part): Signal {
    const { random } = this;
    const { gates, readers, owners } = this.graph;
    const isEarlier = (other?: Signal) =>
      other !== undefined && other < slot - 1 && gates[other] !== undefined && owners[other] === owners[slot];
    let signal = random.pick((gates[slot] as Gate).fanins);
    while (random.chance(0.6)) {
      const way = random.below(5);
      const fanins = owners[signal] === owners[slot] ? gates[signal]?.fanins : undefined;
      if (way < 3 && fanins?.length) signal = random.pick(fanins);
      else {
        const other = way < 4 ? random.pick(readers[signal]) : slotOf(this.start, random.pick(part.gates));
        if (isEarlier(other)) signal = other;
      }
    }
    return signal;
  }

  private isAcceptable(move: ApproximateMove): boolean {
    const { graph, simulation, scoring } = this;
    const { limits, errorPenalty, unseenBudgetUsed } = scoring;
    const riseOf = (after: readonly number[], before: readonly number[]) =>
      limits.reduce((sum, { errorBudget }, index) => sum + (after[index] - before[index]) / errorBudget, 0);
    const allowance = (scoring.tolerance() - graph.costRise) / errorPenalty - unseenBudgetUsed;
    const budgetUsed = errorBudgetUsed(this.errors(), limits);
    if (allowance < -budgetUsed) return false;
    const unused = limits.length > 1 ? Infinity : Math.max(0, 1 - budgetUsed);
    const room = Math.min(allowance, unused);
    const screen = room > 0 ? TUNING.trial.screen.factor * room : room / TUNING.trial.screen.factor;
    if (riseOf(simulation.errors(1), this.onFirstPage) > screen + (room >= 0 ? TUNING.trial.screen.slack : 0))
      return false;
    const sampled = simulation.errors(simulation.pageCount);
    if (!(riseOf(sampled, this.sampled) <= allowance)) return false;
    if (errorBudgetUsed(this.errors(sampled), limits) > Math.max(1, budgetUsed) || this.isLate(move)) return false;
    this.sampled = sampled;
    return true;
  }

  private isLate(move: ApproximateMove): boolean {
    const { target } = this.problem;
    if (this.maxDelay === Infinity || (target.kind === "lut" && move !== "add")) return false;
    this.ownWork += TUNING.work.approximate.timing * this.start.gates.length;
    return delayOf(this.graph.network(), target) > this.maxDelay;
  }
}
