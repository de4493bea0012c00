import type { Word } from "../circuit/circuit.ts";

/** How a network's inputs are drawn. Plain data, so that it can be stored and sent to a thread. */
export type InputDistribution =
  | { readonly kind: "uniform" }
  | { readonly kind: "gaussian" | "exponential" | "bimodal"; readonly words: readonly Word[] }
  /** A user's vectors, all equally likely: a row for each input, a bit for each vector. */
  | { readonly kind: "recorded"; readonly count: number; readonly rows: readonly Uint32Array[] };
