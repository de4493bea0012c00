// The test after a trial. It only steers the search: a point's certificate is drawn later, on other vectors.

import { clamp } from "../../base/numbers.ts";
import type { Random } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import { rangeOf } from "../../error/certification/bounds.ts";
import { certifyBySampling } from "../../error/certification/by-sampling.ts";
import { workPerVector } from "../../error/certification/sampling-plan.ts";
import { ProverLimit } from "../../error/exact/prover-limit.ts";
import { proveWorstCase } from "../../error/exact/worst-case.ts";
import type { ErrorLimit, Reference } from "../../error/metrics.ts";
import { coversAllInputs, estimateError } from "../../error/sampling/estimate.ts";
import { populationOf } from "../../simulation/vectors.ts";
import { TUNING } from "./tuning.ts";

export interface TestResult {
  readonly estimate: number;
  /** How far above the estimate the error may be, for all that a sample can tell. */
  readonly margin: number;
  /** Whether "the error is above the limit" was rejected. */
  readonly passes: boolean;
  readonly work: number;
}

export interface TestParams {
  /** By default as many as `work` allows, within bounds. */
  readonly vectors?: number;
  readonly work: number;
  readonly random: Random;
}

export function testLimit(reference: Reference, network: Network, limit: ErrorLimit, params: TestParams): TestResult {
  const { metric, maxError, confidence } = limit;
  const seed = params.random.seed();
  if (metric === "wce") {
    const meter = new ProverLimit(Infinity);
    const { verdict, least } = proveWorstCase(reference, network, limit, {
      seed,
      meter,
      isQuick: true,
      work: TUNING.test.proofFactor * params.work,
    });
    return { estimate: Number(least), margin: 0, passes: verdict === "proved", work: meter.spent };
  }
  const unitWork = workPerVector(reference, network, metric);
  const vectors =
    params.vectors ?? Math.ceil(clamp(params.work / unitWork, TUNING.test.vectors.least, TUNING.test.vectors.most));
  if (coversAllInputs(reference, vectors)) {
    const estimate = estimateError(reference, network, metric, { vectors, seed });
    const work = unitWork * populationOf(reference.inputs, network.inputCount);
    return { estimate, margin: 0, passes: estimate <= maxError, work };
  }
  const kind = metric === "er" ? "binomial" : "t-test";
  const plan = { kind, range: rangeOf(reference, metric), vectors, risk: 1 - confidence } as const;
  const {
    estimate,
    upperBound,
    vectors: drawn,
  } = certifyBySampling(reference, network, { ...limit, metric }, plan, seed).certificate;
  return { estimate, margin: upperBound - estimate, passes: upperBound <= maxError, work: unitWork * drawn };
}
