// The outputs and next states of a clocked design that must never err.
import type { Circuit, Word } from "../circuit/circuit.ts";
import { sequentialFanin, sequentialFanout, usedRegisters } from "../circuit/registers.ts";
import { keptOutputs, outputWords } from "../circuit/words.ts";
import type { ReferenceOptions } from "../error/reference.ts";
import { findControl } from "./control.ts";

export interface KeptWords {
  readonly kept: readonly Word[];
  /** Those of the network's inputs that are control. */
  readonly controlInputs: readonly number[];
  /** Whether the user, or the lack of any numbers, has lifted the default. */
  readonly isLifted: boolean;
}

export const bitsOf = (words: readonly Word[]) => [...new Set(words.flatMap(({ bits }) => bits))];

const restricted = (words: readonly Word[], holds: (bit: number) => boolean) =>
  words.map((word) => ({ ...word, bits: word.bits.filter(holds) })).filter(({ bits }) => bits.length > 0);

/** The control, unless it is lifted, and what the user lists with all the registers behind it. */
export function keptWords(
  circuit: Circuit,
  sinks: readonly Word[],
  words: readonly Word[],
  options: ReferenceOptions,
): KeptWords {
  const { network, registers } = circuit;
  const { keepExact = "", keepsFlags = false } = options;
  if (registers.length === 0)
    return { kept: keptOutputs(circuit, words, keepExact, keepsFlags), controlInputs: [], isLifted: true };
  const byName = outputWords(circuit).words;
  const isKnown = (name: string) => byName.some((word) => word.name === name);
  const items = keepExact.split(/[,;]/).map((item) => item.trim());
  // An inner register may be named as it is declared.
  const list = items.map((item) => (!isKnown(item) && isKnown(`${item}'`) ? `${item}'` : item)).join();
  const listed = keptOutputs(circuit, words, list, false);
  const isLifted = items.includes("none") || byName.every(({ bits }) => bits.length === 1);
  const control = isLifted ? { inputs: [], outputs: [] } : findControl(circuit, sinks);
  const firstNext = network.outputs.length - registers.length;
  const used = new Set(usedRegisters(network, registers.length));
  const usedControl = restricted(control.outputs, (bit) => bit < firstNext || used.has(bit - firstNext));
  return {
    kept: [...usedControl, ...listed, ...registersBehind(circuit, sinks, listed)],
    controlInputs: control.inputs,
    isLifted,
  };
}

/** The next states of all registers that these outputs read, however far back. */
export function registersBehind(
  { network, registers }: Circuit,
  sinks: readonly Word[],
  outputs: readonly Word[],
): Word[] {
  const isRead = sequentialFanin(network, registers.length, bitsOf(outputs));
  const [firstState, firstNext] = [network.inputCount, network.outputs.length].map((count) => count - registers.length);
  return restricted(sinks, (bit) => bit >= firstNext && isRead[firstState + bit - firstNext] === 1);
}

/** The kept ports that read only kept registers, and so equal the exact circuit's in every cycle of every run. */
export function exactPortsOf({ network, registers }: Circuit, kept: readonly number[]): number[] {
  const [firstState, firstNext] = [network.inputCount, network.outputs.length].map((count) => count - registers.length);
  const isKept = new Set(kept);
  const others = registers.flatMap((_, register) => (isKept.has(firstNext + register) ? [] : firstState + register));
  const readsOthers = sequentialFanout(network, registers.length, others);
  return kept.filter((output) => output < firstNext && !readsOthers[output]);
}
