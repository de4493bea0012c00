import type { Word } from "../circuit/circuit.ts";
import type { Network } from "../circuit/network.ts";
import type { InputDistribution } from "../simulation/distribution.ts";

export const METRICS = ["er", "nhd", "med", "nmed", "mred", "mse", "bias", "wce"] as const;
export type Metric = (typeof METRICS)[number];

/** Whether a metric reads the outputs as numbers. */
export const isNumeric = (metric: Metric) => metric !== "er" && metric !== "nhd";

export const DEFAULT_CONFIDENCE = 0.95;

/** What an approximate network is compared with, and how. */
export interface Reference {
  readonly exact: Network;
  /** Output words. A numeric metric is that of the worst one. */
  readonly words: readonly Word[];
  readonly inputs: InputDistribution;
}

export interface ErrorLimit {
  readonly metric: Metric;
  /** For `bias`, the limit on its magnitude. */
  readonly maxError: number;
  readonly confidence: number;
}

export interface Certificate {
  readonly kind: "exact" | "binomial" | "distribution-free" | "t-test";
  readonly metric: Metric;
  readonly estimate: number;
  /** A point is within a limit when this is. */
  readonly upperBound: number;
  readonly confidence: number;
  readonly vectors: number;
}
