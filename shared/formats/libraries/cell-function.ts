import { NetworkBuilder } from "../../circuit/builder.ts";
import type { Network, Signal } from "../../circuit/network.ts";
import { compose, MAX_FANINS, type TruthTable, variableTable } from "../../circuit/truth-table.ts";

const TOKEN = /[!'()*&+|^]|[^\s!'()*&+|^]+/g;
const NAME = /^[^!'()*&+|^]/;
const CONSTANTS = new Map(Object.entries({ "0": false, "1": true, CONST0: false, CONST1: true }));
const MAX_NESTING = 200;

/** The pins that a formula names, in order of first use. */
export function pinsIn(formula: string): string[] {
  return [...new Set(formula.match(TOKEN))].filter((token) => NAME.test(token) && !CONSTANTS.has(token));
}

/**
 * Formulas of genlib or Liberty as the outputs of a network over `pins`. From the tightest binding: `!` and a
 * trailing `'`; `^`; `*`, `&` and a mere space; `+` and `|`.
 */
export function parseFormulas(
  formulas: readonly string[],
  pins: readonly string[],
  fail: (cause: string) => never,
): Network {
  const builder = new NetworkBuilder(pins.length);
  return builder.build(formulas.map((formula) => parseFormula(formula, pins, builder, fail)));
}

/** The first output of a network with at most six inputs. */
export function tableOfLogic({ inputCount, gates, outputs }: Network): TruthTable {
  const tables = Array.from({ length: inputCount }, (_, input) => variableTable(input, inputCount));
  for (const { fanins, table } of gates) {
    const inner = fanins.map((fanin) => tables[fanin]);
    tables.push(compose(table, inner, inputCount));
  }
  return tables[outputs[0]];
}

function parseFormula(
  formula: string,
  pins: readonly string[],
  builder: NetworkBuilder,
  fail: (cause: string) => never,
): Signal {
  const tokens: string[] = formula.match(TOKEN) ?? [];
  let at = 0;
  const reject = (cause: string) => fail(`the function "${formula.trim().slice(0, 80)}" ${cause}`);
  const take = (...wanted: string[]) => wanted.includes(tokens[at]) && ++at > 0;
  const operandFollows = () => at < tokens.length && (NAME.test(tokens[at]) || "!(".includes(tokens[at]));

  const sum = (depth: number): Signal => {
    let signal = product(depth);
    while (take("+", "|")) signal = builder.or(signal, product(depth));
    return signal;
  };
  const product = (depth: number): Signal => {
    let signal = parity(depth);
    while (take("*", "&") || operandFollows()) signal = builder.and(signal, parity(depth));
    return signal;
  };
  const parity = (depth: number): Signal => {
    let signal = literal(depth);
    while (take("^")) signal = builder.xor(signal, literal(depth));
    return signal;
  };
  const literal = (depth: number): Signal => {
    if (depth > MAX_NESTING) reject(`is nested over ${MAX_NESTING} deep`);
    let signal = take("!") ? builder.not(literal(depth + 1)) : operand(depth);
    while (take("'")) signal = builder.not(signal);
    return signal;
  };
  const operand = (depth: number): Signal => {
    if (!operandFollows()) reject(at < tokens.length ? `lacks an operand before "${tokens[at]}"` : "ends too early");
    if (take("(")) {
      const inner = sum(depth + 1);
      return take(")") ? inner : reject('lacks a ")"');
    }
    const name = tokens[at++];
    if (pins.includes(name)) return pins.indexOf(name);
    return builder.constant(CONSTANTS.get(name) ?? reject(`names "${name}", which is not an input pin`));
  };

  const result = sum(0);
  return at < tokens.length ? reject(`has a stray "${tokens[at]}"`) : result;
}

/** The table of each output, if gates can stand for the cell: it has few inputs, and no two outputs are alike. */
export function tablesOfOutputs(logic: Network | undefined): TruthTable[] | undefined {
  if (!logic || logic.inputCount === 0 || logic.inputCount > MAX_FANINS || logic.outputs.length === 0) return undefined;
  const tables = logic.outputs.map((output) => tableOfLogic({ ...logic, outputs: [output] }));
  return new Set(tables).size === tables.length ? tables : undefined;
}
