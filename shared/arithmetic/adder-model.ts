// The error of an approximate adder without simulation. The exact and the approximate addition run side by side from
// the lowest bit, and operands that leave both in the same state are pooled, so the time is linear in the width.
import type { AdderDesign } from "./adder-designs.ts";
import { type AdderMachine, machineOf } from "./adder-machine.ts";
import { addShifted, type ErrorDistribution, MAX_ERROR_VALUES } from "./error-distribution.ts";
import { type OperandSlice, operandSlices } from "./operand-slices.ts";

/** An error is the approximate sum less the exact one. Means beyond the range of a double are not finite. */
export interface AdderError {
  readonly er: number;
  readonly med: number;
  readonly mse: number;
  readonly bias: number;
  readonly least: bigint;
  readonly most: bigint;
  /** Present when asked for, unless it has too many values. */
  readonly distribution?: ErrorDistribution;
}

export interface ModelOptions {
  /** The distribution of both operands, which are independent. Uniform by default. */
  readonly slices?: readonly OperandSlice[];
  readonly withDistribution?: boolean;
}

interface State {
  readonly carry: number;
  readonly memory: number;
  readonly trueCarry: number;
  /** The sign of the error in the sum bits so far, which their highest wrong bit decides. */
  readonly sign: number;
}

/** The operands that reach one state. Their errors so far count the pending carries too. */
interface StateTotals {
  readonly state: State;
  probability: number;
  /** Weighted by probability. */
  errorSum: number;
  squareSum: number;
  least: bigint;
  most: bigint;
  readonly distribution: ErrorDistribution;
}

/** A transition across a slice, and what it adds to the error. */
interface Transition {
  readonly state: State;
  readonly error: bigint;
  probability: number;
}

const keyOf = ({ carry, memory, trueCarry, sign }: State) => ((memory * 2 + carry) * 2 + trueCarry) * 3 + sign + 1;
const smaller = (left: bigint, right: bigint) => (left < right ? left : right);
const larger = (left: bigint, right: bigint) => (left > right ? left : right);

export function worstError({ least, most }: Pick<AdderError, "least" | "most">): bigint {
  return larger(-least, most);
}

export function modelAdder(design: AdderDesign, options: ModelOptions = {}): AdderError {
  const { slices = operandSlices({ kind: "uniform" }, design.width).slices } = options;
  const machine = machineOf(design);
  let keepsDistribution = options.withDistribution ?? false;
  let states = machine.firstMemories.map((memory): StateTotals => {
    const state = { carry: 0, memory, trueCarry: 0, sign: 0 };
    return { ...emptyTotals(state, 0n), probability: 1, distribution: new Map([[0n, 1]]) };
  });
  let position = 0;
  for (const slice of slices) {
    const next = new Map<number, StateTotals>();
    for (const totals of states) {
      for (const transition of transitionsThrough(machine, slice, position, totals.state)) {
        const key = keyOf(transition.state);
        const into = next.get(key) ?? emptyTotals(transition.state, totals.least + transition.error);
        next.set(key, into);
        accumulate(totals, transition, into);
        if (keepsDistribution)
          addShifted(into.distribution, totals.distribution, transition.error, transition.probability);
        keepsDistribution &&= into.distribution.size <= MAX_ERROR_VALUES;
      }
    }
    states = [...next.values()];
    position += slice.width;
  }
  return summarise(states, keepsDistribution);
}

function emptyTotals(state: State, anError: bigint): StateTotals {
  return { state, probability: 0, errorSum: 0, squareSum: 0, least: anError, most: anError, distribution: new Map() };
}

function accumulate(from: StateTotals, { error, probability }: Transition, into: StateTotals): void {
  const shift = Number(error);
  into.probability += probability * from.probability;
  into.errorSum += probability * (from.errorSum + shift * from.probability);
  into.squareSum += probability * (from.squareSum + shift * (2 * from.errorSum + shift * from.probability));
  into.least = smaller(into.least, from.least + error);
  into.most = larger(into.most, from.most + error);
}

function transitionsThrough(
  machine: AdderMachine,
  slice: OperandSlice,
  start: number,
  from: State,
): Iterable<Transition> {
  const operands = slice.values.map(({ value, probability }) => ({
    bits: Array.from({ length: slice.width }, (_, bit) => Number((value >> BigInt(bit)) & 1n)),
    probability,
  }));
  const transitions = new Map<string, Transition>();
  for (const left of operands) {
    for (const right of operands) {
      const follow = (bit: number, state: State, error: bigint): void => {
        if (bit === slice.width) {
          const key = `${keyOf(state)}:${error}`;
          const transition = transitions.get(key) ?? { state, error: error << BigInt(start), probability: 0 };
          transition.probability += left.probability * right.probability;
          transitions.set(key, transition);
          return;
        }
        const [a, b] = [left.bits[bit], right.bits[bit]];
        const trueTotal = a + b + state.trueCarry;
        for (const { sum, carry, memory } of machine.transitions(start + bit, a, b, state.carry, state.memory)) {
          const bitError = sum + 2 * carry - (a + b + state.carry);
          const next = { carry, memory, trueCarry: trueTotal >> 1, sign: sum - (trueTotal & 1) || state.sign };
          follow(bit + 1, next, bitError === 0 ? error : error + (BigInt(bitError) << BigInt(bit)));
        }
      };
      follow(0, from, 0n);
    }
  }
  return transitions.values();
}

function summarise(states: readonly StateTotals[], withDistribution: boolean): AdderError {
  const signOf = ({ state }: StateTotals) => state.carry - state.trueCarry || state.sign;
  const wrong = states.filter((totals) => signOf(totals) !== 0);
  const total = (share: (totals: StateTotals) => number) => wrong.reduce((sum, totals) => sum + share(totals), 0);
  const distribution: ErrorDistribution = new Map();
  if (withDistribution) for (const totals of states) addShifted(distribution, totals.distribution, 0n, 1);
  return {
    er: total((totals) => totals.probability),
    med: total((totals) => signOf(totals) * totals.errorSum),
    mse: total((totals) => totals.squareSum),
    bias: total((totals) => totals.errorSum),
    least: states.map((totals) => totals.least).reduce(smaller),
    most: states.map((totals) => totals.most).reduce(larger),
    distribution: withDistribution && distribution.size <= MAX_ERROR_VALUES ? distribution : undefined,
  };
}
