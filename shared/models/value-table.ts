import { formatCsvRecords } from "../base/table.ts";
import { outputsFor, wordValue } from "../error/counting/witness.ts";
import { type ModelledCircuit, operandsOf, resultsOf } from "./modelled-circuit.ts";

const VECTORS_AT_ONCE = 2 ** 14;

/** CSV with a row for every input. The last operand changes fastest, so a column reshapes to `table[a][b]`. */
export function writeValueTable(modelled: ModelledCircuit): string {
  const { network } = modelled;
  const [operands, results] = [operandsOf(modelled), resultsOf(modelled)];
  const positions = operands.toReversed().flatMap((word) => word.bits);
  const vectorAt = (row: number) => {
    const vector = new Uint8Array(network.inputCount);
    for (const [rank, position] of positions.entries()) vector[position] = (row >> rank) & 1;
    return vector;
  };
  const chunks = [formatCsvRecords([[...operands, ...results].map((word) => word.name)])];
  const count = 2 ** positions.length;
  for (let first = 0; first < count; first += VECTORS_AT_ONCE) {
    const vectors = Array.from({ length: Math.min(VECTORS_AT_ONCE, count - first) }, (_, row) => vectorAt(first + row));
    const lines = outputsFor(network, vectors).map((outputs, row) => {
      const given = operands.map((word) => wordValue(word, vectors[row]));
      return `${[...given, ...results.map((word) => wordValue(word, outputs))]}\n`;
    });
    chunks.push(lines.join(""));
  }
  return chunks.join("");
}
