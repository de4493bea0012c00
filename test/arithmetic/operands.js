import { bitNamesOf } from "../../shared/circuit/circuit.ts";
import { Simulator } from "../../shared/simulation/simulator.ts";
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

/** Every port's value, as a number, for every input vector. */
export function everyResult(circuit) {
  const count = 2 ** circuit.network.inputCount;
  const simulator = new Simulator(circuit.network, { vectors: Math.max(512, count) });
  simulator.inputs.forEach((row, input) => {
    for (let vector = 0; vector < count; vector++) row[vector >> 5] |= ((vector >> input) & 1) << (vector & 31);
  });
  simulator.run();
  const rows = { input: [...simulator.inputs], output: [...simulator.outputs] };
  const results = Array.from({ length: count }, () => ({}));
  for (const port of circuit.ports) {
    const own = rows[port.direction].splice(0, widthOf(port));
    const weights = own.map((_, bit) => (port.signed && bit === own.length - 1 ? -1 : 1) * 2 ** bit);
    results.forEach((result, vector) => {
      result[port.name] = own.reduce((sum, row, bit) => sum + ((row[vector >> 5] >>> vector) & 1) * weights[bit], 0);
    });
  }
  return results;
}
