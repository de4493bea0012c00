import type { Word } from "../circuit/circuit.ts";
import type { Network } from "../circuit/network.ts";
import type { InputDistribution } from "../simulation/distribution.ts";
import type { Runs } from "../simulation/runs.ts";

export const METRICS = ["er", "nhd", "med", "nmed", "mred", "mse", "bias", "wce"] as const;
/** Those that every point has a figure for. */
export type PointMetric = (typeof METRICS)[number];
export const isPointMetric = (name: string): name is PointMetric => METRICS.some((metric) => metric === name);
/** `variance`, of z - y, only ever limits a study beside one of the others. */
export const LIMITED_METRICS = [...METRICS, "variance"] as const;
export type Metric = (typeof LIMITED_METRICS)[number];

/** What a measurement finds: the metrics, and the most output bits that one input gets wrong. */
export const QUANTITIES = [...METRICS, "flips"] as const;
export type Quantity = (typeof QUANTITIES)[number];

export const MEANINGS: Readonly<Record<Quantity | Metric, string>> = {
  er: "error rate",
  nhd: "share of wrong bits",
  med: "mean error distance",
  nmed: "med over full scale",
  mred: "mean relative error",
  mse: "mean squared error",
  bias: "mean signed error",
  wce: "worst-case error",
  variance: "variance of the error",
  flips: "most wrong bits",
};

/** What must be measured to know a metric. */
export const ingredientsOf = (metric: Metric) => (metric === "variance" ? (["mse", "bias"] as const) : [metric]);

/** Whether a metric reads the outputs as numbers. */
export const isNumeric = (metric: Metric) => metric !== "er" && metric !== "nhd";

export const DEFAULT_CONFIDENCE = 0.95;

/** What an approximate network is compared with, and how. */
export interface Reference {
  readonly exact: Network;
  /** Output words. A numeric metric is that of the worst one. */
  readonly words: readonly Word[];
  readonly inputs: InputDistribution;
  /** Input words, where they are known. Samples for `mred` seek out their small values. */
  readonly operands?: readonly Word[];
  /** Outputs that must never err. */
  readonly keptOutputs?: readonly number[];
  /** Inputs on which earlier candidates had huge errors. Searches add them to their samples. */
  readonly witnesses?: readonly Witness[];
  /** Makes the error that of the output ports over runs from reset. A sample's size then counts runs. */
  readonly runs?: Runs;
}

export type RunReference = Reference & { readonly runs: Runs };

export const hasRuns = (reference: Reference): reference is RunReference => reference.runs !== undefined;

/** The latest so many join a search: one element of a row. */
export const MAX_WITNESSES = 32;

/** An input, and what it counts under a metric. */
export interface Witness {
  readonly input: Uint8Array;
  readonly error: number;
}

export interface ErrorLimit {
  readonly metric: Metric;
  /** For `bias`, the limit on its magnitude. */
  readonly maxError: number;
  readonly confidence: number;
}

export const GUARANTEES = ["proved", "statistical", "none"] as const;
/**
 * What stands behind a bound. `proved`: every input or a proof. `statistical`: it holds at its confidence for any
 * circuit. `none`: a sample and a hunt for rare errors, either of which can miss some.
 */
export type Guarantee = (typeof GUARANTEES)[number];

export const guaranteeOf = (kind: Certificate["kind"]): Guarantee =>
  kind === "exact" ? "proved" : kind === "t-test" ? "none" : "statistical";

export interface Certificate {
  readonly kind: "exact" | "binomial" | "distribution-free" | "t-test";
  readonly guarantee: Guarantee;
  readonly metric: Metric;
  /** Of `wce`, the largest error that was found: a lower bound, unless it equals `upperBound`. */
  readonly estimate: number;
  /** A point is within a limit when this is. */
  readonly upperBound: number;
  readonly confidence: number;
  readonly vectors: number;
  /** Present where the error is that of runs from reset, each of so many cycles. `vectors` then counts the runs. */
  readonly cycles?: number;
  /** Of a distribution-free bound on a numeric metric: what no error is proved to exceed, counted wraps apart. */
  readonly range?: number;
  /** The part of `estimate` that comes from errors too rare to sample. Every t-test that has had a hunt has it. */
  readonly tail?: number;
  /** Present where the inputs are recorded vectors. The certificate is then for those alone. */
  readonly recorded?: RecordedErrors;
  /** Only where a limit on `wce` is broken: inputs that break it, a 0 or 1 for each input of the network. */
  readonly counterexamples?: readonly Uint8Array[];
}

export interface RecordedErrors {
  /** The vectors that the search never saw, and the metric on them. */
  readonly heldOut?: { readonly vectors: number; readonly error: number };
  /** Of `wce`: the largest error that was found on any input, recorded or not. */
  readonly onAnyInput?: number;
}
