import type { Word } from "../../circuit/circuit.ts";
import type { Network, Signal } from "../../circuit/network.ts";
import { type Extreme, type InputVector, largerOf } from "../counting/totals.ts";
import { FALSE, type Literal, Miter, type ProverLogic, TRUE } from "./miter.ts";
import { attempt, type ProverLimit } from "./prover-limit.ts";
import { SatSolver } from "./sat-solver.ts";

/** Gates as clauses, in both directions, so that the inputs fix every other variable. */
class Clauses implements ProverLogic {
  readonly solver = new SatSolver();
  readonly inputs: readonly Literal[];

  constructor(inputCount: number) {
    this.inputs = Array.from({ length: inputCount }, () => this.solver.newLiteral());
  }

  input(input: number): Literal {
    return this.inputs[input];
  }

  and(left: Literal, right: Literal): Literal {
    if (left === FALSE || right === FALSE || left === (right ^ 1)) return FALSE;
    if (left === TRUE || left === right) return right;
    if (right === TRUE) return left;
    const out = this.solver.newLiteral();
    this.solver.addClause([out ^ 1, left]);
    this.solver.addClause([out ^ 1, right]);
    this.solver.addClause([out, left ^ 1, right ^ 1]);
    return out;
  }

  xor(left: Literal, right: Literal): Literal {
    const isTrivial = left <= TRUE || right <= TRUE || left >> 1 === right >> 1;
    return isTrivial ? left ^ right : this.mux(left, right, right ^ 1);
  }

  mux(select: Literal, whenZero: Literal, whenOne: Literal): Literal {
    if (select <= TRUE || whenZero === whenOne) return select === TRUE ? whenOne : whenZero;
    const out = this.solver.newLiteral();
    for (const inverted of [0, 1]) {
      this.solver.addClause([select, whenZero ^ inverted, out ^ inverted ^ 1]);
      this.solver.addClause([select ^ 1, whenOne ^ inverted, out ^ inverted ^ 1]);
    }
    return out;
  }
}

/** The largest value that was found, and what no value exceeds. They are equal when the search finished. */
export interface ProvedRange {
  readonly least: Extreme;
  readonly most: bigint;
}

/** Questions about a pair of networks, put to one solver so that each profits from those before. */
export class SatAnalysis {
  private readonly clauses: Clauses;
  private readonly solver: SatSolver;
  private readonly miter: Miter;
  private readonly sizes = new Map<Word, Literal[]>();
  private wrong?: Literal;

  constructor(pair: Network) {
    this.clauses = new Clauses(pair.inputCount);
    this.solver = this.clauses.solver;
    this.miter = new Miter(pair, this.clauses);
  }

  /** Inputs on which the word's error is above the bound, each worse than the last; none if that is proved. */
  *inputsBeyond(word: Word, bound: bigint, budget: ProverLimit): Generator<Required<Extreme>> {
    const size = this.sizeOf(word);
    for (let above = bound; this.solver.solve([this.miter.exceeds(size, above)], budget); ) {
      const found = this.solution(size);
      yield found;
      above = found.size;
    }
  }

  /** `known.most` must be proved. Errors that are not above `known.least` are not looked for. */
  largestError(words: readonly Word[], known: ProvedRange, budget: ProverLimit): ProvedRange {
    let { least } = known;
    let most = least.size;
    for (const word of words) {
      const bracket = this.bisect(this.sizeOf(word), { least, most: known.most }, budget);
      least = bracket.least;
      if (bracket.most > most) most = bracket.most;
    }
    return { least, most };
  }

  mostWrongBits(known: ProvedRange, budget: ProverLimit): ProvedRange {
    return this.bisect(this.miter.flipCount(), known, budget);
  }

  /** A failing input that has not been excluded, or nothing if none is left. Throws `ProverLimitReached`. */
  nextFailing(budget: ProverLimit): InputVector | undefined {
    this.wrong ??= this.miter.wrong();
    return this.solver.solve([this.wrong], budget) ? this.solution([]).input : undefined;
  }

  /** An input on which each signal has its value, or nothing if there is none. Throws `ProverLimitReached`. */
  justify(values: Iterable<readonly [Signal, boolean]>, budget: ProverLimit): InputVector | undefined {
    const assumptions = [...values].map(([signal, value]) => this.miter.literalOf(signal) ^ Number(!value));
    return this.solver.solve(assumptions, budget) ? this.solution([]).input : undefined;
  }

  /** Rules out, for every later question, all vectors that agree with this one on these inputs. */
  exclude(vector: InputVector, inputs: readonly number[]): void {
    this.solver.addClause(inputs.map((input) => this.clauses.inputs[input] ^ vector[input]));
  }

  private sizeOf(word: Word): Literal[] {
    const size = this.sizes.get(word) ?? this.miter.difference(word).size;
    this.sizes.set(word, size);
    return size;
  }

  private bisect(number: readonly Literal[], known: ProvedRange, budget: ProverLimit): ProvedRange {
    let { least, most } = known;
    if (most >> BigInt(number.length) > 0n) most = 2n ** BigInt(number.length) - 1n;
    attempt(() => {
      while (least.size < most) {
        const middle = middleOf(least.size, most);
        if (this.solver.solve([this.miter.exceeds(number, middle)], budget)) least = this.solution(number);
        else most = middle;
      }
    });
    return { least, most: largerOf(least, { size: most }).size };
  }

  private solution(number: readonly Literal[]): Required<Extreme> {
    const size = number.reduceRight((sum, bit) => 2n * sum + BigInt(this.solver.isTrue(bit)), 0n);
    return { size, input: Uint8Array.from(this.clauses.inputs, (input) => Number(this.solver.isTrue(input))) };
  }
}

/** Halves the number of bits between two far ends, and the distance between near ones. */
function middleOf(low: bigint, high: bigint): bigint {
  const [lowBits, highBits] = [low, high].map((value) => value.toString(2).length);
  return highBits > lowBits + 1 ? 2n ** BigInt((lowBits + highBits) >> 1) - 1n : (low + high) / 2n;
}
