import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import { workPerVector } from "../../../error/certification/sampling-plan.ts";
import { estimateError } from "../../../error/sampling/estimate.ts";
import { delayOf } from "../../../mapping/costs.ts";
import type { Problem } from "../../method.ts";
import { Cooling, type Sighting } from "./cooling.ts";
import { type Bound, landscapeOf } from "./search-space.ts";

export interface SearchParams {
  readonly bounds: readonly Bound[];
  /** In units of about a millisecond. */
  readonly work: number;
  readonly temperature: number;
  readonly elasticity: number;
  /** The error target at the start, as a factor of the bounds. */
  readonly firstTarget: number;
}

export interface SearchResult {
  /** Within the bounds on vectors that the search never saw, the latest and best first. */
  readonly finalists: readonly Network[];
  readonly elasticity: number;
  readonly visits: number;
}

/** The hot phase roams on few vectors. The cold one settles on many, and has its results checked. */
const HOT = {
  share: 0.7,
  rounds: 5,
  steeringSteps: 20,
  target: 0.96,
  wrongVectors: 300,
  headroom: 1.08,
};
/** A short, cool start tells how many visits each gate will get. With fewer than `visits`, heat does lasting harm. */
const PROBE = { share: 0.03, temperature: 0.1, visits: 120, exponent: 0.6 };
const COLD = { rounds: 4, steeringSteps: 10, wrongVectors: 2000, noise: 0.05 };
/** As shares of the first temperature. */
const TEMPERATURES = { handover: 0.22, last: 0.06 };
/** Cold rounds that may follow the planned ones after a retreat, or while nothing has passed its check. */
const EXTRA_ROUNDS = 2;
/** Of the work, for one check. */
const CHECK_SHARE = 0.02;
/** The error on the search's own sample is less than the truth. Its aim moves so that checks give `checked`. */
const AIMS = { first: 0.97, lowest: 0.8, checked: 0.985 };

/** One anneal of a whole netlist. It keeps a worst-case limit only where it can try every input. */
export function searchWhole(problem: Problem, start: Network, params: SearchParams, random: Random): SearchResult {
  return new Search(problem, start, params, random).run();
}

class Search {
  private readonly problem: Problem;
  private readonly start: Network;
  private readonly params: SearchParams;
  private readonly random: Random;
  private cooling: Cooling;
  private wrongVectors = HOT.wrongVectors;
  /** Netlists that seemed feasible, to retreat to. */
  private readonly trail: Sighting[] = [];
  private readonly checked = new Map<Sighting, number>();
  private readonly finalists: Sighting[] = [];
  private failedRounds = 0;
  private hasRetreated = false;
  private visits = 0;
  private temperature = 0;

  constructor(problem: Problem, start: Network, params: SearchParams, random: Random) {
    this.problem = problem;
    this.start = start;
    this.params = params;
    this.random = random;
    this.cooling = this.coolingOf(start, params.elasticity);
  }

  run(): SearchResult {
    this.probe();
    this.roam();
    this.wrongVectors = COLD.wrongVectors;
    if (!this.cooling.isComplete) this.restart(this.cooling);
    this.settle();
    const finalists = this.finalists.map((sighting) => sighting.network);
    const { elasticity, annealer } = this.cooling;
    return { finalists, elasticity, visits: this.visits + annealer.visits };
  }

  private probe(): void {
    const { work, temperature, firstTarget } = this.params;
    const { bench, annealer } = this.cooling;
    const before = bench.workNanoseconds;
    this.cooling.run({
      nanoseconds: 1e6 * work * PROBE.share,
      temperatures: [PROBE.temperature * temperature, PROBE.temperature * temperature],
      targets: [firstTarget, firstTarget],
      headroom: 1,
      feasible: 1,
      steeringSteps: 1,
    });
    const visits = (annealer.visits * 1e6 * work) / (bench.workNanoseconds - before || 1);
    const visitsPerGate = visits / (this.start.gates.length + 1);
    this.temperature = temperature * Math.min(1, (visitsPerGate / PROBE.visits) ** PROBE.exponent);
  }

  private roam(): void {
    const { temperature } = this;
    const { work, firstTarget } = this.params;
    const along = (from: number, to: number, round: number) =>
      [round, round + 1].map((step) => from + (to - from) * Math.min(step / HOT.rounds, 1)) as [number, number];
    for (let round = 0; round < HOT.rounds; round++) {
      // The target arrives a round early, which leaves time to retreat.
      const targets = along(firstTarget, HOT.target, round + 1);
      this.cooling.run({
        nanoseconds: (1e6 * work * HOT.share) / HOT.rounds,
        temperatures: along(temperature, TEMPERATURES.handover * temperature, round),
        targets: round === 0 ? [firstTarget, targets[1]] : targets,
        headroom: this.hasRetreated ? 1 : HOT.headroom,
        feasible: 1,
        steeringSteps: HOT.steeringSteps,
      });
      if (targets[1] <= 1) this.endRound(this.takeSighting() !== undefined);
    }
  }

  private settle(): void {
    const { temperature } = this;
    const { work } = this.params;
    const temperatureAt = (step: number) =>
      temperature * Math.max(TEMPERATURES.last, TEMPERATURES.handover * (1 - step / COLD.rounds));
    let aim = this.cooling.isComplete ? 1 : AIMS.first;
    const rounds = () => COLD.rounds + (this.hasRetreated || this.finalists.length === 0 ? EXTRA_ROUNDS : 0);
    for (let round = 0; round < rounds(); round++) {
      this.cooling.run({
        nanoseconds: (1e6 * work * (1 - HOT.share - PROBE.share)) / COLD.rounds,
        temperatures: [temperatureAt(round), temperatureAt(round + 1)],
        targets: [aim, aim],
        headroom: 1,
        // A netlist that is over only by the sample's noise deserves its check.
        feasible: this.cooling.isComplete ? 1 : aim + COLD.noise,
        steeringSteps: COLD.steeringSteps,
      });
      const sighting = this.takeSighting();
      const isRecord = sighting && sighting.objective < (this.finalists[0]?.objective ?? Number.POSITIVE_INFINITY);
      if (!isRecord) {
        this.endRound(sighting !== undefined);
      } else if (this.isTooSlow(sighting.network)) {
        this.restart(this.cooling);
      } else {
        const error = this.check(sighting);
        aim = Math.max(AIMS.lowest, Math.min(aim + (AIMS.checked - error) / 2, 1));
        if (this.cooling.isComplete) aim = 1;
        this.endRound(error <= 1);
      }
    }
    if (this.finalists.length === 0) this.lastSoundSighting();
  }

  private takeSighting(): Sighting | undefined {
    const sighting = this.cooling.takeBest();
    if (sighting) this.trail.push(sighting);
    return sighting;
  }

  /** Logic once removed seldom grows back, so an error that stays too high is mended by going back. */
  private endRound(wasFeasible: boolean): void {
    this.failedRounds = wasFeasible ? 0 : this.failedRounds + 1;
    if (this.failedRounds < 2 || this.cooling.annealer.timing?.isMet === false) return;
    this.restart(this.lastSoundSighting() ?? { network: this.start, elasticity: this.params.elasticity });
    this.hasRetreated = true;
    this.failedRounds = 0;
  }

  /** Drops from the trail what only seemed feasible, on a lucky sample. */
  private lastSoundSighting(): Sighting | undefined {
    const { trail } = this;
    while (trail.length > 0 && this.check(trail[trail.length - 1]) > 1) trail.pop();
    return trail.at(-1);
  }

  /** True delays depend on loads, which the search ignores. A new start scales its limit to them again. */
  private isTooSlow(network: Network): boolean {
    const { maxDelay, target } = this.problem;
    return maxDelay !== undefined && delayOf(network, target) > maxDelay;
  }

  /** The worst of the errors as a share of its bound, on new vectors. One that passes may become a finalist. */
  private check(sighting: Sighting): number {
    const error = this.checked.get(sighting) ?? (sighting.isCertain ? sighting.error : this.measure(sighting.network));
    this.checked.set(sighting, error);
    const isRecord = sighting.objective < (this.finalists[0]?.objective ?? Number.POSITIVE_INFINITY);
    if (error <= 1 && isRecord) this.finalists.unshift(sighting);
    return error;
  }

  private measure(network: Network): number {
    const { problem, params, random } = this;
    const searched = 8 * this.cooling.bench.rowBytes;
    const shares = params.bounds.map(({ metric, error }) => {
      const vectorWork = workPerVector(problem, network, metric);
      const affordable = Math.floor((CHECK_SHARE * params.work) / vectorWork / searched);
      const vectors = searched * Math.max(4, Math.min(affordable, 64));
      this.cooling.bench.workNanoseconds += 1e6 * vectors * vectorWork;
      return estimateError(problem, network, metric, { vectors, seed: random.seed() }) / (error || Number.MIN_VALUE);
    });
    return Math.max(...shares);
  }

  private restart({ network, elasticity }: { network: Network; elasticity: number }): void {
    this.visits += this.cooling.annealer.visits;
    this.cooling = this.coolingOf(network, elasticity);
  }

  private coolingOf(network: Network, elasticity: number): Cooling {
    const { problem, params, wrongVectors, random } = this;
    return new Cooling(network, landscapeOf(problem, network, params.bounds, { wrongVectors, random }), elasticity);
  }
}
