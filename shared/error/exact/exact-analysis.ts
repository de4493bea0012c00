import type { Network } from "../../circuit/network.ts";
import { AbcFailure, runAbc } from "../../mapping/abc.ts";
import { abcBlif, readAbcBlif } from "../../mapping/abc-files.ts";
import type { CountOptions } from "../counting/error-counter.ts";
import { largerOf, roundUp, type Totals } from "../counting/totals.ts";
import {
  detailsOf,
  exactResult,
  type Measurement,
  type MeasureOptions,
  type MetricResult,
  quantityOf,
} from "../measurement.ts";
import { METRICS, QUANTITIES, type Quantity, type Reference } from "../metrics.ts";
import { type Enumeration, tallyAllFailing } from "./all-solutions.ts";
import { Bdd, BYTES_PER_NODE } from "./bdd.ts";
import { BDD_QUANTITIES, BddAnalysis, type BddQuantity, suitsBdd } from "./bdd-analysis.ts";
import { smallOrder, variableOrders } from "./bdd-orders.ts";
import { simulateExhaustively } from "./exhaustive.ts";
import { pairOf } from "./miter.ts";
import { withProvedBounds } from "./proved-bounds.ts";
import { attempt, ProverLimit } from "./prover-limit.ts";
import { type ProvedRange, SatAnalysis } from "./sat-analysis.ts";

type WantedQuantities = Omit<CountOptions, "metrics"> & { readonly metrics: readonly (typeof METRICS)[number][] };

const ENGINES = ["simulation", "bdd", "sat"] as const;
export type Engine = (typeof ENGINES)[number];

export interface ExactOptions extends MeasureOptions {
  readonly seconds?: number;
  /** For BDDs, the only part that can grow large. */
  readonly memoryMiB?: number;
  readonly threads?: number;
  /** By default, whichever suit the circuits. */
  readonly engine?: Engine;
  readonly onEngine?: (engine: Engine) => void;
}

export interface ExactMeasurement extends Measurement {
  /** Those that proved something, in the order in which they ran. */
  readonly engines: readonly Engine[];
}

/** Failing inputs that the solver and simulation together can visit in minutes. */
const MAX_FAILING = 2 ** 32;
const MAX_SWEPT_GATES = 50_000;

/** What is known so far, and the engines that add to it. */
export class ExactAnalysis {
  private readonly reference: Reference;
  private readonly network: Network;
  private readonly options: ExactOptions;
  private readonly pair: Network;
  private readonly findings: Record<Quantity, MetricResult>;
  private readonly engines = new Set<Engine>();
  private readonly lowerBounds = { er: 0, nhd: 0 };
  private measurement: Measurement;
  private partial?: Totals;

  constructor(reference: Reference, network: Network, sampled: Measurement, options: ExactOptions) {
    this.reference = reference;
    this.network = network;
    this.options = options;
    this.pair = pairOf(reference.exact, network);
    this.findings = { ...sampled.findings };
    this.measurement = sampled;
  }

  isSettled(): boolean {
    return QUANTITIES.every((quantity) => quantity === "mred" || this.isExact(quantity));
  }

  result(): ExactMeasurement {
    const findings = withProvedBounds(this.findings, this.reference, this.lowerBounds, this.partial);
    return { ...this.measurement, findings, engines: [...this.engines] };
  }

  /** Without bounds on what is left open. */
  partialResult(): Measurement {
    return { ...this.measurement, findings: this.findings };
  }

  /** Only where the exact circuit's own BDDs are small. */
  useSmallBdds(work: number): void {
    const order = smallOrder(this.reference);
    const bdd = order && new Bdd(order, new ProverLimit(work), Number.POSITIVE_INFINITY);
    if (bdd) this.solveAll(new BddAnalysis(this.reference, this.pair, bdd), BDD_QUANTITIES);
  }

  /** A good variable order is quick where a bad one never ends, so all get a little work, then more. */
  useBdds(deadline: number, maxWork: number): void {
    this.options.onEngine?.("bdd");
    const maxNodes = ((this.options.memoryMiB ?? 1024) * 2 ** 20) / BYTES_PER_NODE;
    const wanted = BDD_QUANTITIES.filter((quantity) => suitsBdd(this.reference, quantity));
    const orders = new Set(variableOrders(this.reference));
    for (let work = 50; orders.size > 0 && work <= maxWork; work *= 4) {
      for (const order of orders) {
        const budget = new ProverLimit(work, deadline);
        const analysis = new BddAnalysis(this.reference, this.pair, new Bdd(order, budget, maxNodes));
        if (this.solveAll(analysis, wanted) || Date.now() > deadline) return;
        // It was memory that ran out, and more work will not help.
        if (!budget.isSpent) orders.delete(order);
      }
    }
  }

  async simulate(deadline: number, threads: number, withMred: boolean): Promise<void> {
    this.options.onEngine?.("simulation");
    const { reference, network } = this;
    const wanted = this.wanted(withMred);
    this.take("simulation", wanted, await simulateExhaustively({ reference, network, wanted, deadline }, threads));
  }

  async useSolver(deadline: number): Promise<void> {
    this.options.onEngine?.("sat");
    const { reference, network, findings } = this;
    const pair = await withEqualSignalsMerged(this.pair);
    const halfOfTheRest = () => ProverLimit.until((Date.now() + deadline) / 2);
    const areFew = findings.er.value === 0 || findings.er.value * 2 ** network.inputCount <= MAX_FAILING;
    if (reference.inputs.kind === "uniform" && areFew) {
      const wanted = this.wanted(true);
      this.take("sat", wanted, tallyAllFailing(reference, network, pair, wanted, halfOfTheRest()));
    }
    const sat = new SatAnalysis(pair);
    if (!this.isExact("wce")) {
      const budget = this.isExact("flips") ? ProverLimit.until(deadline) : halfOfTheRest();
      const known = { least: this.measurement.worst, most: 2n ** BigInt(network.outputs.length) };
      const range = sat.largestError(reference.words, known, budget);
      this.measurement = { ...this.measurement, worst: range.least };
      this.takeRange("wce", range);
    }
    if (this.isExact("flips")) return;
    const known = { least: { size: BigInt(findings.flips.value) }, most: BigInt(network.outputs.length) };
    this.takeRange("flips", sat.mostWrongBits(known, ProverLimit.until(deadline)));
  }

  private solveAll(analysis: BddAnalysis, quantities: readonly BddQuantity[]): boolean {
    const solved: Quantity[] = [];
    const isDone = attempt(() => {
      for (const quantity of quantities) {
        analysis.solve(quantity);
        if (quantity === "er") analysis.listFailing(this.options.failing ?? 0);
        if (quantity === "bias") analysis.solveHistogram();
        solved.push(quantity);
      }
      return true;
    });
    this.takeExact("bdd", analysis.totals, solved);
    for (const metric of ["er", "nhd"] as const) {
      this.lowerBounds[metric] = Math.max(this.lowerBounds[metric], quantityOf(analysis.totals, metric));
    }
    if (this.lowerBounds.er > 0) this.engines.add("bdd");
    return isDone ?? false;
  }

  private wanted(withMred: boolean): WantedQuantities {
    const metrics = METRICS.filter((metric) => withMred || metric !== "mred");
    return { metrics, histogram: true, mostWrongBits: true, failing: this.options.failing };
  }

  private take(engine: Engine, wanted: WantedQuantities, { totals, isComplete }: Enumeration): void {
    const { inputs, exact } = this.reference;
    if (isComplete) {
      // The solver proved that the inputs it never visited have no error.
      const weight = inputs.kind === "uniform" ? 2 ** exact.inputCount : totals.weight;
      if (Number.isFinite(weight) || totals.wrong === 0) {
        this.takeExact(engine, { ...totals, weight }, [...wanted.metrics, "flips"]);
      }
      if (engine === "simulation") this.measurement = { ...this.measurement, vectors: totals.vectors };
      return;
    }
    if (totals.vectors === 0) return;
    this.engines.add(engine);
    if (inputs.kind === "uniform" && totals.vectors > (this.partial?.vectors ?? 0)) this.partial = totals;
    const { worst, failing } = detailsOf(this.reference, totals);
    const known = this.measurement;
    const longer = failing.length > known.failing.length ? failing : known.failing;
    this.measurement = { ...known, worst: largerOf(known.worst, worst), failing: longer };
    for (const quantity of ["wce", "flips"] as const) {
      const value = Math.max(this.findings[quantity].value, quantityOf(totals, quantity));
      this.findings[quantity] = { ...this.findings[quantity], value };
    }
  }

  private takeExact(engine: Engine, totals: Totals, solved: readonly Quantity[]): void {
    if (solved.length > 0) this.engines.add(engine);
    for (const quantity of solved) this.findings[quantity] = exactResult(quantityOf(totals, quantity));
    const details = detailsOf(this.reference, totals);
    const known = this.measurement;
    const words = known.words.map((word, index) => {
      const exact = Object.entries(details.words[index]).filter(([key]) => {
        return solved.includes((key === "histogram" ? "bias" : key) as Quantity);
      });
      return { ...word, ...Object.fromEntries(exact) };
    });
    this.measurement = {
      ...known,
      words,
      failing: solved.includes("er") ? details.failing : known.failing,
      wrongAt: solved.includes("nhd") ? details.wrongAt : known.wrongAt,
      worst: solved.includes("wce") ? details.worst : known.worst,
    };
  }

  private takeRange(quantity: "wce" | "flips", { least, most }: ProvedRange): void {
    const value = roundUp(least.size);
    const open = {
      value,
      kind: "lower-bound",
      guarantee: "none",
      proved: { least: value, most: roundUp(most) },
    } as const;
    this.findings[quantity] = least.size === most ? exactResult(value) : open;
    this.engines.add("sat");
  }

  private isExact(quantity: Quantity): boolean {
    return this.findings[quantity].kind === "exact";
  }
}

/** A solver is slow to notice that two differently built signals are equal. ABC's SAT sweeping is made for that. */
async function withEqualSignalsMerged(pair: Network): Promise<Network> {
  if (pair.gates.length === 0 || pair.gates.length > MAX_SWEPT_GATES) return pair;
  const script = "read_blif /pair.blif; strash; &get; &fraig -x -C 200; &put; strash; write_blif /merged.blif";
  try {
    const merged = (await runAbc(script, { "pair.blif": abcBlif(pair) })).text("merged.blif");
    return merged === undefined ? pair : readAbcBlif(merged);
  } catch (error) {
    if (error instanceof AbcFailure) return pair;
    throw error;
  }
}
