// A design from its frame and approximate cores, without the registers that no longer do anything.
import { NetworkBuilder } from "../circuit/builder.ts";
import type { Register } from "../circuit/circuit.ts";
import { type Network, supportOf } from "../circuit/network.ts";
import { constantAt, constantStates, usedRegisters, withInputsTied } from "../circuit/registers.ts";
import { fillSites } from "../circuit/sites.ts";

/** The registers that may go, and the outputs whose logic must stay as it is. */
export interface Removal {
  readonly registers: readonly Register[];
  readonly keptOutputs?: readonly number[];
}

export interface Assembly {
  /** The whole design as plain logic. A removed register is never read, and its next state is 0. */
  readonly logic: Network;
  /** The frame that gives the same design with these cores, less what their constants and unread pins made needless. */
  readonly frame: Network;
}

/** Nothing if the cores close a combinational loop. Without `removal`, all registers stay. */
export function assemble(frame: Network, parts: readonly Network[], removal?: Removal): Assembly | undefined {
  const whole = fillSites(frame, parts);
  if (!whole) return undefined;
  const { registers = [], keptOutputs = [] } = removal ?? {};
  const tied = constantStates(whole, registers);
  // Kept logic is proved equal cycle by cycle, so it must go on reading what it read.
  for (const input of supportOf(
    whole,
    keptOutputs.map((output) => whole.outputs[output]),
  ))
    tied.delete(input);
  const folded = withInputsTied(whole, tied);
  const used = new Set(usedRegisters(folded, registers.length, keptOutputs));
  const [firstState, firstNext] = [whole.inputCount, whole.outputs.length].map((count) => count - registers.length);
  const removed = [...registers.keys()].filter((register) => !used.has(register));
  const unread = removed.map((register) => firstNext + register);
  const logic = withOutputsCleared(folded, unread);

  for (const register of removed) tied.set(firstState + register, tied.get(firstState + register) ?? false);
  let [input, output] = [whole.inputCount, whole.outputs.length];
  for (const part of parts) {
    const read = supportOf(part, part.outputs);
    for (let pin = 0; pin < part.inputCount; pin++) if (!read.has(pin)) unread.push(output + pin);
    for (const pin of part.outputs.keys()) {
      const value = constantAt(part, pin);
      if (value !== undefined) tied.set(input + pin, value);
    }
    input += part.outputs.length;
    output += part.inputCount;
  }
  return { logic, frame: withOutputsCleared(withInputsTied(frame, tied), unread) };
}

function withOutputsCleared(network: Network, outputs: readonly number[]): Network {
  if (outputs.length === 0) return network;
  const builder = new NetworkBuilder(network.inputCount);
  const signals = builder.instantiate(network, [...Array(network.inputCount).keys()]);
  for (const output of outputs) signals[output] = builder.constant(false);
  return builder.build(signals);
}
