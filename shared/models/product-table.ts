// A circuit of two operands as the table of results that neural-network emulators look up.
import type { Word } from "../circuit/circuit.ts";
import { outputsFor, wordValue } from "../error/counting/witness.ts";
import type { TableFormat } from "./kinds.ts";
import { type ModelledCircuit, operandsOf, resultsOf } from "./modelled-circuit.ts";

type ProductFormat = Exclude<TableFormat, "csv">;
type Ports = Pick<ModelledCircuit, "shell" | "words">;

const NPY_MAGIC = [0x93, ...Buffer.from("NUMPY"), 1, 0];
/** NumPy pads its header so that the data is aligned. */
const NPY_ALIGNMENT = 64;

const shapeOf = (words: readonly Word[]) =>
  words.length > 4
    ? `${words.length} words`
    : words.map(({ name, bits }) => `${name} (${bits.length} bits)`).join(", ");

/** Why the circuit has no table in this format, if so. */
export function unsupportedTableReason(format: ProductFormat, ports: Ports): string | undefined {
  const [operands, results] = [operandsOf(ports), resultsOf(ports)];
  const shape = `this circuit has ${shapeOf(operands)} in, and ${shapeOf(results)} out`;
  if (operands.length !== 2 || results.length !== 1 || results[0].bits.length > 63)
    return `a table in ${format} format needs two operands and one result of at most 63 bits, and ${shape}; csv takes any`;
  if (format === "npy") return undefined;
  const reader = format === "bin" ? "TFApprox" : "AdaPT";
  if (operands.some(({ bits }) => bits.length !== 8) || results[0].bits.length > 16)
    return `${reader} reads two operands of 8 bits and a result of at most 16, and ${shape}; npy takes other widths`;
  if (format === "adapt" && ![...operands, ...results].every(({ signed }) => signed))
    return "AdaPT reads signed operands and results, and this study's are unsigned; explore a signed circuit, such as gen:mul8s, or use bin or npy";
  return undefined;
}

/** A row for each bit pattern of the first operand, and a column for each of the second. */
function rowsOf(modelled: ModelledCircuit): bigint[][] {
  const { network } = modelled;
  const [[first, second], [result]] = [operandsOf(modelled), resultsOf(modelled)];
  const width = 2 ** second.bits.length;
  const positions = [...second.bits, ...first.bits];
  const vectors = Array.from({ length: 2 ** positions.length }, (_, index) => {
    const vector = new Uint8Array(network.inputCount);
    for (const [rank, position] of positions.entries()) vector[position] = (index >> rank) & 1;
    return vector;
  });
  const values = outputsFor(network, vectors).map((outputs) => wordValue(result, outputs));
  return Array.from({ length: values.length / width }, (_, row) => values.slice(row * width, (row + 1) * width));
}

/** Little-endian, and in two's complement. */
function packed(rows: readonly bigint[][], bytesEach: number): Buffer {
  const values = rows.flat();
  const bytes = Buffer.alloc(bytesEach * values.length + 8);
  // Each write's spare high bytes are overwritten by the next.
  for (const [index, value] of values.entries()) bytes.writeBigInt64LE(value, bytesEach * index);
  return bytes.subarray(0, -8);
}

function npyOf(rows: readonly bigint[][], { bits, signed }: Word): Uint8Array {
  const bytesEach = bits.length + Number(!signed) <= 32 ? 4 : 8;
  const fields = `{'descr': '<i${bytesEach}', 'fortran_order': False, 'shape': (${rows.length}, ${rows[0].length}), }`;
  const before = NPY_MAGIC.length + 2;
  const length = NPY_ALIGNMENT * Math.ceil((before + fields.length + 1) / NPY_ALIGNMENT) - before;
  const start = Buffer.from([...NPY_MAGIC, length & 0xff, length >> 8]);
  return Buffer.concat([start, Buffer.from(`${fields.padEnd(length - 1)}\n`), packed(rows, bytesEach)]);
}

export function writeProductTable(format: ProductFormat, modelled: ModelledCircuit): string | Uint8Array {
  const rows = rowsOf(modelled);
  if (format === "npy") return npyOf(rows, resultsOf(modelled)[0]);
  if (format === "bin") return packed(rows, 2);
  return `#include <stdint.h>\n\nconst int16_t lut [256][256] = {\n${rows.map((row) => `{${row.join(", ")}}`).join(",\n")}\n};\n`;
}
