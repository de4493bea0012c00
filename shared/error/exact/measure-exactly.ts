import { availableParallelism } from "node:os";
import type { Network } from "../../circuit/network.ts";
import { exhaustionWork } from "../certification/sampling-plan.ts";
import { sampleErrors } from "../measurement.ts";
import type { Reference } from "../metrics.ts";
import { withRareErrors } from "../tail/measured-tail.ts";
import { type Engine, ExactAnalysis, type ExactMeasurement, type ExactOptions } from "./exact-analysis.ts";

export type { Engine, ExactMeasurement };

const MAX_SIMULATED_INPUTS = 32;
/** Milliseconds of simulation that are not worth avoiding. */
const SHORT_WORK = 2000;
/** `mred` takes a division for each vector, which would double a long simulation. */
const MAX_WORK_WITH_MRED = 20_000;
/** The share of exhaustive simulation's work that each BDD variable order may take, in the hope of avoiding it. */
const BDD_SHARE = 0.05;
const SOLVER_SHARE = 0.1;

/**
 * The exact value of every metric that can be had within the budget. The others keep their sampled estimates, and get
 * the bounds that were proved.
 */
export async function measureExactly(
  reference: Reference,
  network: Network,
  options: ExactOptions = {},
): Promise<ExactMeasurement> {
  const { seconds = 300, threads = availableParallelism(), engine } = options;
  const deadline = Date.now() + 1000 * seconds;
  // An engine that is asked for by name must find everything itself.
  const vectors = engine ? Math.min(2 ** 16, 2 ** (network.inputCount - 1)) : undefined;
  const sampled = sampleErrors(reference, network, {
    ...options,
    vectors: vectors && vectors < 2 ? undefined : vectors,
  });
  if (sampled.measurement.findings.er.kind === "exact") return { ...sampled.measurement, engines: ["simulation"] };

  const analysis = new ExactAnalysis(reference, network, sampled.measurement, options);
  const work = exhaustionWork(reference, network, "med");
  const left = () => deadline - Date.now();
  const canSimulate = network.inputCount <= MAX_SIMULATED_INPUTS || work / threads < left() / 2;
  const isChosen = (name: Engine, suits: boolean) => (engine ? engine === name : suits && !analysis.isSettled());
  if (isChosen("bdd", work > SHORT_WORK)) {
    const maxWork = canSimulate && !engine ? (BDD_SHARE * work) / threads : Number.POSITIVE_INFINITY;
    analysis.useBdds(engine ? deadline : deadline - left() / 2, maxWork);
  }
  if (isChosen("simulation", canSimulate)) {
    // A simulation that stops halfway bounds nothing from above, so the solver gets some time for the worst case.
    const reserve = !engine && work / threads > left() ? SOLVER_SHARE * left() : 0;
    await analysis.simulate(deadline - reserve, threads, work <= MAX_WORK_WITH_MRED);
  }
  if (isChosen("sat", left() > 0)) await analysis.useSolver(deadline);
  const result = analysis.result();
  return { ...result, ...withRareErrors(reference, network, { ...sampled, measurement: result }) };
}
