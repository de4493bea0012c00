// One core under the annealer, with its errors priced by what they do to the design's ports.
import { sumOf } from "../../../base/numbers.ts";
import type { Random } from "../../../base/random.ts";
import type { Word } from "../../../circuit/circuit.ts";
import type { Network } from "../../../circuit/network.ts";
import { constantAt } from "../../../circuit/registers.ts";
import type { Core } from "../../../clocked/cores.ts";
import { delayOf, pinDelayOf } from "../../../mapping/costs.ts";
import { Simulator, VECTOR_GRANULE } from "../../../simulation/simulator.ts";
import { countOnes, type VectorSource } from "../../../simulation/vectors.ts";
import type { JobClock } from "../../job-clock.ts";
import type { Problem } from "../../method.ts";
import { matchLibraryFor } from "../moves/match-library.ts";
import { CoolingSchedule } from "../search/cooling.ts";
import { type ErrorTerm, errorTermsFor } from "../state/error-terms.ts";
import { sampledStimulus } from "../state/stimulus.ts";
import { degreeOf } from "./judge.ts";
import type { LocalMetric, Tolerance } from "./schemas.ts";
import { TUNING } from "./tuning.ts";

/** What stays the same through a search. */
export interface CoreSetting {
  readonly problem: Problem;
  readonly core: Core;
  readonly instances: number;
  readonly tolerances: readonly Tolerance[];
  readonly source: VectorSource;
  readonly localMetric: LocalMetric;
  /** Whether other words' biases can add to this core's. */
  readonly hasOtherWords: boolean;
  readonly isUnbounded: boolean;
  /** In the target's unit. */
  readonly maxDelay?: number;
  readonly clock?: JobClock;
  readonly random: Random;
}

/** What one step of the search asks of a core. Errors are in units of the budget, to the local metric's degree. */
export interface Step {
  readonly nanoseconds: number;
  readonly temperature: number;
  /** The cost of a unit of noise, and of bias, to the whole design. */
  readonly penalties: { readonly noise: number; readonly bias: number };
  /** The noise that may still be added. */
  readonly room: number;
}

export class CoreAnnealer {
  readonly schedule: CoolingSchedule;
  private readonly instances: number;
  private readonly noises: number;
  private readonly biases: number;

  constructor(network: Network, setting: CoreSetting, vectors: number) {
    const { problem, core, source, maxDelay, clock, random } = setting;
    const { target, minimize, limit } = problem;
    const { noise, bias } = termsOf(setting);
    // The annealer knows nothing of the registers and gates that a constant output saves, so it must not revive one.
    const bits = [...network.outputs.keys()].filter(
      (output) => limit.maxError === 0 || constantAt(network, output) === false,
    );
    const tied: ErrorTerm = {
      metric: "er",
      word: { name: "tied", bits, signed: false },
      unit: 1,
      isKept: true,
      isSoft: true,
    };
    const scale = pinDelayOf(network, target) / delayOf(network, target) || 1;
    const isTimed = maxDelay !== undefined || minimize === "delay";
    const space = {
      matchLibrary: matchLibraryFor(target, minimize === "power"),
      errorTerms: [...noise, ...bias, ...(bits.length > 0 ? [tied] : [])],
      stimulus: sampledStimulus(core.exact, source, { vectors, random }),
      delayLimit: isTimed ? { maxDelay: (maxDelay ?? Number.POSITIVE_INFINITY) * scale, aliasDelay: 0 } : undefined,
      minimisesDelay: minimize === "delay",
      clock,
      random,
    };
    this.schedule = new CoolingSchedule(network, space, 0);
    this.instances = setting.instances;
    [this.noises, this.biases] = [noise.length, bias.length];
  }

  /** Of all instances. */
  get cost(): number {
    return this.instances * this.schedule.state.netlist.cost;
  }

  get noise(): number {
    return sumOf(this.schedule.state.errors.subarray(0, this.noises));
  }

  /** The size of each word's. */
  get bias(): number[] {
    return Array.from(this.schedule.state.errors.subarray(this.noises, this.noises + this.biases), Math.abs);
  }

  step({ nanoseconds, temperature, penalties, room }: Step): void {
    const { annealer, state } = this.schedule;
    annealer.errorPenalties
      .fill(0)
      .fill(penalties.noise / this.instances, 0, this.noises)
      .fill(penalties.bias / this.instances, this.noises, this.noises + this.biases);
    const ceiling = Math.max(...state.errors.subarray(0, this.noises)) + room;
    // No netlist is feasible by its own errors, so the schedule keeps no incumbent.
    const fixed = { headroom: 1, feasible: -1, controlSteps: 1 };
    this.schedule.run({ ...fixed, nanoseconds, temperatures: [temperature, temperature], targets: [ceiling, ceiling] });
  }
}

function termsOf(setting: CoreSetting): { noise: ErrorTerm[]; bias: ErrorTerm[] } {
  const { problem, core, tolerances, localMetric: metric, hasOtherWords, isUnbounded } = setting;
  const maxError = problem.limit.maxError || 1;
  if (metric === "er" || metric === "nhd") {
    const share = metric === "er" ? 1 : problem.exact.outputs.length / core.exact.outputs.length;
    return { noise: errorTermsFor(metric, maxError * share, [], core.exact.outputs.length), bias: [] };
  }
  const words = withSignsFromValues(core, setting.source);
  const degree = degreeOf(metric);
  const maxImpact =
    isUnbounded && metric !== "mred"
      ? TUNING.penalties.maxImpact ** (degree / degreeOf(problem.limit.metric))
      : undefined;
  return {
    noise: words.map((word, at) => ({
      metric,
      word,
      unit: metric === "mred" ? maxError : tolerances[at].noise ** degree,
      maxImpact,
    })),
    bias: words.flatMap((word, at) => {
      const { noise, bias } = tolerances[at];
      const addsUp = metric !== "mred" && (hasOtherWords || bias < TUNING.penalties.biasBelow * noise);
      return addsUp ? { metric: "bias", word, unit: bias, isSoft: true, isUnscreened: true } : [];
    }),
  };
}

/** A register that is not declared signed may be used so. Its two top bits then mostly agree, at either value. */
function withSignsFromValues({ exact, words }: Core, source: VectorSource): Word[] {
  const simulator = new Simulator(exact, { vectors: 4 * VECTOR_GRANULE });
  source.fill(simulator.inputs);
  simulator.run();
  return words.map((word) => {
    if (word.signed || word.bits.length < 3) return word;
    const [second, top] = word.bits.slice(-2).map((bit) => simulator.outputs[bit]);
    const [ones, differing] = [top, top.map((bits, at) => bits ^ second[at])].map(
      (row) => countOnes(row) / simulator.vectors,
    );
    return { ...word, signed: Math.min(ones, 1 - ones) > 0.2 && differing < 0.2 };
  });
}
