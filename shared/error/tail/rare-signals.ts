// Inputs from the SAT solver that no simulation would hit on.
import type { Random } from "../../base/random.ts";
import type { Word } from "../../circuit/circuit.ts";
import { type Network, signalCount, supportOf } from "../../circuit/network.ts";
import { PAGE_VECTORS, Simulator } from "../../simulation/simulator.ts";
import { packInto, vectorSource } from "../../simulation/vectors.ts";
import type { InputVector } from "../counting/totals.ts";
import { attempt, type ProverLimit } from "../exact/prover-limit.ts";
import { SatAnalysis } from "../exact/sat-analysis.ts";

const QUERY_WORK = { most: 10, perGate: 2e-4 };
const SCREENING_PAGES = 4;
/** Of the inputs that a signal does not read, so many random choices are tried. */
const COMPLETIONS = 32;

/**
 * Inputs that give a signal of the pair a value that it never has on a sample. A rare error needs logic that is as
 * rarely active, in the network that has it or in the one that lacks it. The signals nearest the outputs go first.
 */
export function activateRareSignals(pair: Network, random: Random, limit: ProverLimit): InputVector[] {
  const simulator = new Simulator(pair, { vectors: PAGE_VECTORS, keepAllSignals: true });
  const source = vectorSource({ kind: "uniform" }, random.seed());
  /** By signal, the only value that it has had. */
  let rare: [number, number][] | undefined;
  const observe = () => {
    simulator.run();
    rare ??= Array.from({ length: signalCount(pair) }, (_, signal) => [signal, simulator.row(signal)[0] & 1]);
    rare = rare.filter(([signal, value]) => simulator.row(signal).every((bits) => (bits | 0) === -value));
    return rare;
  };
  for (let page = 1; page < SCREENING_PAGES; page++) {
    source.fill(simulator.inputs);
    observe();
  }
  source.fill(simulator.inputs);
  const solver = new SatAnalysis(pair);
  const found: InputVector[] = [];
  attempt(() => {
    for (let next = observe().pop(); next; next = rare?.pop()) {
      const [signal, usual] = next;
      limit.spend(QUERY_WORK.perGate * pair.gates.length);
      const input = attempt(() => solver.justify([[signal, !usual]], limit.portion(QUERY_WORK.most)));
      if (!input) continue;
      const support = supportOf(pair, [signal]);
      const completions = Array.from({ length: COMPLETIONS }, () =>
        input.map((value, at) => (support.has(at) ? value : random.below(2))),
      );
      found.push(...completions);
      packInto(
        simulator.inputs,
        Array(PAGE_VECTORS / COMPLETIONS)
          .fill(completions)
          .flat(),
      );
      observe();
    }
  });
  return found;
}

/** Inputs on which a bit of the approximate word is set, far above the highest that the exact word has. */
export function smallExactResults(pair: Network, words: readonly Word[], limit: ProverLimit): InputVector[] {
  const solver = new SatAnalysis(pair);
  const found: InputVector[] = [];
  attempt(() => {
    for (const { bits, signed } of words) {
      for (let high = bits.length - 1 - Number(signed); high > 0; high >>= 1) {
        for (const low of [0, high >> 1]) {
          limit.spend(QUERY_WORK.perGate * pair.gates.length);
          const zeros = bits.slice(low + 1).map((output) => [pair.outputs[output], false] as const);
          const one = [pair.outputs[bits[high] + pair.outputs.length / 2], true] as const;
          const input = attempt(() => solver.justify([...zeros, one], limit.portion(QUERY_WORK.most)));
          if (input) found.push(input);
        }
      }
    }
  });
  return found;
}
