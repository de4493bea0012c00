// Error against voltage: the clock stays, the core rail goes down, and late outputs are latched as they are.
import { deriveSeed } from "../base/random.ts";
import { rangeOf, samplesOf, upperBoundOf } from "../error/certification/bounds.ts";
import { exactCertificate } from "../error/certification/certificate.ts";
import { certify } from "../error/certification/certify.ts";
import { isExhaustible } from "../error/certification/sampling-plan.ts";
import { MiterSimulator } from "../error/counting/error-counter.ts";
import { errorOf } from "../error/counting/totals.ts";
import { type Certificate, hasRuns, type Metric, type Reference, type RunReference } from "../error/metrics.ts";
import { sampleRuns } from "../error/runs/run-miter.ts";
import { VECTOR_GRANULE } from "../simulation/simulator.ts";
import { draw, vectorSource } from "../simulation/vectors.ts";
import { type Chip, energyOf, type SteadyState } from "./chip.ts";
import { levelsOf, railOf } from "./device.ts";
import type { CurveStep, Environment } from "./operating-point.ts";
import { type LatchedNetwork, latchedNetwork, overHistory } from "./timed-network.ts";
import { overRunHistory } from "./timed-runs.ts";

/** A curve ends where the critical path takes this many clock periods, or more than half the cycles are late. */
const MAX_PERIODS = 3;
const MAX_ADDED_ERROR_SHARE = 0.5;

export interface ErrorSampling {
  readonly metric: Metric;
  /** For all the bounds of a curve together, so that a voltage may be picked by them. */
  readonly confidence: number;
  readonly vectors: number;
  readonly seed: number;
}

export interface OverscaledState {
  readonly state: SteadyState;
  readonly latched: LatchedNetwork;
  readonly certificate: Certificate;
  readonly step: CurveStep;
}

/** From the nominal core voltage down, with the clock and the RAM rail of `safe`. Voltages that overheat are left out. */
export async function* overscale(
  chip: Chip,
  environment: Environment,
  safe: Pick<SteadyState, "supply" | "clock">,
  reference: Reference,
  sampling: ErrorSampling,
): AsyncGenerator<OverscaledState> {
  const { device, logic } = chip.design;
  const levels = levelsOf(railOf(device, "core"));
  const risk = (1 - sampling.confidence) / (2 * (levels.length + 1));
  const onTime = { network: logic, history: 1 };
  const logicErrors = await boundErrors(reference, onTime, sampling, risk);
  for (const core of levels) {
    const state = chip.settle({ ...safe.supply, core }, environment, safe.clock);
    if (!state || state.junctionC > device.junction.maxC) continue;
    const { delay, clock, power, junctionC } = state;
    if (delay > MAX_PERIODS * clock) return;
    const latched = delay <= clock ? onTime : latchedNetwork(logic, chip.logicDelays(state), clock);
    const [rate, certificate] =
      latched.history === 1
        ? logicErrors
        : await boundErrors(reference, latched, { ...sampling, seed: deriveSeed(sampling.seed, core) }, risk);
    const errors = { errorRate: rate.estimate, errorRateBound: rate.upperBound };
    const inMetric = { error: certificate.estimate, errorBound: certificate.upperBound };
    const step = { voltage: core, ...errors, ...inMetric, energy: energyOf(state), power, delay, clock, junctionC };
    yield { state, latched, certificate, step };
    const rightShare = 1 - logicErrors[0].estimate;
    if (rate.estimate - logicErrors[0].estimate > MAX_ADDED_ERROR_SHARE * rightShare) return;
  }
}

/** The error rate and the metric. Each sample has a history of its own, so the samples are independent. */
async function boundErrors(
  base: Reference,
  { network, history }: LatchedNetwork,
  { metric, confidence, vectors, seed }: ErrorSampling,
  risk: number,
): Promise<[Certificate, Certificate]> {
  if (hasRuns(base)) return boundRunErrors(base, { network, history }, { metric, confidence, vectors, seed }, risk);
  const reference = overHistory(base, history);
  const isUnchanged = network === base.exact;
  const metrics: Metric[] = metric === "er" ? [metric] : ["er", metric];
  const sample = () => {
    const bench = new MiterSimulator(reference, network, { metrics, spread: true });
    return bench.run(draw(vectorSource(reference.inputs, deriveSeed("overscale", seed)), bench, vectors));
  };
  const isExact = isUnchanged || isExhaustible(reference, network, metric);
  const totals = isExact ? undefined : sample();
  const certificates: Certificate[] = [];
  for (const name of metrics) {
    if (!totals) {
      certificates.push(await certify(reference, network, { metric: name, maxError: 0, confidence }, { seed }));
      continue;
    }
    const kind = name === "er" ? "binomial" : "distribution-free";
    const range = rangeOf(reference, name);
    // No sample bounds a worst case: what it shows is only a lower bound.
    const upperBound = name === "wce" ? range : upperBoundOf(samplesOf(totals, name), kind, range, risk);
    certificates.push({
      kind,
      guarantee: "statistical",
      metric: name,
      estimate: Math.abs(errorOf(totals, name)),
      upperBound,
      confidence,
      vectors,
    });
  }
  return [certificates[0], certificates[certificates.length - 1]];
}

/** The same at the ports, where the samples are runs. */
function boundRunErrors(
  base: RunReference,
  latched: LatchedNetwork,
  { metric, confidence, vectors, seed }: ErrorSampling,
  risk: number,
): [Certificate, Certificate] {
  const { reference, network } = overRunHistory(base, latched);
  const { cycles } = base.runs;
  const count = VECTOR_GRANULE * Math.ceil(vectors / cycles / VECTOR_GRANULE);
  // The control is proved of the logic alone, and may be late.
  const watched = { ...reference, runs: { ...reference.runs, exactPorts: [] } };
  const miter = sampleRuns(watched, network, { metrics: ["er", metric], count, seed: deriveSeed("overscale", seed) });
  const certificateOf = (name: Metric): Certificate => {
    const [estimate, range] = [Math.abs(miter.errorOf(name)), rangeOf(base, name)];
    if (base.inputs.kind === "recorded")
      return { ...exactCertificate({ metric: name }, estimate, miter.count), cycles };
    const kind = "distribution-free";
    const upperBound = name === "wce" ? range : upperBoundOf(miter.samplesOf(name), kind, range, risk);
    return {
      kind,
      guarantee: "statistical",
      metric: name,
      estimate,
      upperBound,
      confidence,
      vectors: miter.count,
      cycles,
    };
  };
  return [certificateOf("er"), certificateOf(metric)];
}
