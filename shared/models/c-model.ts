import type { Word } from "../circuit/circuit.ts";
import { type Gate, sweep } from "../circuit/network.ts";
import { allOnes } from "../circuit/truth-table.ts";
import { signalNames } from "../circuit/words.ts";
import { UniqueNames } from "../formats/netlist/net-names.ts";
import { expression } from "../formats/verilog/writer.ts";
import { type ModelledCircuit, operandsOf, resultsOf } from "./modelled-circuit.ts";

const MOST_PARAMETERS = 16;
const WIDTHS = [8, 16, 32, 64];

/** Safe in an identifier, and so in a comment. */
const plain = (name: string) => name.replace(/\W+/g, "_").replace(/^_|_$/g, "") || "x";

const typeOf = ({ bits, signed }: Word) => `${signed ? "" : "u"}int${WIDTHS.find((width) => width >= bits.length)}_t`;

function gateValue({ table, fanins }: Gate, nameOf: (signal: number) => string): string {
  if (table === 0n) return "0";
  return table === allOnes(fanins.length) ? "~(uint64_t)0" : expression(table, fanins.map(nameOf));
}

/** A C99 header that needs nothing else, and compiles as C++ too. */
export function writeCModel(modelled: ModelledCircuit): string {
  const name = `approx_${plain(modelled.shell.name)}`;
  const guard = `${name.toUpperCase()}_H`;
  return `/* A bit-exact model of the approximate ${plain(modelled.shell.name)}, written by axfront. */
#ifndef ${guard}
#define ${guard}

#include <stdint.h>

${lanesFunction(modelled, name)}
${wordsFunction(modelled, name)}#endif
`;
}

function lanesFunction(modelled: ModelledCircuit, name: string): string {
  const { inputCount, gates, outputs } = sweep(modelled.network);
  const nameOf = (signal: number) => (signal < inputCount ? `in[${signal}]` : `n${signal}`);
  const legend = (direction: "input" | "output") =>
    signalNames(modelled.shell, direction)
      .map((signal, index) => `${index % 12 === 0 ? "\n *  " : ""} ${plain(signal)}`)
      .join("");
  const statements = [
    "(void)in;",
    ...gates.map((gate, index) => `const uint64_t n${inputCount + index} = ${gateValue(gate, nameOf)};`),
    ...outputs.map((signal, index) => `out[${index}] = ${nameOf(signal)};`),
  ];
  const state =
    modelled.shell.registers.length > 0 ? "\n * The registers come last: their states in, their next states out." : "";
  return `/* Evaluates 64 vectors at once: an element is one wire, and its bit v belongs to vector v.${state}
 * in:${legend("input")}
 * out:${legend("output")}
 */
static inline void ${name}_lanes(const uint64_t *in, uint64_t *out) {
  ${statements.join("\n  ")}
}
`;
}

/** Nothing where C has no type for a word, or the words are too many to pass. */
function wordsFunction(modelled: ModelledCircuit, name: string): string {
  const [operands, results] = [operandsOf(modelled), resultsOf(modelled)];
  const words = [...operands, ...results];
  if (words.length > MOST_PARAMETERS || words.some((word) => word.bits.length > 64)) return "";
  const names = new UniqueNames([]);
  const operandNames = operands.map((word) => names.fresh(`in_${plain(word.name)}`));
  const resultNames = results.map((word) => names.fresh(`out_${plain(word.name)}`));
  const returnsIt = results.length === 1;
  const parameters = [
    ...operands.map((word, index) => `${typeOf(word)} ${operandNames[index]}`),
    ...(returnsIt ? [] : results.map((word, index) => `${typeOf(word)} *${resultNames[index]}`)),
  ];
  const { inputCount, outputs } = modelled.network;
  const statements = [
    `uint64_t in[${Math.max(1, inputCount)}] = {0}, out[${outputs.length}], word;`,
    ...operands.flatMap(({ bits }, index) =>
      bits.map((bit, rank) => `in[${bit}] = (uint64_t)${operandNames[index]} >> ${rank};`),
    ),
    `${name}_lanes(in, out);`,
    ...results.flatMap((word, index) => [
      "word = 0;",
      // Subtracting the top bit's weight extends the sign.
      ...word.bits.map((bit, rank) => {
        return `word ${word.signed && rank === word.bits.length - 1 ? "-" : "+"}= (out[${bit}] & 1) << ${rank};`;
      }),
      `${returnsIt ? "return" : `*${resultNames[index]} =`} (${typeOf(word)})word;`,
    ]),
  ];
  return `static inline ${returnsIt ? typeOf(results[0]) : "void"} ${name}(${parameters.join(", ") || "void"}) {
  ${statements.join("\n  ")}
}

`;
}
