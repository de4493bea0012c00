import type { Word } from "../circuit/circuit.ts";
import { type Gate, sweep } from "../circuit/network.ts";
import { allOnes } from "../circuit/truth-table.ts";
import { signalNames } from "../circuit/words.ts";
import { UniqueNames } from "../formats/netlist/net-names.ts";
import { expression } from "../formats/verilog/writer.ts";
import { operandsOf, resultsOf, type Subject } from "./subject.ts";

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
export function writeCModel(subject: Subject): string {
  const name = `approx_${plain(subject.shell.name)}`;
  const guard = `${name.toUpperCase()}_H`;
  return `/* A bit-exact model of the approximate ${plain(subject.shell.name)}, written by axfront. */
#ifndef ${guard}
#define ${guard}

#include <stdint.h>

${lanesFunction(subject, name)}
${wordsFunction(subject, name)}#endif
`;
}

function lanesFunction(subject: Subject, name: string): string {
  const { inputCount, gates, outputs } = sweep(subject.network);
  const nameOf = (signal: number) => (signal < inputCount ? `in[${signal}]` : `n${signal}`);
  const legend = (direction: "input" | "output") =>
    signalNames(subject.shell, direction)
      .map((signal, index) => `${index % 12 === 0 ? "\n *  " : ""} ${plain(signal)}`)
      .join("");
  const statements = [
    "(void)in;",
    ...gates.map((gate, index) => `const uint64_t n${inputCount + index} = ${gateValue(gate, nameOf)};`),
    ...outputs.map((signal, index) => `out[${index}] = ${nameOf(signal)};`),
  ];
  const state =
    subject.shell.registers.length > 0 ? "\n * The registers come last: their states in, their next states out." : "";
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
function wordsFunction(subject: Subject, name: string): string {
  const [operands, results] = [operandsOf(subject), resultsOf(subject)];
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
  const { inputCount, outputs } = subject.network;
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
