import type { Word } from "../circuit/circuit.ts";
import type { CountedWord } from "./histograms.ts";

/** How a network's inputs are drawn. Plain data, so that it can be stored and sent to a thread. */
export type InputDistribution =
  | { readonly kind: "uniform" }
  | { readonly kind: "gaussian" | "exponential" | "bimodal"; readonly words: readonly Word[] }
  /** A user's histograms, each independent of the others. Inputs that are in none are uniform. */
  | { readonly kind: "histogram"; readonly words: readonly CountedWord[] }
  /** A user's vectors, all equally likely: a row for each input, a bit for each vector. */
  | { readonly kind: "recorded"; readonly count: number; readonly rows: readonly Uint32Array[] };

type OfWords = Extract<InputDistribution, { words: unknown }>;

/** With other words, which `change` makes of its own. Each keeps what else it has, such as a histogram's counts. */
export function withWords(inputs: OfWords, change: <Each extends Word>(words: readonly Each[]) => Each[]): OfWords {
  return { ...inputs, words: change<Word>(inputs.words) } as OfWords;
}
