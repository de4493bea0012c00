// Measuring stored points, as plain data in and out, so that a server can hand it to a thread.
import { LRUCache } from "lru-cache";
import type { MetricFigures } from "../../error/figures.ts";
import type { PointMetric } from "../../error/metrics.ts";
import { decodeNetwork } from "../../formats/network-codec.ts";
import type { Point } from "../../methods/method.ts";
import type { StudySpec } from "../records/records.ts";
import { loadStudyInputs, type StudyInputs } from "../records/study-inputs.ts";
import { certifyPoint, measurePoint } from "./point-metrics.ts";

export interface MetricLimit {
  readonly metric: PointMetric;
  readonly maxError: number;
}

export interface MeasureTask {
  readonly spec: StudySpec;
  /** The spec's parts and the points' netlists. */
  readonly blobs: Readonly<Record<string, Uint8Array>>;
  readonly points: readonly Point[];
  /** Asks for a certificate under this limit, in place of all metrics. */
  readonly limit?: MetricLimit;
}

/** What the provers learn of an exact circuit is kept by its object. */
const recentInputs = new LRUCache<string, StudyInputs>({ max: 2 });

/** The figures of each point, in order. */
export async function runMeasureTask({ spec, blobs, points, limit }: MeasureTask): Promise<MetricFigures[]> {
  const key = Object.values(spec.parts).join();
  const reference = recentInputs.get(key) ?? (await loadStudyInputs(spec.parts, async (hash) => blobs[hash]));
  recentInputs.set(key, reference);
  const figures: MetricFigures[] = [];
  for (const point of points) {
    const network = decodeNetwork(blobs[point.netlist]);
    if (limit) figures.push({ [limit.metric]: await certifyPoint(reference, network, point, spec, limit) });
    else figures.push(measurePoint(reference, network, point, spec));
  }
  return figures;
}
