// All metrics of a point. Its job measures them where that is cheap, and a query does the rest when it needs them.
import { deriveSeed } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import { certify } from "../../error/certification/certify.ts";
import { ALWAYS_EXACT_INPUTS, riskOf, workPerVector } from "../../error/certification/sampling-plan.ts";
import { exactFigure, figureOf, type MetricFigure, type MetricFigures, NO_ERRORS } from "../../error/figures.ts";
import { type MetricResult, sampleErrors } from "../../error/measurement.ts";
import { METRICS, type PointMetric, type Reference } from "../../error/metrics.ts";
import { certificatesOf, type Point } from "../../methods/method.ts";
import { VECTOR_GRANULE } from "../../simulation/simulator.ts";
import { populationOf } from "../../simulation/vectors.ts";
import { BASELINE, type StudySpec, trialOf } from "../records/records.ts";

const SAMPLED_VECTORS = 2 ** 15;
/** All metrics with their histograms take this many times the work of the costliest one. */
const ALL_METRICS = 3;
const COMPILING_WORK_PER_GATE = 3e-3;
/** A job spends no more on one point. */
const MOST_WORK_IN_JOB = 50;

type MeasuredPoint = Pick<Point, "id" | "method" | "certificate" | "furtherCertificates">;
export type MeasuringSpec = Pick<StudySpec, "seed" | "limit">;

/** About the milliseconds that all metrics take on so many vectors. */
export function measuringWork(reference: Reference, network: Network, vectors: number): number {
  const compiling = COMPILING_WORK_PER_GATE * (reference.exact.gates.length + network.gates.length);
  return vectors * ALL_METRICS * workPerVector(reference, network, "mred") + compiling;
}

function vectorsFor({ inputs, exact, runs }: Reference): number {
  if (runs)
    return (
      VECTOR_GRANULE * Math.ceil(("count" in inputs ? inputs.count : SAMPLED_VECTORS) / runs.cycles / VECTOR_GRANULE)
    );
  const triesAll = inputs.kind === "recorded" || exact.inputCount <= ALWAYS_EXACT_INPUTS;
  return triesAll ? populationOf(inputs, exact.inputCount) : SAMPLED_VECTORS;
}

export const isCheapToMeasure = (reference: Reference, network: Network) =>
  measuringWork(reference, network, vectorsFor(reference)) <= MOST_WORK_IN_JOB;

/** The sample and a filter's closer look take half of the risk each. Points share it as their certificates do. */
const confidenceOfOneLook = ({ limit }: MeasuringSpec) => (1 + limit.confidence) / 2;

function sampledFigure({ value, kind, guarantee, upperBound }: MetricResult): MetricFigure {
  if (kind === "exact") return exactFigure(value);
  if (kind === "lower-bound") return { value, kind, guarantee };
  // A t-test that no hunt for rare errors stands behind must not let a point through a filter.
  return guarantee === "none"
    ? { value, kind: "estimate", guarantee }
    : { value, kind: "estimate", guarantee, upperBound };
}

function isProvedEqual({ inputs }: Reference, point: MeasuredPoint): boolean {
  const { metric, guarantee, upperBound } = point.certificate;
  const coversAll = (metric === "er" || metric === "nhd") && inputs.kind === "uniform";
  return point.method === BASELINE || (coversAll && guarantee === "proved" && upperBound === 0);
}

/** Exact where every input can be tried. Otherwise from a fresh sample, and from what the certificates say. */
export function measurePoint(
  reference: Reference,
  network: Network,
  point: MeasuredPoint,
  spec: MeasuringSpec,
): MetricFigures {
  if (isProvedEqual(reference, point)) return NO_ERRORS;
  const { findings } = sampleErrors(reference, network, {
    vectors: vectorsFor(reference),
    seed: deriveSeed(spec.seed, "metrics", point.id),
    confidence: 1 - riskOf(confidenceOfOneLook(spec), trialOf(point.id)),
  }).measurement;
  const certificates = certificatesOf(point);
  const ranges = certificates.flatMap(({ range, tail }) => (range !== undefined && tail === undefined ? range : []));
  const figureFor = (metric: PointMetric): MetricFigure => {
    const sampled = sampledFigure(findings[metric]);
    if (sampled.kind === "exact") return sampled;
    const certificate = certificates.find((known) => known.metric === metric);
    if (certificate) return figureOf(certificate);
    const hasRange = metric === "wce" && ranges.length > 0;
    return hasRange ? { ...sampled, guarantee: "proved", upperBound: Math.min(...ranges) } : sampled;
  };
  return Object.fromEntries(
    METRICS.map((metric) => [metric, figureFor(metric)] as const).filter(([, figure]) => fitsDouble(figure)),
  );
}

const fitsDouble = ({ value, upperBound = 0 }: MetricFigure) => Number.isFinite(value + upperBound);

/** Examines a point as its study would have, had this been its limit. */
export async function certifyPoint(
  reference: Reference,
  network: Network,
  { id }: MeasuredPoint,
  spec: MeasuringSpec,
  limit: { readonly metric: PointMetric; readonly maxError: number },
): Promise<MetricFigure> {
  const trial = { seed: deriveSeed(spec.seed, "filter", id), trial: trialOf(id) };
  const figure = figureOf(
    await certify(reference, network, { ...limit, confidence: confidenceOfOneLook(spec) }, trial),
  );
  // A sample can only refute a ceiling of 0.
  const isUnbounded = !fitsDouble(figure) || (limit.maxError === 0 && figure.guarantee !== "proved");
  if (!isUnbounded) return figure;
  const value = Number.isFinite(figure.value) ? figure.value : Number.MAX_VALUE;
  return { value, kind: limit.metric === "wce" ? "lower-bound" : "estimate", guarantee: "none" };
}
