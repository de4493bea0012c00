// The operators that the search may put at each node.

import { InputError } from "../../base/input-error.ts";
import type { Network } from "../../circuit/network.ts";
import { GENERATED } from "../../datapath/choices.ts";
import { type Datapath, isArithmetic, type Node } from "../../datapath/graph.ts";
import { buildUnit, EXACT, type StoredOperators, unitKey } from "../../datapath/operators.ts";
import { TUNING } from "./tuning.ts";

/** From the most exact down, so that neighbours in the list are alike. */
function generatedFor({ op, width }: Node): string[] {
  const levels = TUNING.operators.lowBits.filter((bits) => bits < width - 2);
  if (op === "mul") return levels.flatMap((bits) => [`mul-t${bits}-variable`, `mul-t${bits}-mean`, `mul-t${bits}`]);
  return [
    ...TUNING.operators.lookBacks.filter((bits) => bits < width - 2).map((bits) => `aca-k${bits}`),
    ...levels.flatMap((bits) => [`loa-m${bits}`, `ama-m${bits}-type5`, `trunc-m${bits}`]),
  ];
}

/** An operator that the graph names stays. Otherwise the first is `exact`; not all of the others need fit. */
export function namesFor(node: Node, operators: readonly string[]): string[] {
  if (!isArithmetic(node)) return node.operands.length > 0 ? [EXACT] : [];
  if (node.operator !== undefined) return [node.operator];
  return [...new Set([EXACT, ...operators.flatMap((name) => (name === GENERATED ? generatedFor(node) : name))])];
}

function unitOrFault(node: Node, name: string, stored: StoredOperators): Network | InputError {
  try {
    return buildUnit(node, name, stored);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** The logic of every operator at every node that it fits, by `unitKey`. */
export function buildUnits({ nodes }: Datapath, operators: readonly string[], stored: StoredOperators) {
  const wanted = nodes.flatMap((node) =>
    namesFor(node, operators).map((name) => [unitKey(node, name), { node, name }] as const),
  );
  const units = new Map<string, Network>();
  for (const [key, { node, name }] of new Map(wanted)) {
    const unit = unitOrFault(node, name, stored);
    if (!(unit instanceof InputError)) units.set(key, unit);
  }
  return units;
}

/** Refuses a search with no node to change, or with an operator that fits nowhere. */
export function checkOperators({ nodes }: Datapath, operators: readonly string[], stored: StoredOperators): void {
  const open = nodes.filter((node) => namesFor(node, operators).length > 1);
  if (open.length === 0)
    throw new InputError("there is nothing to choose: no adder or multiplier has a second operator");
  for (const name of operators.filter((operator) => operator !== GENERATED)) {
    // The nodes of the operator's own kind tell best what is wrong.
    const isMultiplier = stored[name]?.kind === "mul" || /^(gen:)?mul/i.test(name);
    const likely = open.find(({ op }) => (op === "mul") === isMultiplier) ?? open[0];
    const fault = unitOrFault(likely, name, stored);
    if (fault instanceof InputError && open.every((node) => unitOrFault(node, name, stored) instanceof InputError)) {
      throw new InputError(`an operator fits no node; ${fault.message}`);
    }
  }
}
