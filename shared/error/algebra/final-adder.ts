// A parallel-prefix adder makes backward rewriting blow up, and a ripple of carries does not. So the adder that ends a
// multiplier is found by simulation, and replaced by a ripple that is proved equal, as the AMulet verifier does.
import { NetworkBuilder } from "../../circuit/builder.ts";
import { driverOf, type Network, type Signal, signalCount, supportOf } from "../../circuit/network.ts";
import { evaluateProgram } from "../../simulation/gate-program.ts";
import { Bdd, MAX_BDD_INPUTS } from "../exact/bdd.ts";
import { type Literal, TRUE } from "../exact/miter.ts";
import { attempt, type ProverLimit } from "../exact/prover-limit.ts";
import { AdderSearch, type RippleAdder } from "./adder-search.ts";
import { signalOf } from "./signatures.ts";

/** For the proof of one candidate. */
const PROOF_WORK = { most: 50, perSignal: 3e-4 };
/** The adder and the tree run into each other in the lowest columns, so these are proved from the inputs. */
const UNCUT_BITS = 6;
const SUM = 0b10010110n;
const MAJORITY = 0b11101000n;

/** The same function, if the outputs, least significant first, end in an adder of two numbers. */
export function withRippleFinalAdder(network: Network, budget: ProverLimit): Network | undefined {
  const isLow = signalsOfLowColumns(network);
  for (const adder of new AdderSearch(network, budget).candidates()) {
    budget.spend(PROOF_WORK.perSignal * signalCount(network));
    const replacement = new Replacement(network, adder, isLow);
    if (attempt(() => replacement.isEqual(budget.portion(PROOF_WORK.most)))) return replacement.build();
  }
  return undefined;
}

/** Those that depend on no input but the lowest outputs' own. */
function signalsOfLowColumns(network: Network): Uint8Array {
  const inputs = supportOf(network, network.outputs.slice(0, UNCUT_BITS));
  const isLow = new Uint8Array(signalCount(network));
  for (let signal = 0; signal < isLow.length; signal++) {
    isLow[signal] = Number(driverOf(network, signal)?.fanins.every((fanin) => isLow[fanin]) ?? inputs.has(signal));
  }
  return isLow;
}

/** What the ripple is built in: gates, or decision diagrams. */
interface Logic {
  gate(fanins: readonly number[], table: bigint): number;
  /** A signal that the adder reads, or nothing to compute it from its fanins. */
  leaf(signal: Signal): number | undefined;
}

class Replacement {
  private readonly network: Network;
  private readonly adder: RippleAdder;
  private readonly isLow: Uint8Array;
  /** By signal, the value at which the operand bit is 0. The lowest first. */
  private readonly operands: ReadonlyMap<Signal, number>;
  /** Whether a signal is or depends on an operand bit. */
  private readonly isInside: Uint8Array;

  constructor(network: Network, adder: RippleAdder, isLow: Uint8Array) {
    this.network = network;
    this.adder = adder;
    this.isLow = isLow;
    const literals = [adder.carryIn, ...adder.stages.flat()].filter((literal) => literal > TRUE);
    this.operands = new Map(literals.map((literal) => [signalOf(literal), literal & 1]));
    this.isInside = new Uint8Array(signalCount(network));
    for (let signal = 0; signal < this.isInside.length; signal++) {
      const reads = driverOf(network, signal)?.fanins.some((fanin) => this.isInside[fanin]);
      this.isInside[signal] = Number(this.operands.has(signal) || reads === true);
    }
  }

  build(): Network {
    const builder = new NetworkBuilder(this.network.inputCount);
    const leaf = (signal: Signal) => (signal < builder.inputCount ? signal : undefined);
    return builder.build(this.outputsIn({ gate: (fanins, table) => builder.gate(fanins, table), leaf }).ripple);
  }

  /** The operand bits are free variables, the highest at the root. Below them come any other signals that are met. */
  isEqual(budget: ProverLimit): boolean {
    const bdd = new Bdd([...Array(MAX_BDD_INPUTS).keys()], budget, Number.POSITIVE_INFINITY);
    const variables = new Map([...this.operands.keys()].reverse().map((signal, at) => [signal, at]));
    const leaf = (signal: Signal) => {
      const isFree = this.operands.has(signal) || !this.isInside[signal];
      if (signal >= this.network.inputCount && (this.isLow[signal] || !isFree)) return undefined;
      if (!variables.has(signal)) variables.set(signal, variables.size);
      if (variables.size > MAX_BDD_INPUTS) budget.spend(PROOF_WORK.most);
      return bdd.input(variables.get(signal) ?? 0);
    };
    const { given, ripple } = this.outputsIn({ gate: (fanins, table) => evaluateProgram(table, fanins, bdd), leaf });
    return given.every((output, bit) => output === ripple[bit]);
  }

  private outputsIn(logic: Logic): { given: number[]; ripple: number[] } {
    const { outputs } = this.network;
    const { firstBit, carryIn, stages } = this.adder;
    const constant = (value: number) => logic.gate([], BigInt(value));
    const valueAt = this.evaluator(logic, (signal) => logic.leaf(signal));
    const wire = (literal: Literal) =>
      literal <= TRUE ? constant(literal) : logic.gate([valueAt(signalOf(literal))], literal & 1 ? 0b01n : 0b10n);
    let carry = wire(carryIn);
    const sums = stages.map((stage) => {
      const fanins = [carry, ...stage.map(wire)];
      carry = logic.gate(fanins, MAJORITY);
      return logic.gate(fanins, SUM);
    });
    // The top column makes no carry, so its operands may be merged past finding. They are the top bit without a carry.
    const withoutCarry = this.evaluator(logic, (signal) => {
      const zero = this.operands.get(signal);
      if (zero !== undefined) return constant(zero);
      return this.isInside[signal] ? undefined : valueAt(signal);
    });
    const top = logic.gate([carry, withoutCarry(outputs[outputs.length - 1]), constant(0)], SUM);
    const given = outputs.map(valueAt);
    return { given, ripple: [...given.slice(0, firstBit), ...sums, top] };
  }

  private evaluator(logic: Logic, leaf: Logic["leaf"]): (signal: Signal) => number {
    const { gates, inputCount } = this.network;
    const known = new Map<Signal, number>();
    return (root) => {
      const cone = new Set([root]);
      for (const signal of cone) {
        const value = known.get(signal) ?? leaf(signal);
        if (value !== undefined) known.set(signal, value);
        else for (const fanin of gates[signal - inputCount].fanins) cone.add(fanin);
      }
      for (const signal of [...cone].filter((member) => !known.has(member)).sort((left, right) => left - right)) {
        const { fanins, table } = gates[signal - inputCount];
        const values = fanins.map((fanin) => known.get(fanin) as number);
        known.set(signal, logic.gate(values, table));
      }
      return known.get(root) as number;
    };
  }
}
