// Pairs the registers of two circuits. Synthesis renames, reorders, inverts and drops them, so position says nothing.
import { Random } from "../../base/random.ts";
import { simplify } from "../builder.ts";
import type { Circuit, Register } from "../circuit.ts";
import { driverOf, type Signal, signalCount } from "../network.ts";
import { StateMachine } from "../state-machine.ts";
import { TABLES } from "../truth-table.ts";
import { listNames } from "../words.ts";
import { groupedBy, plainName, wordsOfNames } from "./names.ts";

/** A register of the exact circuit, or its inverse; without `register`, a constant: 1 if inverted. */
export interface RegisterLiteral {
  readonly register?: number;
  readonly isInverted: boolean;
}

interface Key {
  readonly text: string;
  readonly isInverted?: boolean;
}

/** What AIGER and ABC call registers that have no name. They keep their order. */
const NUMBERED_BY_TOOL = /^(l|lo)\d+$/;
const CYCLES = { settling: 16, compared: 512, inPhase: 32 };

/** A signal behind its buffers and inverters, as a register of its own circuit or a constant, if it is either. */
export function literalAt({ network, registers }: Circuit, signal: Signal): RegisterLiteral | undefined {
  let [source, isInverted] = [signal, false];
  for (let gate = driverOf(network, source); gate; gate = driverOf(network, source)) {
    if (gate.fanins.length === 0) return { isInverted: isInverted !== (gate.table === TABLES.one) };
    if (gate.fanins.length > 1 || (gate.table !== TABLES.not && gate.table !== TABLES.buffer)) return undefined;
    [source, isInverted] = [gate.fanins[0], isInverted !== (gate.table === TABLES.not)];
  }
  const register = source - (network.inputCount - registers.length);
  return register < 0 ? undefined : { register, isInverted };
}

/** Tools write `u.acc[3]` also as `u/acc_reg[3]`, `u.acc[3]$_DFF_P_` or, holding its inverse, `u_acc_reg_3__inv`. */
function keyOfName(name: string): Key {
  const bare = name.replace(/\$_\w*$/, "").replace(/_inv$/, "");
  const text = plainName(bare.replace(/\]_\d+$/, "]").replace(/_reg(?=$|[[_])/g, ""));
  return { text: text.replace(/[^a-z\d]+/g, "_"), isInverted: name.endsWith("_inv") };
}

export class RegisterPairs {
  /** What each register of the other circuit holds. */
  readonly held: (RegisterLiteral | undefined)[];
  /** For each register of the exact circuit, the other's. */
  readonly partners: (number | undefined)[];
  readonly warnings: string[] = [];
  private readonly exact: Circuit;
  private readonly other: Circuit;

  /** `inputs` and `outputs` give the other's port bit for each of the exact circuit's. */
  constructor(exact: Circuit, other: Circuit, inputs: readonly (number | undefined)[], outputs: readonly number[]) {
    this.exact = exact;
    this.other = other;
    this.held = other.registers.map(() => undefined);
    this.partners = exact.registers.map(() => undefined);
    this.pairByNames();
    this.pairByOutputs(outputs);
    if (this.surplus.length > 0) this.settleRedundant();
    if (this.surplus.length > 0 && this.missing.length > 0) this.pairByBehaviour(inputs);
    this.pairWords();
  }

  /** The exact circuit's registers that have no partner. */
  get missing(): number[] {
    return [...this.partners.keys()].filter((register) => this.partners[register] === undefined);
  }

  /** The other's registers that stand for nothing. */
  get surplus(): number[] {
    return [...this.held.keys()].filter((register) => !this.held[register]);
  }

  private pair(ours: number, theirs: number, isInverted = false): void {
    this.partners[ours] = theirs;
    this.held[theirs] = { register: ours, isInverted };
  }

  /** Pairs those whose key no other register of either circuit has. */
  private pairByKey(
    ourKey: (register: number) => Key | undefined,
    theirKey: (register: number) => Key | undefined,
  ): void {
    const theirs = groupedBy(this.surplus, (register) => theirKey(register)?.text);
    for (const [text, [ours, twin]] of groupedBy(this.missing, (register) => ourKey(register)?.text)) {
      const matches = theirs.get(text) ?? [];
      if (!text || twin !== undefined || matches.length !== 1) continue;
      this.pair(ours, matches[0], !ourKey(ours)?.isInverted !== !theirKey(matches[0])?.isInverted);
    }
  }

  private pairByNames(): void {
    const [ours, theirs] = [this.exact.registers, this.other.registers];
    const isListedAlike = ours.length === theirs.length && ours.every(({ name }, at) => name === theirs[at].name);
    const isNumbered = [ours, theirs].some((list) => list.every(({ name }) => NUMBERED_BY_TOOL.test(name)));
    if (isListedAlike || (isNumbered && ours.length === theirs.length)) {
      for (const register of ours.keys()) this.pair(register, register);
      if (!isListedAlike) this.warnings.push("the registers have no names and are matched by position");
      return;
    }
    const names = [({ name }: Register) => name, ({ name, declaredAs }: Register) => declaredAs ?? name];
    const keys = [
      (text: string): Key => ({ text }),
      keyOfName,
      (name: string) => keyOfName(name.replace(/^.*[./]/, "")),
    ];
    for (const keyOf of keys) {
      for (const ourName of names) {
        for (const theirName of names)
          this.pairByKey(
            (at) => keyOf(ourName(ours[at])),
            (at) => keyOf(theirName(theirs[at])),
          );
      }
    }
    // A register that is named as a port gets a suffix when it is written.
    this.pairByKey(
      (at) => ({ text: `${ours[at].name}_1` }),
      (at) => ({ text: theirs[at].name }),
    );
  }

  private pairByOutputs(outputs: readonly number[]): void {
    const { exact, other } = this;
    outputs.forEach((theirOutput, ourOutput) => {
      const ours = literalAt(exact, exact.network.outputs[ourOutput]);
      const theirs = literalAt(other, other.network.outputs[theirOutput]);
      if (ours?.register === undefined || theirs?.register === undefined) return;
      if (this.partners[ours.register] !== undefined || this.held[theirs.register]) return;
      this.pair(ours.register, theirs.register, ours.isInverted !== theirs.isInverted);
    });
  }

  /** Those that optimisation took from the exact circuit: registers that nothing reads, constants and copies. */
  private settleRedundant(): void {
    const { other, held } = this;
    const firstState = other.network.inputCount - held.length;
    const firstNext = other.network.outputs.length - held.length;
    const isRead = registersRead(
      other,
      [...held.keys()].filter((register) => held[register]),
    );
    for (const register of this.surplus) if (!isRead[register]) held[register] = { isInverted: false };
    const control = ({ clock, reset, initial }: Register) => JSON.stringify([clock, reset, initial]);
    const constants = [TABLES.zero, TABLES.one].map((table) => ({ fanins: [], table }));
    /** The signal in the place of each settled state. The constants are the first two gates. */
    const replaced = new Map<Signal, Signal>();
    for (let count = -1; count < replaced.size; ) {
      count = replaced.size;
      const moved = (signal: Signal) =>
        replaced.get(signal) ?? (signal < other.network.inputCount ? signal : signal + 2);
      const gates = [...constants, ...other.network.gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(moved) }))];
      const network = simplify({ ...other.network, gates, outputs: other.network.outputs.map(moved) });
      const keyOf = (register: number) =>
        `${network.outputs[firstNext + register]} ${control(other.registers[register])}`;
      const originals = new Map(
        this.partners.flatMap((theirs) => (theirs === undefined ? [] : [[keyOf(theirs), theirs] as const])),
      );
      for (const register of this.surplus) {
        const { initial, reset } = other.registers[register];
        const gate = driverOf(network, network.outputs[firstNext + register]);
        const value = gate?.table === TABLES.one;
        const original = originals.get(keyOf(register));
        if (gate?.fanins.length === 0 && (initial ?? value) === value && (reset?.value ?? value) === value) {
          held[register] = { isInverted: value };
          replaced.set(firstState + register, network.inputCount + Number(value));
        } else if (original !== undefined) {
          held[register] = held[original];
          replaced.set(firstState + register, firstState + original);
        }
      }
    }
  }

  /** Runs both circuits on the same random inputs, and pairs registers that hold the same in every cycle. */
  private pairByBehaviour(inputs: readonly (number | undefined)[]): void {
    const random = new Random(1);
    const machines = [new StateMachine(this.exact), new StateMachine(this.other)];
    const histories = [this.exact, this.other].map(({ registers }) =>
      registers.map(() => new Uint8Array(CYCLES.compared)),
    );
    let chances: number[] = [];
    for (let cycle = -CYCLES.settling; cycle < CYCLES.compared; cycle++) {
      // Some inputs rest for a while, or a reset among them would keep the states small.
      if (cycle < 0 || cycle % CYCLES.inPhase === 0)
        chances = inputs.map(() => (cycle < 0 ? 0.5 : random.pick([0, 0.5, 0.5, 1])));
      inputs.forEach((theirs, ours) => {
        machines[0].values[ours] = Number(random.chance(chances[ours]));
        if (theirs !== undefined) machines[1].values[theirs] = machines[0].values[ours];
      });
      machines.forEach((machine, side) => {
        machine.applyResets();
        machine.clock();
        if (cycle >= 0)
          for (const [at, history] of histories[side].entries())
            history[cycle] = machine.values[machine.firstState + at];
      });
    }
    const [ours, theirs] = histories.map((side) =>
      side.map((history) => {
        const text = history.map((bit) => bit ^ history[0]).join("");
        return text.includes("1") ? { text, isInverted: history[0] === 1 } : undefined;
      }),
    );
    this.pairByKey(
      (at) => ours[at],
      (at) => theirs[at],
    );
  }

  /** What is left is paired only where it is whole words, each of a width that no other has. */
  private pairWords(): void {
    const wordsIn = ({ registers }: Circuit, left: number[]) => {
      const names = registers.map(({ name, declaredAs }) => declaredAs ?? name);
      return groupedBy(wordsOfNames(names, left), ({ bits }) => bits.length);
    };
    const [ours, theirs] = [wordsIn(this.exact, this.missing), wordsIn(this.other, this.surplus)];
    const isCertain =
      ours.size === theirs.size &&
      [...ours].every(([width, words]) => words.length === 1 && theirs.get(width)?.length === 1);
    // Numbered nets look like a word, but their order means nothing.
    const isVector = (register: number) =>
      /\]$/.test(this.other.registers[register].declaredAs ?? this.other.registers[register].name);
    if (
      !isCertain ||
      ours.size === 0 ||
      ![...theirs.values()].every(([{ bits }]) => bits.length === 1 || bits.every(isVector))
    )
      return;
    const guesses = [...ours].flatMap(([width, [word]]) =>
      (theirs.get(width) ?? []).map((match) => {
        for (const [rank, bit] of word.bits.entries()) this.pair(bit, match.bits[rank]);
        return `${match.name} is taken for ${word.name}`;
      }),
    );
    this.warnings.push(`the registers have different names and are matched by width: ${listNames(guesses)}`);
  }
}

/** For each register, whether the output ports or the given registers depend on it, in any number of cycles. */
function registersRead({ network, registers }: Circuit, roots: readonly number[]): boolean[] {
  const firstState = network.inputCount - registers.length;
  const firstNext = network.outputs.length - registers.length;
  const isReached = new Uint8Array(signalCount(network));
  const stack = [...network.outputs.slice(0, firstNext), ...roots.map((register) => firstState + register)];
  for (let signal = stack.pop(); signal !== undefined; signal = stack.pop()) {
    if (isReached[signal]) continue;
    isReached[signal] = 1;
    if (signal >= firstState)
      stack.push(...(driverOf(network, signal)?.fanins ?? [network.outputs[firstNext + signal - firstState]]));
  }
  return registers.map((_, register) => isReached[firstState + register] === 1);
}
