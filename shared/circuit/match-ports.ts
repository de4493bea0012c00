import { InputError } from "../base/input-error.ts";
import type { Circuit, Port } from "./circuit.ts";
import { pairPorts } from "./matching/ports.ts";
import { literalAt, type RegisterLiteral, RegisterPairs } from "./matching/registers.ts";
import { type Gate, type Network, type Signal, sweep } from "./network.ts";
import { TABLES } from "./truth-table.ts";
import { listNames } from "./words.ts";

export interface MatchedNetwork {
  /** The other circuit's logic, with its inputs and outputs in the exact circuit's order. */
  readonly network: Network;
  readonly warnings: readonly string[];
}

/** The registers of two circuits cannot be paired. */
export class RegisterMismatch extends InputError {}

/** Puts another circuit's logic between the exact circuit's ports and registers. */
export function matchPorts(exact: Circuit, other: Circuit, file: string): MatchedNetwork {
  const isCut = (one: Circuit, whole: Circuit) =>
    one.registers.length === 0 &&
    whole.registers.length > 0 &&
    one.network.inputCount === whole.network.inputCount &&
    one.network.outputs.length === whole.network.outputs.length;
  if (isCut(exact, other) || isCut(other, exact))
    return matchPorts(withRegistersAsPorts(exact), withRegistersAsPorts(other), file);
  const [inputs, outputs] = (["input", "output"] as const).map((direction) => pairPorts(exact, other, direction, file));
  const outputOrder = outputs.order as readonly number[];
  const pairs = new RegisterPairs(exact, other, inputs.order, outputOrder);
  const { missing, surplus } = pairs;
  const namesIn = ({ registers }: Circuit, some: number[]) =>
    listNames(some.map((at) => registers[at].declaredAs ?? registers[at].name));
  const mismatch = () => {
    const details = [
      missing.length > 0 && `lacks ${namesIn(exact, missing)}`,
      surplus.length > 0 && `adds ${namesIn(other, surplus)}`,
    ];
    const cause = `the registers do not match: this circuit ${details.filter(Boolean).join(" and ")}`;
    return new RegisterMismatch(`${cause}; error is per cycle, so both must have the same, under the same names`, {
      file,
    });
  };
  if (surplus.length > 0 || (missing.length > 0 && other.registers.length === 0)) throw mismatch();

  const copy = new Rewiring(exact, other, inputs.order, pairs.held as RegisterLiteral[]);
  const ports = outputOrder.map((output) => copy.outputs[output]);
  const theirNext = copy.outputs.slice(copy.outputs.length - other.registers.length);
  const next = pairs.partners.map((theirs) =>
    theirs === undefined ? undefined : copy.invertedIf(pairs.held[theirs]?.isInverted, theirNext[theirs]),
  );
  // A register at a port that synthesis found to be a constant, or a copy of another, is put back.
  outputOrder.forEach((theirOutput, output) => {
    const ours = literalAt(exact, exact.network.outputs[output]);
    if (ours?.register === undefined || pairs.partners[ours.register] !== undefined) return;
    const theirs = literalAt(other, other.network.outputs[theirOutput]);
    if (!theirs) throw mismatch();
    const source = theirs.register === undefined ? copy.constant(false) : theirNext[theirs.register];
    next[ours.register] = copy.invertedIf(ours.isInverted !== theirs.isInverted, source);
    ports[output] = copy.signalOf(ours);
  });
  const dropped = missing.filter((register) => next[register] === undefined);
  const exactNext = dropped.length > 0 ? copy.exactNextStates() : [];
  const warnings = [
    inputs.warning ?? [],
    outputs.warning ?? [],
    pairs.warnings,
    controlWarnings(exact, other, pairs, inputs.order),
  ].flat();
  if (dropped.length > 0) {
    warnings.push(
      `this circuit has no register for ${namesIn(exact, dropped)}: their next states count as exact, and the error shows where they are read`,
    );
  }
  return {
    network: copy.finish([...ports, ...next.map((signal, register) => signal ?? exactNext[register])]),
    warnings,
  };
}

/** For comparing with a circuit whose registers another tool has cut out. */
function withRegistersAsPorts(circuit: Circuit): Circuit {
  const added = circuit.registers.flatMap(({ name }): Port[] => [
    { name, direction: "input" },
    { name: `${name}'`, direction: "output" },
  ]);
  return { ...circuit, ports: [...circuit.ports, ...added], registers: [] };
}

/** Error per cycle cannot show that two registers are clocked or reset differently. */
function controlWarnings(
  exact: Circuit,
  other: Circuit,
  pairs: RegisterPairs,
  inputs: readonly (number | undefined)[],
): string[] {
  const differing = exact.registers.filter(({ clock, reset }, register) => {
    const partner = pairs.partners[register];
    if (partner === undefined) return false;
    const theirs = other.registers[partner];
    if (clock && theirs.clock && (inputs[clock.input] !== theirs.clock.input || clock.edge !== theirs.clock.edge))
      return true;
    if (!reset || !theirs.reset) return reset !== theirs.reset;
    const value = reset.value !== pairs.held[partner]?.isInverted;
    return (
      inputs[reset.input] !== theirs.reset.input || reset.level !== theirs.reset.level || value !== theirs.reset.value
    );
  });
  if (differing.length === 0) return [];
  return [
    `the clock or asynchronous reset of ${listNames(differing.map(({ name }) => name))} differs, which the error does not show`,
  ];
}

/** A copy of the other's gates on the exact circuit's inputs. Cells stay cells, and two inverters in a row cancel. */
class Rewiring {
  readonly outputs: readonly Signal[];
  private readonly exact: Circuit;
  private readonly gates: Gate[] = [];
  /** The inverters that were added for registers. */
  private readonly added = new Set<Signal>();
  private isChanged = false;

  constructor(
    exact: Circuit,
    other: Circuit,
    inputs: readonly (number | undefined)[],
    held: readonly RegisterLiteral[],
  ) {
    this.exact = exact;
    const ourInput = new Map(inputs.map((theirs, ours) => [theirs, ours]));
    const firstState = other.network.inputCount - held.length;
    const copies = Array.from({ length: other.network.inputCount }, (_, input) =>
      input < firstState ? (ourInput.get(input) ?? this.constant(false)) : this.signalOf(held[input - firstState]),
    );
    for (const gate of other.network.gates) {
      const fanins = gate.fanins.map((fanin) => copies[fanin]);
      const cancels = fanins.length === 1 && gate.table === TABLES.not && this.added.has(fanins[0]);
      copies.push(cancels ? this.invertedIf(true, fanins[0]) : this.add({ ...gate, fanins }));
    }
    this.outputs = other.network.outputs.map((output) => copies[output]);
  }

  constant(value: boolean): Signal {
    this.isChanged = true;
    return this.add({ fanins: [], table: value ? TABLES.one : TABLES.zero });
  }

  signalOf({ register, isInverted }: RegisterLiteral): Signal {
    const { network, registers } = this.exact;
    if (register === undefined) return this.constant(isInverted);
    return this.invertedIf(isInverted, network.inputCount - registers.length + register);
  }

  invertedIf(isInverted: boolean | undefined, signal: Signal): Signal {
    if (!isInverted) return signal;
    this.isChanged = true;
    const gate: Gate | undefined = this.gates[signal - this.exact.network.inputCount];
    if (gate?.fanins.length === 0) return this.constant(gate.table === TABLES.zero);
    if (gate?.fanins.length === 1 && gate.table === TABLES.not) return gate.fanins[0];
    const inverse = this.add({ fanins: [signal], table: TABLES.not });
    this.added.add(inverse);
    return inverse;
  }

  exactNextStates(): Signal[] {
    const { network, registers } = this.exact;
    const copies = Array.from({ length: network.inputCount }, (_, input) => input);
    for (const { fanins, table } of network.gates)
      copies.push(this.add({ fanins: fanins.map((fanin) => copies[fanin]), table }));
    this.isChanged = true;
    return network.outputs.slice(network.outputs.length - registers.length).map((output) => copies[output]);
  }

  finish(outputs: readonly Signal[]): Network {
    const network = { inputCount: this.exact.network.inputCount, gates: this.gates, outputs };
    return this.isChanged ? sweep(network) : network;
  }

  private add(gate: Gate): Signal {
    return this.exact.network.inputCount + this.gates.push(gate) - 1;
  }
}
