// What the registers of a cut network read and hold.
import { NetworkBuilder } from "./builder.ts";
import type { Circuit, Register } from "./circuit.ts";
import { driverOf, type Network, type Signal, signalCount, sweep } from "./network.ts";
import { TABLES } from "./truth-table.ts";

/** What a register is taken to hold before any clock edge. */
export const powerUpValue = ({ initial, reset }: Register) => initial ?? reset?.value ?? false;

/** For each signal, whether these outputs depend on it, in their cycle or through registers. */
export function sequentialFanin(network: Network, registerCount: number, outputs: Iterable<number>): Uint8Array {
  const firstState = network.inputCount - registerCount;
  const firstNext = network.outputs.length - registerCount;
  const isRead = new Uint8Array(signalCount(network));
  const pending = Array.from(outputs, (output) => network.outputs[output]);
  for (let signal = pending.pop(); signal !== undefined; signal = pending.pop()) {
    if (isRead[signal]) continue;
    isRead[signal] = 1;
    if (signal >= network.inputCount) pending.push(...network.gates[signal - network.inputCount].fanins);
    else if (signal >= firstState) pending.push(network.outputs[firstNext + signal - firstState]);
  }
  return isRead;
}

/** For each output, whether it depends on these signals, in their cycle or through registers. */
export function sequentialFanout(network: Network, registerCount: number, signals: Iterable<Signal>): boolean[] {
  const readers = Array.from({ length: signalCount(network) }, (): Signal[] => []);
  network.gates.forEach(({ fanins }, gate) => {
    for (const fanin of fanins) readers[fanin].push(network.inputCount + gate);
  });
  for (let back = 1; back <= registerCount; back++)
    readers[network.outputs[network.outputs.length - back]].push(network.inputCount - back);
  const reached = new Set(signals);
  for (const signal of reached) for (const reader of readers[signal]) reached.add(reader);
  return network.outputs.map((signal) => reached.has(signal));
}

/** The registers that the other outputs, or the `kept` ones, depend on. A kept next state counts as its register. */
export function usedRegisters(network: Network, registerCount: number, kept: readonly number[] = []): number[] {
  const firstNext = network.outputs.length - registerCount;
  const isRead = sequentialFanin(network, registerCount, [...Array(firstNext).keys(), ...kept]);
  const isKept = new Set(kept);
  return [...Array(registerCount).keys()].filter(
    (register) => isRead[network.inputCount - registerCount + register] || isKept.has(firstNext + register),
  );
}

/** The network of these registers alone. It must read no other. */
export function withRegisters(network: Network, registerCount: number, used: readonly number[]): Network {
  const firstState = network.inputCount - registerCount;
  const firstNext = network.outputs.length - registerCount;
  const outputs = [...network.outputs.slice(0, firstNext), ...used.map((at) => network.outputs[firstNext + at])];
  const swept = sweep({ ...network, outputs });
  const places = new Map(used.map((register, place) => [firstState + register, firstState + place]));
  const gone = registerCount - used.length;
  const moved = (signal: Signal) => (signal < network.inputCount ? (places.get(signal) ?? signal) : signal - gone);
  return {
    inputCount: network.inputCount - gone,
    gates: swept.gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(moved) })),
    outputs: swept.outputs.map(moved),
  };
}

export function withoutUnusedRegisters(circuit: Circuit, kept?: readonly number[]): Circuit {
  const { network, registers } = circuit;
  const used = usedRegisters(network, registers.length, kept);
  if (used.length === registers.length) return circuit;
  return {
    ...circuit,
    registers: used.map((register) => registers[register]),
    network: withRegisters(network, registers.length, used),
  };
}

/** The network as plain logic, with some inputs replaced by constants. */
export function withInputsTied(network: Network, values: ReadonlyMap<number, boolean>): Network {
  const builder = new NetworkBuilder(network.inputCount);
  const inputs = Array.from({ length: network.inputCount }, (_, input) => {
    const value = values.get(input);
    return value === undefined ? input : builder.constant(value);
  });
  return builder.build(builder.instantiate(network, inputs));
}

/** The value of an output that a constant gate drives. */
export function constantAt(network: Network, output: number): boolean | undefined {
  const gate = driverOf(network, network.outputs[output]);
  return gate?.fanins.length === 0 ? gate.table !== TABLES.zero : undefined;
}

const UNKNOWN = 2;

/**
 * The states that never leave their power-up value, by input, whatever the ports do. All are assumed constant at first,
 * and those that three-valued simulation contradicts are dropped until none is.
 */
export function constantStates(network: Network, registers: readonly Register[]): Map<number, boolean> {
  const firstState = network.inputCount - registers.length;
  const firstNext = network.outputs.length - registers.length;
  const values = new Uint8Array(signalCount(network)).fill(UNKNOWN);
  const constants = new Map<number, boolean>();
  registers.forEach((register, at) => {
    const value = powerUpValue(register);
    if ((register.reset?.value ?? value) === value) constants.set(firstState + at, value);
  });
  for (let before = -1; before !== constants.size; ) {
    before = constants.size;
    values.fill(UNKNOWN, 0, network.inputCount);
    for (const [input, value] of constants) values[input] = Number(value);
    network.gates.forEach(({ fanins, table }, gate) => {
      values[network.inputCount + gate] = ternaryValue(fanins, table, values);
    });
    for (const [input, value] of constants)
      if (values[network.outputs[firstNext + input - firstState]] !== Number(value)) constants.delete(input);
  }
  return constants;
}

function ternaryValue(fanins: readonly Signal[], table: bigint, values: Uint8Array): number {
  let [known, free] = [0, 0];
  fanins.forEach((fanin, pin) => {
    if (values[fanin] === UNKNOWN) free |= 1 << pin;
    else known |= values[fanin] << pin;
  });
  if (free > 0 && free === 2 ** fanins.length - 1) return UNKNOWN;
  const valueAt = (minterm: number) => Number((table >> BigInt(minterm)) & 1n);
  for (let some = free; some > 0; some = (some - 1) & free)
    if (valueAt(known | some) !== valueAt(known)) return UNKNOWN;
  return valueAt(known);
}
