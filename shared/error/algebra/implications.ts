// Pairs of signals that exclude or imply each other, such as a half adder's sum and carry. Their products vanish or
// shrink, and would otherwise multiply through the rest of a rewriting before they cancel.
import { driverOf, type Network, type Signal, signalCount } from "../../circuit/network.ts";
import { evaluateProgram } from "../../simulation/gate-program.ts";
import { Simulator } from "../../simulation/simulator.ts";
import { countOnes, vectorSource } from "../../simulation/vectors.ts";
import type { InputVector } from "../counting/totals.ts";
import { Bdd } from "../exact/bdd.ts";
import { FALSE, type Literal } from "../exact/miter.ts";
import { attempt, ProverLimit } from "../exact/prover-limit.ts";
import { SatAnalysis } from "../exact/sat-analysis.ts";
import { MAX_VARIABLES, type Monomial, variablesOf } from "./polynomial.ts";

const VECTORS = 1024;
const WINDOW = { leaves: 12, gates: 48, work: 0.05 };

/** The work of one query, the least that it is charged, and that of all that fail. */
const SOLVER = { work: 3, least: 0.2, failures: 100 };

const Pair = { unrelated: 0, exclusive: 1, firstImplies: 2, secondImplies: 3 } as const;

/** Simulation suggests a relation, and a decision diagram over a small window proves it. */
export class Implications {
  /** For each signal, whether its variable is its complement. Variables are seldom 1, so that an OR is a product too. */
  readonly inverted: Uint8Array;
  private readonly network: Network;
  private readonly budget: ProverLimit;
  private readonly rows: Uint32Array[];
  private readonly known = new Map<number, number>();
  private readonly bdd: Bdd;
  private readonly simulator: Simulator;
  private readonly solver: SatAnalysis;
  private readonly solverBudget: ProverLimit;
  private readonly asked = new Set<Monomial>();
  private patterns = 0;

  constructor(network: Network, budget: ProverLimit) {
    const simulator = new Simulator(network, { vectors: VECTORS, keepAllSignals: true });
    vectorSource({ kind: "uniform" }, 0).fill(simulator.inputs);
    simulator.run();
    this.network = network;
    this.budget = budget;
    this.simulator = simulator;
    this.solver = new SatAnalysis(network);
    this.solverBudget = new ProverLimit(SOLVER.failures);
    this.rows = Array.from({ length: signalCount(network) }, (_, signal) => simulator.row(signal));
    this.inverted = Uint8Array.from(this.rows, (row, signal) =>
      Number(signal >= network.inputCount && countOnes(row) > VECTORS / 2),
    );
    this.bdd = new Bdd([...Array(WINDOW.leaves).keys()], budget, Number.POSITIVE_INFINITY);
  }

  /** The monomial without the variables that others imply, or nothing if it is always 0. Looks at pairs with `added`. */
  reduce(monomial: Monomial, added: Monomial): Monomial | undefined {
    for (let at = 0; at < added.length; at++) {
      if (!monomial.includes(added[at])) continue;
      for (let other = 0; other < monomial.length; other++) {
        const pair = this.relationOf(added.charCodeAt(at), monomial.charCodeAt(other));
        if (pair === Pair.unrelated) continue;
        if (pair === Pair.exclusive) return undefined;
        return this.reduce(monomial.replace(pair === Pair.firstImplies ? monomial[other] : added[at], ""), added);
      }
    }
    return monomial;
  }

  /** Whether the monomial is proved to be always 0, for a reason that may lie outside any window. */
  vanishes(monomial: Monomial): boolean {
    const { rows, inverted, solverBudget } = this;
    if (monomial.length < 2 || solverBudget.isSpent || this.asked.has(monomial)) return false;
    const variables = variablesOf(monomial);
    const isOneAt = (at: number) => variables.reduce((all, signal) => all & (rows[signal][at] ^ -inverted[signal]), -1);
    if (rows[0].some((_, at) => isOneAt(at) !== 0)) return false;
    const values = new Map(variables.map((signal) => [signal, !inverted[signal]]));
    const query = this.budget.portion(SOLVER.work);
    const answer = attempt(() => ({ input: this.solver.justify(values, query) }));
    if (answer && !answer.input) return true;
    attempt(() => solverBudget.spend(query.spent + SOLVER.least));
    this.asked.add(monomial);
    if (answer?.input) this.addPattern(answer.input);
    return false;
  }

  /** What refuted one suggestion refutes its like without the solver. */
  private addPattern(input: InputVector): void {
    const vector = this.patterns++ % VECTORS;
    this.simulator.inputs.forEach((row, at) => {
      row[vector >> 5] = (row[vector >> 5] & ~(1 << vector)) | (input[at] << vector);
    });
    this.simulator.run();
  }

  private relationOf(first: Signal, second: Signal): number {
    if (first === second || Math.max(first, second) < this.network.inputCount) return Pair.unrelated;
    if (!this.mayBeRelated(first, second)) return Pair.unrelated;
    const key = first * MAX_VARIABLES + second;
    const pair = this.known.get(key) ?? this.prove(first, second);
    this.known.set(key, pair);
    return pair;
  }

  /** Whether the patterns leave some relation possible. */
  private mayBeRelated(first: Signal, second: Signal): boolean {
    const { rows, inverted } = this;
    let [both, onlyFirst, onlySecond] = [0, 0, 0];
    for (let at = 0; at < VECTORS / 32; at++) {
      const ours = rows[first][at] ^ -inverted[first];
      const theirs = rows[second][at] ^ -inverted[second];
      both |= ours & theirs;
      onlyFirst |= ours & ~theirs;
      onlySecond |= theirs & ~ours;
      if (both && onlyFirst && onlySecond) return false;
    }
    return true;
  }

  private prove(first: Signal, second: Signal): number {
    const { bdd, inverted } = this;
    this.budget.spend(WINDOW.work);
    const literals = this.literalsInWindow([first, second]);
    const [ours, theirs] = [first, second].map((signal) => (literals.get(signal) as Literal) ^ inverted[signal]);
    if (bdd.and(ours, theirs) === FALSE) return Pair.exclusive;
    if (bdd.and(ours, theirs ^ 1) === FALSE) return Pair.firstImplies;
    return bdd.and(ours ^ 1, theirs) === FALSE ? Pair.secondImplies : Pair.unrelated;
  }

  /** The window grows by the gate that adds the fewest leaves, and of those by the nearest. */
  private literalsInWindow(roots: readonly Signal[]): Map<Signal, Literal> {
    const { network, bdd } = this;
    const leaves = [...roots];
    const seen = new Set(roots);
    const gates: Signal[] = [];
    while (gates.length < WINDOW.gates) {
      let [best, fewest] = [-1, WINDOW.leaves - leaves.length + 2];
      leaves.forEach((leaf, at) => {
        const added = driverOf(network, leaf)?.fanins.filter((fanin) => !seen.has(fanin)).length ?? fewest;
        if (added < fewest) [best, fewest] = [at, added];
      });
      if (best < 0) break;
      const [gate] = leaves.splice(best, 1);
      gates.push(gate);
      for (const fanin of driverOf(network, gate)?.fanins ?? []) {
        if (!seen.has(fanin)) leaves.push(fanin);
        seen.add(fanin);
      }
    }
    const literals = new Map(leaves.map((leaf, at) => [leaf, bdd.input(at)]));
    for (const signal of gates.sort((left, right) => left - right)) {
      const { fanins, table } = network.gates[signal - network.inputCount];
      const operands = fanins.map((fanin) => literals.get(fanin) as Literal);
      literals.set(signal, evaluateProgram(table, operands, bdd));
    }
    return literals;
  }
}
