// Anneals all cores together. Their own errors model that of the ports, and measurements correct it.
import { clamp, sumOf } from "../../../base/numbers.ts";
import type { Network } from "../../../circuit/network.ts";
import { CoreAnnealer, type CoreSetting } from "./core-annealer.ts";
import { degreeOf } from "./judge.ts";
import type { OperandPool } from "./operand-pool.ts";
import type { Params } from "./schemas.ts";
import { TUNING } from "./tuning.ts";

export interface SearchTask extends Pick<Params, "localMetric" | "temperature" | "biasWeight"> {
  readonly settings: readonly CoreSetting[];
  /** Cores whose errors add up share a price of error. */
  readonly groups: readonly (readonly number[])[];
  readonly pool: OperandPool;
  /** The true share of the error budget that the design uses with these cores, and the most that it may. */
  readonly usage: (cores: readonly Network[]) => number;
  readonly target: number;
  readonly work: number;
}

/** The most that one measurement changes the model's scale by. */
const MAX_RECALIBRATION = 4;

type Phase = typeof TUNING.search.hot;

/** Returns cores that were measured to be within the target, the cheapest first. */
export function searchCores(start: readonly Network[], task: SearchTask): (readonly Network[])[] {
  return new Search(start, task).run();
}

class Search {
  private readonly task: SearchTask;
  private readonly degree: number;
  private annealers: readonly CoreAnnealer[] = [];
  /** The true error over the modelled one. */
  private calibration = 1;
  /** For each group, the share of its cost that the whole error budget is worth. */
  private readonly weights: number[];
  /** The latest cores within the target, to roll back to. */
  private safe: readonly Network[];
  private lastRolledBackTo?: readonly Network[];
  private rollbacks = 0;
  private readonly finalists: { readonly cores: readonly Network[]; readonly cost: number }[] = [];

  constructor(start: readonly Network[], task: SearchTask) {
    this.task = task;
    this.degree = degreeOf(task.localMetric);
    this.safe = start;
    this.weights = task.groups.map(() => TUNING.penalties.weight.first);
  }

  run(): (readonly Network[])[] {
    const { hot, cold, temperatures, targets, settling, extraRounds } = TUNING.search;
    const { target, work } = this.task;
    const gates = sumOf(this.safe.map((core) => core.gates.length));
    const first = this.task.temperature * Math.min(1, (work / gates / settling.workPerGate) ** settling.exponent);
    const between = (from: number, to: number, share: number) => from + (to - from) * Math.min(share, 1);

    this.restart(this.safe, hot);
    const usedAtFirst = this.task.usage(this.safe);
    if (Number.isFinite(usedAtFirst)) this.learn(usedAtFirst);
    const firstTarget = clamp(usedAtFirst / target, targets.first, 1);
    for (let round = 0; round < hot.rounds && !this.isOver; round++) {
      this.round(hot, (step) => ({
        temperature: first * between(1, temperatures.handover, (round + step) / hot.rounds),
        target: target * between(firstTarget, targets.cold, (round + step) / (hot.rounds - 2)),
      }));
    }
    if (!this.isOver) this.restart(this.cores, cold);
    let [coldTarget, used] = [targets.cold * target, 0];
    for (let round = 0; round < cold.rounds + (used > target ? extraRounds : 0) && !this.isOver; round++) {
      used = this.round(cold, (step) => ({
        temperature: first * between(temperatures.handover, temperatures.last, (round + step) / (cold.rounds - 1)),
        target: coldTarget,
      }));
      if (used > target) coldTarget *= targets.cold;
    }
    return this.finalists.sort((left, right) => left.cost - right.cost).map(({ cores }) => cores);
  }

  private get isOver(): boolean {
    return this.annealers[0].schedule.isOver;
  }

  private get cores(): Network[] {
    return this.annealers.map(({ schedule }) => schedule.network);
  }

  private get cost(): number {
    return sumOf(this.annealers.map(({ cost }) => cost));
  }

  /** To the degree of the local metric, in which the errors of a group's words add up. */
  private modelled(group: readonly number[]): number {
    const errors = group.map((core) => this.annealers[core]);
    return Math.max(0, sumOf(errors.map(({ noise, bias }) => noise + sumOf(bias.map((size) => size ** this.degree)))));
  }

  /** `at` takes the share of the round that is done. Returns the true error at its end. */
  private round(phase: Phase, at: (step: number) => { temperature: number; target: number }): number {
    const { degree, task, weights, annealers } = this;
    const { controlRate, controlBand, setPoint, weight } = TUNING.penalties;
    const sizes = annealers.map(({ schedule }) => schedule.state.netlist.gates.length);
    const nanoseconds = (1e6 * task.work * phase.share) / phase.rounds / phase.steps / sumOf(sizes);
    for (let step = 1; step <= phase.steps; step++) {
      const { temperature, target } = at(step / phase.steps);
      const allowed = target / this.calibration;
      for (const [index, group] of task.groups.entries()) {
        const price = (weights[index] * Math.max(sumOf(group.map((core) => annealers[core].cost)), 1)) / degree;
        const penalties = { noise: price / allowed ** degree, bias: (degree * task.biasWeight * price) / allowed };
        for (const core of group) {
          const room = Math.max(0, (phase.headroom * allowed) ** degree - this.modelled(group));
          annealers[core].step({ nanoseconds: nanoseconds * sizes[core], temperature, penalties, room });
        }
        const miss = (this.modelled(group) ** (1 / degree) / allowed - setPoint) / controlBand;
        weights[index] = clamp(
          weights[index] * Math.exp(controlRate * clamp(miss, -1, 2)),
          weight.lowest,
          weight.highest,
        );
      }
    }
    const used = task.usage(this.cores);
    if (used > TUNING.search.rollbackAbove * task.target) {
      this.rollBack(phase, used);
    } else {
      task.pool.refill(this.cores, this.poolSize(phase));
      this.learn(used);
    }
    return used;
  }

  /** From the true error of the present cores. */
  private learn(used: number): void {
    const { cores, task } = this;
    for (const { schedule } of this.annealers) schedule.state.redraw();
    const modelled = Math.max(...task.groups.map((group) => this.modelled(group))) ** (1 / this.degree);
    // An error far below the target says little about one at it.
    if (Math.max(used, this.calibration * modelled) > task.target / 8)
      this.calibration = clamp(
        used / modelled,
        this.calibration / MAX_RECALIBRATION,
        this.calibration * MAX_RECALIBRATION,
      );
    if (used > task.target) return;
    this.safe = cores;
    this.finalists.push({ cores, cost: this.cost });
  }

  /** One failure may be that of a single move, which the model did not see. Several in a row show that it is far out. */
  private rollBack(phase: Phase, used: number): void {
    const { least, most } = TUNING.search.caution;
    this.rollbacks = this.safe === this.lastRolledBackTo ? this.rollbacks + 1 : 1;
    this.lastRolledBackTo = this.safe;
    const isUncalibrated = this.calibration === 1 && Number.isFinite(used);
    this.calibration *= clamp(used / this.task.target, least, isUncalibrated ? Infinity : most ** this.rollbacks);
    this.restart(this.safe, phase);
  }

  /** Where bias is tolerated far less than noise, it takes more vectors to tell. */
  private vectorsOf(phase: Phase): number {
    const ratios = this.task.settings.flatMap(({ tolerances }) => tolerances.map(({ noise, bias }) => noise / bias));
    const growth = clamp(Math.max(...ratios) ** 2 / 64, 1, TUNING.search.maxSampleGrowth);
    return phase.vectors * 2 ** Math.round(Math.log2(growth));
  }

  private poolSize(phase: Phase): number {
    return TUNING.vectors.poolFactor * this.vectorsOf(phase);
  }

  private restart(cores: readonly Network[], phase: Phase): void {
    const { pool, settings } = this.task;
    pool.refill(cores, this.poolSize(phase));
    const signals = sumOf(cores.map(({ inputCount, gates }) => inputCount + gates.length));
    const affordable = 2 ** Math.floor(Math.log2((8 * TUNING.vectors.maxPoolBytes) / signals));
    const vectors = clamp(affordable, 4096, this.vectorsOf(phase));
    this.annealers = cores.map((core, at) => new CoreAnnealer(core, settings[at], vectors));
  }
}
