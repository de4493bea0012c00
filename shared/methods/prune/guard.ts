// A relative error has no bound where a result comes out too large, but is at most 1 where it comes out as 0. So a
// circuit that gives 0 in its rare corners needs no precision there, nor the logic that only they use.
import type { Word } from "../../circuit/circuit.ts";
import type { Network, Signal } from "../../circuit/network.ts";
import { TABLES, type TruthTable } from "../../circuit/truth-table.ts";

export interface Guard {
  /** Each becomes 0 where it is near 0 or near wrapping around. */
  readonly results: readonly Word[];
  /** They all become 0 where this is near 0. */
  readonly operand?: Word;
  /** How much likelier those corners are than among evenly spread values. */
  readonly density: number;
}

/** The guard itself costs about `error` at most. Words too narrow for that go without. */
export function guarded({ inputCount, gates: inner, outputs }: Network, guard: Guard, error: number): Network {
  const gates = [...inner];
  const add = (table: TruthTable, ...fanins: Signal[]) => inputCount + gates.push({ fanins, table }) - 1;
  const anyOf = (signals: readonly Signal[]) => signals.reduce((any, signal) => add(TABLES.or, any, signal));
  const count = Math.max(2, Math.ceil(Math.log2(((guard.operand ? 3 : 2) * guard.density) / error)));
  const isWide = ({ bits }: Word) => bits.length > count;
  const differs = (bits: readonly Signal[]) =>
    anyOf(bits.slice(-count, -1).map((bit) => add(TABLES.xor, bit, bits[bits.length - 1])));

  const { operand, results } = guard;
  const isLarge = ({ bits, signed }: Word) => (signed ? differs(bits) : anyOf(bits.slice(-count)));
  const conditions = operand && isWide(operand) ? [isLarge(operand)] : [];
  const kept = [...outputs];
  for (const word of results.filter(isWide)) {
    const isSafe = [...conditions, differs(word.bits.map((bit) => outputs[bit]))].reduce((all, condition) =>
      add(TABLES.and, all, condition),
    );
    for (const bit of word.bits) kept[bit] = add(TABLES.and, outputs[bit], isSafe);
  }
  return { inputCount, gates, outputs: kept };
}
