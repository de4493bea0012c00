// Gates that only steer data: under a select, an enable or a reset they pass one value on, or a constant.
import { NetworkBuilder } from "../circuit/builder.ts";
import { type Gate, type Network, type Signal, signalCount } from "../circuit/network.ts";
import { allOnes, cofactor, complement, type TruthTable, variableTable } from "../circuit/truth-table.ts";

/** A data fanin of a steering gate. */
export interface SteeredPin {
  readonly pin: number;
  readonly inverts: boolean;
  /** Where the gate depends on it: a function of the gate's control fanins alone. */
  readonly selected: TruthTable;
}

interface Analysis {
  readonly pins?: readonly SteeredPin[];
  /** Bit v is set if control can force the gate to v. */
  readonly forcible: number;
}

export class Steering {
  /** For each signal, whether it is a function of control alone. */
  readonly isControl: Uint8Array;
  private readonly network: Network;
  private readonly analyses: Analysis[] = [];

  constructor(network: Network, controlInputs: Iterable<number>) {
    this.network = network;
    this.isControl = new Uint8Array(signalCount(network));
    for (const input of controlInputs) this.isControl[input] = 1;
    const known = new Map<string, Analysis>();
    network.gates.forEach((gate, index) => {
      const signal = network.inputCount + index;
      const kinds = gate.fanins.map((fanin) =>
        this.isControl[fanin] ? CONTROL : (this.analyses[fanin]?.forcible ?? 0),
      );
      this.isControl[signal] = Number(kinds.every((kind) => kind === CONTROL));
      if (this.isControl[signal]) return;
      const key = `${gate.table} ${kinds}`;
      this.analyses[signal] = known.get(key) ?? analyse(gate, kinds);
      known.set(key, this.analyses[signal]);
    });
  }

  /** Nothing unless a steering gate drives the signal. */
  pinsOf(signal: Signal): readonly SteeredPin[] | undefined {
    return this.analyses[signal]?.pins;
  }

  /** Logic of control alone that is 1 while an output takes nothing from these computed signals. */
  idleConditions(outputs: readonly number[], isComputed: (signal: Signal) => boolean): Network {
    const { network } = this;
    const builder = new NetworkBuilder(network.inputCount);
    const zero = builder.constant(false);
    const inputs = [...Array(network.inputCount).keys()];
    const copies = inputs.map((input) => (this.isControl[input] ? input : zero));
    const busy = inputs.map(() => zero);
    network.gates.forEach((gate, index) => {
      const signal = network.inputCount + index;
      const fanins = gate.fanins.map((fanin) => copies[fanin]);
      copies.push(this.isControl[signal] ? builder.gate(fanins, gate.table) : zero);
      const terms = (this.pinsOf(signal) ?? [])
        .filter(({ pin }) => busy[gate.fanins[pin]] !== zero)
        .map(({ pin, selected }) => builder.and(busy[gate.fanins[pin]], builder.gate(fanins, selected)));
      busy.push(isComputed(signal) ? builder.constant(true) : terms.reduce((any, term) => builder.or(any, term), zero));
    });
    return builder.build(outputs.map((output) => builder.not(busy[network.outputs[output]])));
  }
}

/** Stands among the `forcible` masks of a gate's fanins for one that is control. */
const CONTROL = 4;

function analyse({ table }: Gate, kinds: readonly number[]): Analysis {
  const size = kinds.length;
  const pins = [...kinds.keys()];
  const data = pins.filter((pin) => kinds[pin] !== CONTROL);
  // What control can make of the gate: through its own pins, and by forcing some of its data.
  const reachable = (free?: number) => {
    const tables = new Set([table]);
    for (const pin of pins.filter((each) => each !== free)) {
      const before = [...tables];
      const values = [false, true].filter((value) => kinds[pin] === CONTROL || kinds[pin] & (1 << Number(value)));
      if (kinds[pin] === CONTROL) tables.clear();
      for (const each of before) for (const value of values) tables.add(cofactor(each, pin, value));
    }
    return tables;
  };
  const steered = data.flatMap((pin) => {
    const [low, high] = [cofactor(table, pin, false), cofactor(table, pin, true)];
    const inverts = (low & ~high) !== 0n;
    const literal = inverts ? complement(variableTable(pin, size), size) : variableTable(pin, size);
    if ((inverts && (high & ~low) !== 0n) || !reachable(pin).has(literal)) return [];
    const sensitive = data.reduce((any, other) => cofactor(any, other, false) | cofactor(any, other, true), low ^ high);
    return { pin, inverts, selected: sensitive };
  });
  if (steered.length < data.length) return { forcible: 0 };
  const made = reachable();
  return { pins: steered, forcible: Number(made.has(0n)) | (Number(made.has(allOnes(size))) << 1) };
}
