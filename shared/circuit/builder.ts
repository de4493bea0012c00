import { type Gate, type Network, type Signal, sweep } from "./network.ts";
import { allOnes, complement, compose, dependsOn, TABLES, type TruthTable, variableTable } from "./truth-table.ts";

/** Builds plain logic. It folds constants, inverters and repeated or unused fanins, and shares equal gates. */
export class NetworkBuilder {
  readonly inputCount: number;
  private readonly gates: Gate[] = [];
  private readonly known = new Map<string, Signal>();

  constructor(inputCount: number) {
    this.inputCount = inputCount;
  }

  gate(fanins: readonly Signal[], table: TruthTable): Signal {
    const folded = this.fold(fanins, table);
    if (folded.fanins.length === 1 && folded.table === TABLES.buffer) return folded.fanins[0];
    const key = `${folded.fanins}:${folded.table}`;
    let signal = this.known.get(key);
    if (signal === undefined) {
      signal = this.verbatim(folded);
      this.known.set(key, signal);
    }
    return signal;
  }

  /** Adds a gate just as it is, as a mapped netlist needs. */
  verbatim(gate: Gate): Signal {
    return this.inputCount + this.gates.push(gate) - 1;
  }

  constant(value: boolean): Signal {
    return this.gate([], value ? TABLES.one : TABLES.zero);
  }

  not(signal: Signal): Signal {
    return this.gate([signal], TABLES.not);
  }

  and(left: Signal, right: Signal): Signal {
    return this.gate([left, right], TABLES.and);
  }

  or(left: Signal, right: Signal): Signal {
    return this.gate([left, right], TABLES.or);
  }

  xor(left: Signal, right: Signal): Signal {
    return this.gate([left, right], TABLES.xor);
  }

  mux(select: Signal, whenZero: Signal, whenOne: Signal): Signal {
    return this.gate([select, whenZero, whenOne], TABLES.mux);
  }

  /** Copies another network in as plain logic, driven by `inputs`, and returns its outputs. */
  instantiate(network: Network, inputs: readonly Signal[]): Signal[] {
    const copies = [...inputs];
    const copyOf = (signal: Signal) => copies[signal];
    for (const gate of network.gates) copies.push(this.gate(gate.fanins.map(copyOf), gate.table));
    return network.outputs.map(copyOf);
  }

  build(outputs: readonly Signal[]): Network {
    return sweep({ inputCount: this.inputCount, gates: this.gates, outputs });
  }

  private fold(fanins: readonly Signal[], table: TruthTable): Gate {
    const sources = fanins.map((fanin) => this.resolveWire(fanin));
    const leaves = [...new Set(sources.flatMap((source) => source.fanins))].sort((left, right) => left - right);
    const size = leaves.length;
    const inner = sources.map((source) => {
      if (source.fanins.length === 0) return source.table ? allOnes(size) : 0n;
      const variable = variableTable(leaves.indexOf(source.fanins[0]), size);
      return source.table === TABLES.not ? complement(variable, size) : variable;
    });
    const folded = compose(table, inner, size);
    const used = leaves.filter((_, variable) => dependsOn(folded, variable));
    if (used.length === size) return { fanins: leaves, table: folded };
    const kept = leaves.map((leaf) => (used.includes(leaf) ? variableTable(used.indexOf(leaf), used.length) : 0n));
    return { fanins: used, table: compose(folded, kept, used.length) };
  }

  /** The signal as a constant, an inverter or a buffer of another. */
  private resolveWire(signal: Signal): Gate {
    const gate = signal < this.inputCount ? undefined : this.gates[signal - this.inputCount];
    const isTrivial = gate && (gate.fanins.length === 0 || (gate.fanins.length === 1 && gate.table === TABLES.not));
    return isTrivial ? gate : { fanins: [signal], table: TABLES.buffer };
  }
}

/** The same function as plain logic, with everything folded that the builder folds. No gate gains a fanin. */
export function simplify(network: Network): Network {
  const builder = new NetworkBuilder(network.inputCount);
  const inputs = Array.from({ length: network.inputCount }, (_, input) => input);
  return builder.build(builder.instantiate(network, inputs));
}
