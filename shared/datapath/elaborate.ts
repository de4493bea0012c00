// A datapath as one combinational circuit.
import { NetworkBuilder, simplify } from "../circuit/builder.ts";
import type { Circuit, Port } from "../circuit/circuit.ts";
import type { Network, Signal } from "../circuit/network.ts";
import { type Datapath, type Node, variablesOf } from "./graph.ts";
import type { Units } from "./operators.ts";

/** The units wired together just as they are: quick to make, and good for simulation. */
export function wireUnits({ nodes, inputs, outputs }: Datapath, units: Units): Network {
  let inputCount = 0;
  const wires = new Map<Node, readonly Signal[]>(
    inputs.map((input) => [input, Array.from({ length: input.width }, () => inputCount++)]),
  );
  const bitsOf = (node: Node) => wires.get(node) ?? [];
  const builder = new NetworkBuilder(inputCount);
  for (const node of nodes.filter(({ operands }) => operands.length > 0)) {
    const copies = variablesOf(node).flatMap(bitsOf);
    const copyOf = (signal: Signal) => copies[signal];
    const unit = units(node);
    for (const { fanins, table } of unit.gates) copies.push(builder.verbatim({ fanins: fanins.map(copyOf), table }));
    wires.set(node, unit.outputs.map(copyOf));
  }
  return builder.build(outputs.flatMap(bitsOf));
}

/** Each input and output node is a port of its name. */
export function elaborate(datapath: Datapath, units: Units): Circuit {
  const portsOf = (nodes: readonly Node[], direction: Port["direction"]) =>
    nodes.map(({ id, width, signed }): Port => ({ name: id, direction, range: { left: width - 1, right: 0 }, signed }));
  return {
    name: datapath.graph.name,
    ports: [...portsOf(datapath.inputs, "input"), ...portsOf(datapath.outputs, "output")],
    registers: [],
    network: simplify(wireUnits(datapath, units)),
  };
}
