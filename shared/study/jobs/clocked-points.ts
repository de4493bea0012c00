// What a job adds for a clocked design: the states that it reaches, and how its points behave over a run.
import { Random } from "../../base/random.ts";
import type { Register } from "../../circuit/circuit.ts";
import type { Network } from "../../circuit/network.ts";
import { usedRegisters, withRegisters } from "../../circuit/registers.ts";
import { hasRuns, type RunReference } from "../../error/metrics.ts";
import { sampleRuns } from "../../error/runs/run-miter.ts";
import { designCostsOf } from "../../mapping/design-costs.ts";
import type { Problem } from "../../methods/method.ts";
import type { InputDistribution } from "../../simulation/distribution.ts";
import { recordRuns } from "../../simulation/recorded-runs.ts";
import { VECTOR_GRANULE } from "../../simulation/simulator.ts";
import type { StudySpec } from "../records/records.ts";

type Recorded = Extract<InputDistribution, { kind: "recorded" }>;

const ACTIVITY = { vectors: 2 ** 14, cycles: 1000 };

const reachable = new WeakMap<Network, Recorded>();

/** Ports and states as the exact circuit meets them. */
export function reachableInputs({ exact, runs, inputs }: RunReference): Recorded {
  let known = reachable.get(exact);
  if (!known) {
    const next = exact.outputs.slice(exact.outputs.length - runs.registers.length);
    const probe = { ...exact, outputs: [...Array(exact.inputCount).keys(), ...next] };
    const brief = { ...runs, cycles: Math.min(runs.cycles, ACTIVITY.cycles) };
    const { rows } = recordRuns(probe, brief, inputs, { vectors: ACTIVITY.vectors, random: new Random(0) });
    known = { kind: "recorded", count: 32 * rows[0].length, rows };
    reachable.set(exact, known);
  }
  return known;
}

/** Over runs, unused registers are gone, and power is that of the states that occur. */
export function pointCostsOf(problem: Problem, registers: readonly Register[], network: Network) {
  if (!hasRuns(problem)) return designCostsOf(network, { ...problem, registers });
  const used = usedRegisters(network, registers.length, problem.keptOutputs);
  const { count, rows } = reachableInputs(problem);
  const firstState = network.inputCount - registers.length;
  const usedRows = [...rows.slice(0, firstState), ...used.map((register) => rows[firstState + register])];
  return designCostsOf(withRegisters(network, registers.length, used), {
    ...problem,
    registers: used.map((register) => registers[register]),
    inputs: { kind: "recorded", count, rows: usedRows },
  });
}

/**
 * Further objectives of a clocked design's point. `runError` is the study's metric at the ports over runs, where the
 * limit is per cycle. `controlErrors` is the share of cycles with a wrong control port, where one reads data.
 */
export function runObjectives(
  problem: Problem,
  registers: readonly Register[],
  spec: StudySpec,
  network: Network,
  isExact: boolean,
) {
  const { scope, keptOutputs = [], runs } = problem;
  const cycles = spec.cycles ?? spec.control?.runCycles;
  if (!scope || cycles === undefined) return undefined;
  const ports = [...Array(network.outputs.length - registers.length).keys()];
  const words = problem.words
    .map((word) => ({ ...word, bits: word.bits.filter((bit) => bit < ports.length) }))
    .filter(({ bits }) => bits.length > 0);
  const errorOf = (metric: StudySpec["limit"]["metric"], exactPorts: readonly number[]) => {
    if (isExact) return 0;
    const reference: RunReference = {
      ...problem,
      words,
      runs: { cycles, registers, resets: scope.resets, exactPorts },
    };
    const error = sampleRuns(reference, network, { metrics: [metric], count: VECTOR_GRANULE, seed: 0 }).errorOf(metric);
    return Math.min(Math.abs(error), Number.MAX_VALUE);
  };
  const unwatched = ports.filter((port) => !scope.dataDependentPorts.includes(port));
  return {
    ...(runs
      ? { registers: usedRegisters(network, registers.length, keptOutputs).length }
      : { runError: errorOf(spec.limit.metric, scope.exactPorts) }),
    ...(unwatched.length < ports.length && { controlErrors: errorOf("er", unwatched) }),
  };
}
