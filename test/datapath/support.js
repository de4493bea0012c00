import { builtInGraph } from "../../shared/datapath/built-in.ts";
import { simulateColumns } from "../../shared/datapath/columns.ts";
import { wireUnits } from "../../shared/datapath/elaborate.ts";
import { datapathOf } from "../../shared/datapath/graph.ts";
import { unitsOf } from "../../shared/datapath/operators.ts";
import { withOperators } from "../../shared/study/setup/load-datapath.ts";

export const builtIn = (name, operators = {}) => datapathOf(withOperators(builtInGraph(name), operators));

export const input = (id, width = 8, signed = false) => ({ id, op: "input", width, signed });
export const constant = (id, value) => ({ id, op: "const", value });
export const node = (id, op, operands, rest) => ({ id, op, in: operands, ...rest });

/** By default the last node is the output. */
export const graphOf = (nodes, outputs = [nodes.at(-1).id]) => datapathOf({ nodes, outputs });

/** From a list of input values for each vector to a list of output values for each, through the gates. */
export function throughGates(datapath, vectors, stored) {
  const columns = datapath.inputs.map((format, index) => ({ ...format, at: (vector) => vectors[vector][index] }));
  const results = simulateColumns(wireUnits(datapath, unitsOf(stored)), columns, datapath.outputs, vectors.length);
  return vectors.map((_, vector) => results.map((values) => values[vector]));
}

/** Every fourth value is an end of its range. */
export function randomVectors({ inputs }, count, random) {
  const draw = ({ least, most, width }) =>
    random.chance(0.25) ? random.pick([least, most]) : least + (random.seed() % 2 ** width);
  return Array.from({ length: count }, () => inputs.map(draw));
}
