import { bitNamesOf } from "../../shared/circuit/circuit.ts";
import { bitsOf, evaluate, numberOf } from "../support/networks.js";

const portsOf = (circuit, direction) => circuit.ports.filter((port) => port.direction === direction);
const widthOf = (port) => bitNamesOf(port).length;
const read = (port, bits) => (port.signed ? BigInt.asIntN(bits.length, numberOf(bits)) : numberOf(bits));

export function randomOperands(circuit, random) {
  return portsOf(circuit, "input").map((port) => {
    const bits = bitNamesOf(port).map(() => random.below(2));
    return read(port, bits);
  });
}

/** The value of each output port, given one number for each input port. */
export function compute(circuit, ...operands) {
  const inputs = portsOf(circuit, "input").flatMap((port, index) => bitsOf(operands[index], widthOf(port)));
  const outputs = evaluate(circuit.network, inputs);
  return Object.fromEntries(
    portsOf(circuit, "output").map((port) => [port.name, read(port, outputs.splice(0, widthOf(port)))]),
  );
}
