// Splits a cut network into the logic that stays as it is, and the cores of arithmetic that a search may change.
import { NetworkBuilder } from "../circuit/builder.ts";
import type { Word } from "../circuit/circuit.ts";
import { driverOf, fanoutsOf, type Network, type Signal, signalCount } from "../circuit/network.ts";
import { Steering } from "./steering.ts";

/** Combinational logic that is approximated as one netlist, wherever it is used. */
export interface Core {
  readonly exact: Network;
  /** Its outputs as numbers. Sign extension repeats a bit. */
  readonly words: readonly Word[];
}

export interface Split {
  /** Has a site for each core: control, the multiplexers that hold, load and reset registers, and plain wires. */
  readonly frame: Network;
  readonly cores: readonly Core[];
}

export interface Roles {
  readonly controlInputs: Iterable<number>;
  readonly keptOutputs: readonly number[];
  /** Every output is in one. */
  readonly words: readonly Word[];
}

/** Beyond this, the smallest cores are joined: each costs a search its own memory and set-up. */
const MAX_CORES = 24;
/** An operand bit that control gates at more places than this is in the array of a multiplier. */
const MAX_GATINGS = 2;

/** The signal at which computed data enters the steering gates before an output. */
interface Result {
  readonly signal: Signal;
  readonly isInverted: boolean;
}

interface ResultWord extends Omit<Word, "bits"> {
  readonly results: readonly Result[];
}

export class CoreFinder {
  readonly steering: Steering;
  /** For each output word, the results that reach it. */
  readonly resultWords: readonly (readonly ResultWord[])[];
  private readonly network: Network;
  /** For each signal, whether no core may hold it. */
  private readonly isFixed: Uint8Array;
  private readonly results = new Map<Signal, Result>();

  constructor(network: Network, { controlInputs, keptOutputs, words }: Roles) {
    this.network = network;
    this.steering = new Steering(network, controlInputs);
    this.isFixed = Uint8Array.from(this.steering.isControl).fill(1, 0, network.inputCount);
    const kept = new Set(keptOutputs.map((output) => network.outputs[output]));
    for (const signal of kept) {
      this.isFixed[signal] = 1;
      for (const fanin of driverOf(network, signal)?.fanins ?? []) kept.add(fanin);
    }
    this.fixOperandSteering();
    this.resultWords = words.map((word) => this.resultWordsOf(word));
    for (const { results } of this.resultWords.flat())
      for (const result of results) this.results.set(result.signal, this.results.get(result.signal) ?? result);
  }

  isResult(signal: Signal): boolean {
    return this.results.has(signal);
  }

  split(): Split {
    const { network } = this;
    const groups = this.groups().map((words) => this.coreOf(words));
    const builder = new NetworkBuilder(
      groups.reduce((count, { results }) => count + results.length, network.inputCount),
    );
    const copies = [...Array(network.inputCount).keys()];
    for (const [at, { signal, isInverted }] of groups.flatMap(({ results }) => results).entries())
      copies[signal] = isInverted ? builder.not(network.inputCount + at) : network.inputCount + at;
    network.gates.forEach(({ fanins, table }, index) => {
      const signal = network.inputCount + index;
      if (copies[signal] !== undefined || !(this.isFixed[signal] || this.steering.pinsOf(signal))) return;
      const sources = fanins.map((fanin) => copies[fanin]);
      if (sources.every((source) => source !== undefined)) copies[signal] = builder.gate(sources, table);
    });
    const outputs = [...network.outputs, ...groups.flatMap(({ operands }) => operands)];
    return { frame: builder.build(outputs.map((signal) => copies[signal])), cores: groups.map(({ core }) => core) };
  }

  /** The multiplexers that read a memory or clear an accumulator before any arithmetic are control's too. */
  private fixOperandSteering(): void {
    const { network, steering, isFixed } = this;
    const fanouts = fanoutsOf(network);
    const dataOf = (signal: Signal) =>
      (steering.pinsOf(signal) ?? []).map(({ pin }) => driverOf(network, signal)?.fanins[pin] as Signal);
    const isGating = (signal: Signal) => dataOf(signal).length === 1 && driverOf(network, signal)?.fanins.length !== 1;
    const isArrayOperand = fanouts.map((readers) => readers.filter(isGating).length > MAX_GATINGS);
    network.gates.forEach(({ fanins }, index) => {
      const signal = network.inputCount + index;
      const data = dataOf(signal);
      if (fanins.length < 2 || data.length === 0 || !data.every((fanin) => isFixed[fanin])) return;
      if (!isGating(signal) || !isArrayOperand[data[0]]) isFixed[signal] = 1;
    });
  }

  /** The results that are selected under the same conditions, at neighbouring bits, form a word. */
  private resultWordsOf({ name, bits, signed, modular }: Word): ResultWord[] {
    const { network, steering, isFixed } = this;
    const byConditions = new Map<string, Result[]>();
    bits.forEach((output, place) => {
      const seen = new Set<Signal>();
      const pending = [{ signal: network.outputs[output], isInverted: false, conditions: "" }];
      for (const { signal, isInverted, conditions } of pending) {
        if (isFixed[signal] || seen.has(signal)) continue;
        seen.add(signal);
        const { fanins } = network.gates[signal - network.inputCount];
        const pins = steering.pinsOf(signal);
        for (const { pin, inverts, selected } of pins ?? []) {
          const further = conditions + conditionText(fanins, selected, steering.isControl);
          pending.push({ signal: fanins[pin], isInverted: isInverted !== inverts, conditions: further });
        }
        if (pins) continue;
        let key = conditions;
        while (byConditions.get(key)?.[place]) key += "'";
        const results = byConditions.get(key) ?? [];
        results[place] = { signal, isInverted };
        byConditions.set(key, results);
      }
    });
    return [...byConditions.values()].flatMap((sparse) => {
      const words: ResultWord[] = [];
      for (let end = 0, start = 0; end <= sparse.length; end++) {
        if (sparse[end]) continue;
        const isTop = end === bits.length && end - start > 1;
        if (end > start)
          words.push({ name, results: sparse.slice(start, end), signed: signed && isTop, modular: modular && isTop });
        start = end + 1;
      }
      return words;
    });
  }

  /** The words of each core. Words that share no gate are searched apart. */
  private groups(): ResultWord[][] {
    const { network, isFixed } = this;
    const covered = new Set<Signal>();
    const words = this.resultWords
      .flat()
      .sort((left, right) => right.results.length - left.results.length)
      .filter(({ results }) => {
        const before = covered.size;
        for (const { signal } of results) covered.add(signal);
        return covered.size > before;
      });
    const leaders = [...words.keys()];
    const leaderOf = (word: number): number => (leaders[word] === word ? word : leaderOf(leaders[word]));
    const owners = new Int32Array(signalCount(network)).fill(-1);
    const sizes = words.map(() => 0);
    words.forEach(({ results }, word) => {
      const pending = results.map(({ signal }) => signal);
      for (const signal of pending) {
        if (isFixed[signal]) continue;
        if (owners[signal] >= 0) {
          const [first, second] = [leaderOf(word), leaderOf(owners[signal])].sort((left, right) => left - right);
          leaders[second] = first;
          continue;
        }
        owners[signal] = word;
        sizes[word]++;
        pending.push(...network.gates[signal - network.inputCount].fanins);
      }
    });
    const byLeader = new Map<number, { words: ResultWord[]; size: number }>();
    words.forEach((word, at) => {
      const group = byLeader.get(leaderOf(at)) ?? { words: [], size: 0 };
      byLeader.set(leaderOf(at), { words: [...group.words, word], size: group.size + sizes[at] });
    });
    const groups = [...byLeader.values()].sort((left, right) => right.size - left.size);
    for (const extra of groups.splice(MAX_CORES)) {
      const smallest = groups.reduce((least, group) => (group.size < least.size ? group : least));
      smallest.words.push(...extra.words);
      smallest.size += extra.size;
    }
    return groups.map((group) => group.words);
  }

  private coreOf(words: readonly ResultWord[]): { core: Core; operands: Signal[]; results: Result[] } {
    const { network, isFixed } = this;
    const signals = [...new Set(words.flatMap((word) => word.results.map(({ signal }) => signal)))];
    const cone = new Set(signals);
    for (const signal of cone)
      if (!isFixed[signal]) for (const fanin of driverOf(network, signal)?.fanins ?? []) cone.add(fanin);
    const ordered = [...cone].sort((left, right) => left - right);
    const operands = ordered.filter((signal) => isFixed[signal]);
    const builder = new NetworkBuilder(operands.length);
    const copies = new Map(operands.map((signal, input) => [signal, input]));
    const copyOf = (signal: Signal) => copies.get(signal) as Signal;
    for (const signal of ordered) {
      const gate = isFixed[signal] ? undefined : driverOf(network, signal);
      if (gate) copies.set(signal, builder.gate(gate.fanins.map(copyOf), gate.table));
    }
    const results = signals.map((signal) => this.results.get(signal) as Result);
    const outputs = new Map(signals.map((signal, output) => [signal, output]));
    const core = {
      exact: builder.build(
        results.map(({ signal, isInverted }) => (isInverted ? builder.not(copyOf(signal)) : copyOf(signal))),
      ),
      words: words.map(({ results, ...word }) => ({
        ...word,
        bits: results.map(({ signal }) => outputs.get(signal) as number),
      })),
    };
    return { core, operands, results };
  }
}

/** The values of a gate's control fanins that select a pin. The same select gives the same text, whatever the gate. */
function conditionText(fanins: readonly Signal[], selected: bigint, isControl: Uint8Array): string {
  const controls = [...fanins.keys()]
    .filter((pin) => isControl[fanins[pin]])
    .sort((left, right) => fanins[left] - fanins[right]);
  if (controls.length === 0) return "";
  const values = Array.from({ length: 2 ** controls.length }, (_, choice) => {
    const minterm = controls.reduce((sum, pin, at) => sum | (((choice >> at) & 1) << pin), 0);
    return (selected >> BigInt(minterm)) & 1n;
  });
  return `${controls.map((pin) => fanins[pin])}:${values.join("")} `;
}
