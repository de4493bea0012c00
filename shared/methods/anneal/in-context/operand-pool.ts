// The values that the cores really see: taken from runs of the design, or from its inputs.
import { sumOf } from "../../../base/numbers.ts";
import type { Random } from "../../../base/random.ts";
import type { Network } from "../../../circuit/network.ts";
import { fillSites } from "../../../circuit/sites.ts";
import type { Scope } from "../../../clocked/scope.ts";
import { hasRuns, type RunReference } from "../../../error/metrics.ts";
import { directedStimulus } from "../../../error/runs/run-tail.ts";
import { lastCycleOf } from "../../../error/runs/unrolling.ts";
import { directedPages } from "../../../error/sampling/directed-vectors.ts";
import { searchSource } from "../../../error/sampling/sources.ts";
import { recordRuns } from "../../../simulation/recorded-runs.ts";
import { PAGE_VECTORS, Simulator, simulationSteps } from "../../../simulation/simulator.ts";
import { draw, type VectorSource } from "../../../simulation/vectors.ts";
import type { Problem } from "../../method.ts";
import { TUNING } from "./tuning.ts";

const WORK_PER_STEP = 1e-8;
/** A pipeline is run for this many times its depth, so that its first cycles are few. */
const PIPELINE_FACTOR = 16;
const EXACT_VECTORS = 2 ** 14;
const DIRECTED_CYCLES = 16;

export class OperandPool {
  /** All that it has spent. */
  work = 0;
  private readonly problem: Problem;
  private readonly scope: Scope;
  private readonly random: Random;
  private readonly hasExtremes: boolean;
  /** For each site's inputs in turn, a row of values: usual ones, those of the exact design, and extreme ones. */
  private usual: readonly Uint32Array[] = [];
  private exact: readonly Uint32Array[] = [];
  private extreme: readonly Uint32Array[] = [];

  constructor(problem: Problem, scope: Scope, hasExtremes: boolean, random: Random) {
    this.problem = problem;
    this.scope = scope;
    this.hasExtremes = hasExtremes;
    this.random = random;
    this.refill(
      scope.cores.map(({ exact }) => exact),
      EXACT_VECTORS,
    );
    this.exact = this.usual;
  }

  /** With these cores in the design, since each sees the errors of those before it. */
  refill(cores: readonly Network[], wanted: number): void {
    const { problem, scope } = this;
    const shown = fillSites(
      scope.frame,
      scope.sites.map((core) => cores[core]),
      { showsSites: true, isVerbatim: true },
    );
    if (!shown) return;
    const own = problem.exact.outputs.length;
    const pins = shown.outputs.slice(own);
    const vectors = Math.min(wanted, (8 * TUNING.vectors.maxPoolBytes) / pins.length);
    if (hasRuns(problem)) {
      const next = shown.outputs.slice(own - problem.runs.registers.length, own);
      this.fromRuns(problem, { ...shown, outputs: [...pins, ...next] }, vectors);
    } else {
      this.fromInputs({ ...shown, outputs: pins }, vectors);
    }
  }

  /** Each 32 vectors come from one instance of the core. */
  sourceFor(core: number): VectorSource {
    const { scope, random } = this;
    const widths = scope.sites.map((each) => scope.cores[each].exact.inputCount);
    const firstPins = [...scope.sites.keys()]
      .filter((site) => scope.sites[site] === core)
      .map((site) => sumOf(widths.slice(0, site)));
    return {
      fill: (rows) => {
        for (let at = 0; at < rows[0].length; at++) {
          const pool = this.pickPool();
          const [first, element] = [random.pick(firstPins), random.below(pool[0].length)];
          for (let pin = 0; pin < rows.length; pin++) rows[pin][at] = pool[first + pin][element];
        }
        return undefined;
      },
    };
  }

  private pickPool(): readonly Uint32Array[] {
    const { exactShare, directedShare } = TUNING.vectors;
    const drawn = this.random.float();
    if (drawn < exactShare) return this.exact;
    return this.hasExtremes && drawn < exactShare + directedShare ? this.extreme : this.usual;
  }

  private fromRuns(reference: RunReference, probe: Network, vectors: number): void {
    const { inputs, runs, exact } = reference;
    const isTraced = inputs.kind === "recorded";
    const cycles = Math.min(runs.cycles, PIPELINE_FACTOR * lastCycleOf(reference, exact));
    const wanted = isTraced ? Math.min(vectors, TUNING.vectors.maxRecorded) : vectors;
    const usual = recordRuns(probe, { ...runs, cycles }, inputs, { vectors: wanted, random: this.random });
    this.usual = usual.rows;
    this.work += WORK_PER_STEP * simulationSteps(probe) * usual.simulated;
    if (!this.hasExtremes) return;
    const brief = { ...runs, cycles: Math.min(runs.cycles, DIRECTED_CYCLES) };
    const stimulus = directedStimulus(reference, this.random.seed());
    this.extreme = recordRuns(probe, brief, inputs, { vectors: vectors / 8, random: this.random, stimulus }).rows;
  }

  private fromInputs(probe: Network, vectors: number): void {
    const { problem, random } = this;
    const simulator = new Simulator(probe, { vectors: PAGE_VECTORS });
    const record = (pages: (count: number) => Iterable<unknown>, count: number) => {
      const rows = probe.outputs.map(() => new Uint32Array((count * PAGE_VECTORS) / 32));
      let page = 0;
      for (const _ of pages(count)) {
        simulator.run();
        for (const [pin, row] of rows.entries()) row.set(simulator.outputs[pin], (page * PAGE_VECTORS) / 32);
        page++;
      }
      return rows;
    };
    const pageCount = Math.ceil(vectors / PAGE_VECTORS);
    this.usual = record(
      (count) => draw(searchSource(problem, { seed: random.seed() }), simulator, count * PAGE_VECTORS),
      pageCount,
    );
    this.work += WORK_PER_STEP * simulationSteps(probe) * vectors;
    const directed = (pages: number) =>
      directedPages(simulator, problem.operands ?? [], { pages, seed: random.seed() });
    if (this.hasExtremes) this.extreme = record(directed, Math.ceil(pageCount / 8));
  }
}
