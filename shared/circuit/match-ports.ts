import { InputError } from "../base/input-error.ts";
import type { Circuit, Shell } from "./circuit.ts";
import type { Network } from "./network.ts";
import { listNames, signalNames } from "./words.ts";

export interface MatchedNetwork {
  /** The other circuit's logic, with its inputs and outputs in the exact circuit's order. */
  readonly network: Network;
  readonly warnings: readonly string[];
}

/** Matches inputs, then outputs: by name where both circuits have the same names, else by position. */
export function matchPorts(exact: Shell, other: Circuit, file: string): MatchedNetwork {
  const warnings: string[] = [];
  const [inputs, outputs] = (["input", "output"] as const).map((direction) => {
    const [wanted, found] = [signalNames(exact, direction), signalNames(other, direction)];
    const missing = namesMissing(wanted, found);
    if (wanted.length !== found.length) {
      const extra = namesMissing(found, wanted);
      const detail = wanted.length > found.length ? `it lacks ${listNames(missing)}` : `it adds ${listNames(extra)}`;
      const counts = `${found.length} ${direction} bits and the exact one has ${wanted.length}`;
      throw new InputError(`the ports do not match: this circuit has ${counts}; ${detail}`, { file });
    }
    const order = orderByName(wanted, found) ?? orderByName(wanted.map(plainName), found.map(plainName));
    if (order) return order;
    const example = `${found[wanted.indexOf(missing[0])]} is taken for ${missing[0]}`;
    warnings.push(`the ${direction}s have different names and are matched by position: ${example}`);
    return wanted.map((_, position) => position);
  });
  const inputFor = new Map(inputs.map((theirs, ours) => [theirs, ours]));
  const renamed = (signal: number) => inputFor.get(signal) ?? signal;
  const { inputCount, gates } = other.network;
  const network = {
    inputCount,
    gates: gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(renamed) })),
    outputs: outputs.map((position) => renamed(other.network.outputs[position])),
  };
  return { network, warnings };
}

/** Tools write `a[3]` also as `a_3`, `a_3_` or `A(3)`. */
function plainName(name: string): string {
  return name.toLowerCase().replace(/[[(<_](\d+)[\])>_]?$/, "$1");
}

/** For each wanted name its position among those found, if all are there. A repeated name is matched in turn. */
function orderByName(wanted: readonly string[], found: readonly string[]): number[] | undefined {
  const positions = positionsByName(found);
  const order = wanted.map((name) => positions.get(name)?.shift() ?? -1);
  return order.includes(-1) ? undefined : order;
}

function namesMissing(wanted: readonly string[], found: readonly string[]): string[] {
  const positions = positionsByName(found);
  return wanted.filter((name) => positions.get(name)?.shift() === undefined);
}

function positionsByName(names: readonly string[]): Map<string, number[]> {
  const positions = new Map<string, number[]>();
  for (const [position, name] of names.entries())
    if (!positions.get(name)?.push(position)) positions.set(name, [position]);
  return positions;
}
