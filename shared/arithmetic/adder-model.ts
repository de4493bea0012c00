// The error of an approximate adder without simulation. The exact and the approximate addition run side by side from
// the lowest bit, and operands that leave both in the same state are pooled, so the time is linear in the width.
import type { AdderDesign } from "./adder-designs.ts";
import { type AdderMachine, machineOf } from "./adder-machine.ts";
import { addShifted, type ErrorDistribution, MAX_ERROR_VALUES } from "./error-distribution.ts";
import { operandSlices, type Slice } from "./operand-slices.ts";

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
  readonly slices?: readonly Slice[];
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
interface Pool {
  readonly state: State;
  probability: number;
  /** Weighted by probability. */
  errorSum: number;
  squareSum: number;
  least: bigint;
  most: bigint;
  readonly distribution: ErrorDistribution;
}

/** A way through a slice, and what it adds to the error. */
interface Passage {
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
  let pools = machine.firstMemories.map((memory): Pool => {
    const state = { carry: 0, memory, trueCarry: 0, sign: 0 };
    return { ...emptyPool(state, 0n), probability: 1, distribution: new Map([[0n, 1]]) };
  });
  let position = 0;
  for (const slice of slices) {
    const next = new Map<number, Pool>();
    for (const pool of pools) {
      for (const passage of passagesThrough(machine, slice, position, pool.state)) {
        const key = keyOf(passage.state);
        const into = next.get(key) ?? emptyPool(passage.state, pool.least + passage.error);
        next.set(key, into);
        pour(pool, passage, into);
        if (keepsDistribution) addShifted(into.distribution, pool.distribution, passage.error, passage.probability);
        keepsDistribution &&= into.distribution.size <= MAX_ERROR_VALUES;
      }
    }
    pools = [...next.values()];
    position += slice.width;
  }
  return summarise(pools, keepsDistribution);
}

function emptyPool(state: State, anError: bigint): Pool {
  return { state, probability: 0, errorSum: 0, squareSum: 0, least: anError, most: anError, distribution: new Map() };
}

function pour(from: Pool, { error, probability }: Passage, into: Pool): void {
  const shift = Number(error);
  into.probability += probability * from.probability;
  into.errorSum += probability * (from.errorSum + shift * from.probability);
  into.squareSum += probability * (from.squareSum + shift * (2 * from.errorSum + shift * from.probability));
  into.least = smaller(into.least, from.least + error);
  into.most = larger(into.most, from.most + error);
}

function passagesThrough(machine: AdderMachine, slice: Slice, start: number, from: State): Iterable<Passage> {
  const operands = slice.values.map(({ value, probability }) => ({
    bits: Array.from({ length: slice.width }, (_, bit) => Number((value >> BigInt(bit)) & 1n)),
    probability,
  }));
  const passages = new Map<string, Passage>();
  for (const left of operands) {
    for (const right of operands) {
      const follow = (bit: number, state: State, error: bigint): void => {
        if (bit === slice.width) {
          const key = `${keyOf(state)}:${error}`;
          const passage = passages.get(key) ?? { state, error: error << BigInt(start), probability: 0 };
          passage.probability += left.probability * right.probability;
          passages.set(key, passage);
          return;
        }
        const [a, b] = [left.bits[bit], right.bits[bit]];
        const trueTotal = a + b + state.trueCarry;
        for (const { sum, carry, memory } of machine.moves(start + bit, a, b, state.carry, state.memory)) {
          const slip = sum + 2 * carry - (a + b + state.carry);
          const next = { carry, memory, trueCarry: trueTotal >> 1, sign: sum - (trueTotal & 1) || state.sign };
          follow(bit + 1, next, slip === 0 ? error : error + (BigInt(slip) << BigInt(bit)));
        }
      };
      follow(0, from, 0n);
    }
  }
  return passages.values();
}

function summarise(pools: readonly Pool[], withDistribution: boolean): AdderError {
  const signOf = ({ state }: Pool) => state.carry - state.trueCarry || state.sign;
  const wrong = pools.filter((pool) => signOf(pool) !== 0);
  const total = (share: (pool: Pool) => number) => wrong.reduce((sum, pool) => sum + share(pool), 0);
  const distribution: ErrorDistribution = new Map();
  if (withDistribution) for (const pool of pools) addShifted(distribution, pool.distribution, 0n, 1);
  return {
    er: total((pool) => pool.probability),
    med: total((pool) => signOf(pool) * pool.errorSum),
    mse: total((pool) => pool.squareSum),
    bias: total((pool) => pool.errorSum),
    least: pools.map((pool) => pool.least).reduce(smaller),
    most: pools.map((pool) => pool.most).reduce(larger),
    distribution: withDistribution && distribution.size <= MAX_ERROR_VALUES ? distribution : undefined,
  };
}
