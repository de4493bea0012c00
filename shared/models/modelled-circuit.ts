import type { Target } from "../circuit/cell-library.ts";
import type { Shell, Word } from "../circuit/circuit.ts";
import type { Network } from "../circuit/network.ts";
import { inputWords, outputWords } from "../circuit/words.ts";
import type { Scope } from "../clocked/scope.ts";
import type { Certificate, Reference } from "../error/metrics.ts";

/** An approximate netlist with all that its study knows of it. */
export interface ModelledCircuit extends Reference {
  readonly shell: Shell;
  readonly target: Target;
  readonly network: Network;
  readonly scope?: Scope;
  /** Absent where the certified error is not the logic's alone. */
  readonly certificate?: Certificate;
}

/** The inputs as numbers. A study keeps only its output words, whose signs tell whether it was given `--signed`. */
export function operandsOf({ shell, words }: Pick<ModelledCircuit, "shell" | "words">): readonly Word[] {
  const declared = new Set(outputWords(shell).words.flatMap(({ signed, bits }) => (signed ? bits : [])));
  const signed = words.some((word) => word.signed && !declared.has(word.bits[word.bits.length - 1]));
  return inputWords(shell, { signed }).words;
}

/** The study's words, then each output that they leave out. */
export function resultsOf({ shell, words }: Pick<ModelledCircuit, "shell" | "words">): readonly Word[] {
  const used = new Set(words.flatMap((word) => word.bits));
  return [...words, ...outputWords(shell).words.filter((word) => word.bits.some((bit) => !used.has(bit)))];
}
