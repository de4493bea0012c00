import { cofactor, complement, dependsOn, MAX_FANINS, type TruthTable, variableTable } from "../circuit/truth-table.ts";

const Operation = { constant: 0, and: 1, xor: 2, mux: 3 } as const;
const INVERT_A = 4;
const INVERT_B = 8;
const INVERT_RESULT = 16;

/** A step is five numbers: its code, then the slots of its result, operands a and b, and a mux's select. */
export const STEP_LENGTH = 5;
/** Slots below this are the gate's fanins, this one is its output, and those above are scratch. */
export const RESULT_SLOT = MAX_FANINS;
/** Splitting six variables, with equal parts shared, never needs more. */
export const MAX_SLOTS = 48;

/** The two- and three-input steps that compute a gate, so that no kernel has to walk a truth table. */
export type GateProgram = readonly number[];

const MAX_CACHED_PROGRAMS = 100_000;
const cache = Array.from({ length: MAX_FANINS + 1 }, () => new Map<TruthTable, GateProgram>());

export function programFor(table: TruthTable, size: number): GateProgram {
  let program = cache[size].get(table);
  if (!program) {
    if (cache[size].size >= MAX_CACHED_PROGRAMS) cache[size].clear();
    program = decompose(table, size);
    cache[size].set(table, program);
  }
  return program;
}

interface Literal {
  readonly slot: number;
  readonly inverted: boolean;
}

function decompose(whole: TruthTable, size: number): GateProgram {
  const ones = complement(0n, size);
  if (whole === 0n || whole === ones) return [Operation.constant | (whole ? INVERT_RESULT : 0), RESULT_SLOT, 0, 0, 0];

  const steps: number[] = [];
  const variables = Array.from({ length: size }, (_, variable) => variable);
  const slots = new Map(variables.map((variable) => [variableTable(variable, size), variable]));
  const isConstant = (table: TruthTable) => table === 0n || table === ones;
  const supportOf = (table: TruthTable) => variables.filter((variable) => dependsOn(table, variable));

  const emit = (code: number, a: Literal, b: Literal, select = a.slot): number => {
    const slot = RESULT_SLOT + 1 + steps.length / STEP_LENGTH;
    steps.push(code | (a.inverted ? INVERT_A : 0) | (b.inverted ? INVERT_B : 0), slot, a.slot, b.slot, select);
    return slot;
  };

  const bestSplit = (table: TruthTable) => {
    const splits = supportOf(table).map((variable) => {
      const low = cofactor(table, variable, false);
      const high = cofactor(table, variable, true);
      const leavesOnePart = isConstant(low) || isConstant(high) || low === (high ^ ones);
      return { variable, low, high, cost: leavesOnePart ? 0 : supportOf(low).length + supportOf(high).length };
    });
    return splits.reduce((best, split) => (split.cost < best.cost ? split : best));
  };

  const split = (table: TruthTable): number => {
    const { variable, low, high } = bestSplit(table);
    if (isConstant(low) || isConstant(high)) {
      const [constant, rest] = isConstant(low) ? [low, high] : [high, low];
      const enable = { slot: variable, inverted: !isConstant(low) };
      return emit(Operation.and | (constant ? INVERT_RESULT : 0), enable, literalOf(rest ^ constant));
    }
    if (low !== (high ^ ones)) return emit(Operation.mux, literalOf(low), literalOf(high), variable);
    const rest = literalOf(low);
    return emit(Operation.xor | (rest.inverted ? INVERT_RESULT : 0), { slot: variable, inverted: false }, rest);
  };

  const literalOf = (table: TruthTable): Literal => {
    const opposite = slots.get(table ^ ones);
    if (opposite !== undefined) return { slot: opposite, inverted: true };
    const slot = slots.get(table) ?? split(table);
    slots.set(table, slot);
    return { slot, inverted: false };
  };

  const result = literalOf(whole);
  if (steps.length === 0) emit(Operation.and, result, result);
  steps[steps.length - STEP_LENGTH + 1] = RESULT_SLOT;
  return steps;
}

/** A gate's row from those of its fanins, without a kernel: for a few short rows. */
export function evaluateSteps(program: GateProgram, fanins: readonly Uint32Array[], length: number): Uint32Array {
  const slots = [...fanins];
  for (let at = 0; at < program.length; at += STEP_LENGTH) {
    const code = program[at];
    const [flipA, flipB, flip] = [INVERT_A, INVERT_B, INVERT_RESULT].map((bit) => (code & bit ? -1 : 0));
    const [a, b, select] = [slots[program[at + 2]], slots[program[at + 3]], slots[program[at + 4]]];
    const row = new Uint32Array(length);
    const operation = code % INVERT_A;
    if (operation === Operation.constant) row.fill(flip);
    else if (operation === Operation.xor) for (let i = 0; i < length; i++) row[i] = a[i] ^ b[i] ^ flip;
    else if (operation === Operation.and)
      for (let i = 0; i < length; i++) row[i] = ((a[i] ^ flipA) & (b[i] ^ flipB)) ^ flip;
    else
      for (let i = 0; i < length; i++) row[i] = ((select[i] & (b[i] ^ flipB)) | (~select[i] & (a[i] ^ flipA))) ^ flip;
    slots[program[at + 1]] = row;
  }
  return slots[RESULT_SLOT];
}

/** Operations on literals: 0 is false, and the lowest bit inverts. */
export interface LiteralLogic {
  and(left: number, right: number): number;
  xor(left: number, right: number): number;
  mux(select: number, whenZero: number, whenOne: number): number;
}

/** A gate's literal from those of its fanins, for provers. */
export function evaluateProgram(table: TruthTable, fanins: readonly number[], logic: LiteralLogic): number {
  const program = programFor(table, fanins.length);
  const slots = [...fanins];
  for (let at = 0; at < program.length; at += STEP_LENGTH) {
    const code = program[at];
    const a = slots[program[at + 2]] ^ (code & INVERT_A ? 1 : 0);
    const b = slots[program[at + 3]] ^ (code & INVERT_B ? 1 : 0);
    const operation = code % INVERT_A;
    let result = 0;
    if (operation === Operation.and) result = logic.and(a, b);
    // An XOR's inversions are all in its result.
    else if (operation === Operation.xor) result = logic.xor(slots[program[at + 2]], slots[program[at + 3]]);
    else if (operation === Operation.mux) result = logic.mux(slots[program[at + 4]], a, b);
    slots[program[at + 1]] = result ^ (code & INVERT_RESULT ? 1 : 0);
  }
  return slots[RESULT_SLOT];
}
