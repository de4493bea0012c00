// While control resets, holds or loads a data register, its next state must be exact, whatever the arithmetic does.
import { NetworkBuilder } from "../circuit/builder.ts";
import type { Register } from "../circuit/circuit.ts";
import type { Network } from "../circuit/network.ts";
import { powerUpValue, usedRegisters } from "../circuit/registers.ts";
import { provedEquivalent } from "../mapping/equivalence.ts";
import type { Scope } from "./scope.ts";

export interface Steered {
  readonly scope: Scope;
  readonly registers: readonly Register[];
  readonly keptOutputs?: readonly number[];
}

/** The network's outputs, and for each steered one its condition and the value that is due then. */
function sideBySide({ scope, registers, keptOutputs }: Steered, network: Network, onTime = network) {
  const builder = new NetworkBuilder(network.inputCount);
  const given = builder.instantiate(network, [...Array(network.inputCount).keys()]);
  const inputs = [...Array(onTime.inputCount).keys()];
  const { outputs = [], idle } = scope.steered ?? {};
  // Over runs a register may be gone. It is then not steered, and whatever copies it takes the value that it stayed at.
  const used = new Set(
    scope.cycles === undefined ? registers.keys() : usedRegisters(onTime, registers.length, keptOutputs),
  );
  const [firstState, firstNext] = [onTime.inputCount, onTime.outputs.length].map((count) => count - registers.length);
  const frameInputs = Array.from({ length: scope.frame.inputCount }, (_, input) => {
    if (input >= onTime.inputCount) return builder.constant(false);
    const register = input - firstState;
    return register < 0 || used.has(register) ? input : builder.constant(powerUpValue(registers[register]));
  });
  const due = builder.instantiate(scope.frame, frameInputs);
  const conditions = idle ? builder.instantiate(idle, inputs) : [];
  const steered = outputs
    .map((output, at) => ({ output, isIdle: conditions[at], value: due[output] }))
    .filter(({ output }) => output < firstNext || used.has(output - firstNext));
  return { builder, given, steered };
}

/** True only with a proof. A network with timing errors has further inputs, and comes with its logic `onTime`. */
export async function keepsSteering(design: Steered, network: Network, onTime?: Network): Promise<boolean> {
  if (!design.scope.steered) return true;
  const { builder, given, steered } = sideBySide(design, network, onTime);
  const [wanted, found] = [steered.map(({ value }) => value), steered.map(({ output }) => given[output])].map(
    (values) => builder.build(values.map((value, at) => builder.and(steered[at].isIdle, value))),
  );
  return provedEquivalent(wanted, found);
}

/** The network as plain logic, with the exact circuit's steering after it. */
export function withSteering(design: Steered, network: Network): Network {
  const { builder, given, steered } = sideBySide(design, network);
  for (const { output, isIdle, value } of steered) given[output] = builder.mux(isIdle, given[output], value);
  return builder.build(given);
}
