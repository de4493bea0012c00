import type { Signal } from "../../../circuit/network.ts";
import type { MutableNetlist } from "../state/netlist.ts";
import { TUNING } from "../tuning.ts";

/** Signals that are taken as free variables, and the gates that follow from them, each after its fanins. */
export interface Window {
  readonly variables: readonly Signal[];
  readonly gates: readonly Signal[];
}

export const MAX_VARIABLES = 12;

/** Grows backwards from some gates and some other signals, by whatever adds the fewest variables. */
export function windowAround(
  { fanins, types }: MutableNetlist,
  roots: readonly Signal[],
  others: readonly Signal[],
): Window {
  const inside = new Set(roots);
  const variables = [...new Set([...roots.flatMap((root) => fanins[root]), ...others])].filter(
    (signal) => !inside.has(signal),
  );
  const isNew = (signal: Signal) => !inside.has(signal) && !variables.includes(signal);
  while (inside.size < TUNING.divisors.maxWindowGates) {
    let best = -1;
    let fewest = MAX_VARIABLES - variables.length + 2;
    variables.forEach((signal, at) => {
      const added = types[signal] ? fanins[signal].filter(isNew).length : fewest;
      if (added < fewest) [best, fewest] = [at, added];
    });
    if (best < 0) break;
    const [gate] = variables.splice(best, 1);
    inside.add(gate);
    for (const fanin of fanins[gate]) if (isNew(fanin)) variables.push(fanin);
  }

  const gates: Signal[] = [];
  const place = (gate: Signal) => {
    if (!inside.delete(gate)) return;
    fanins[gate].forEach(place);
    gates.push(gate);
  };
  [...others, ...roots].forEach(place);
  return { variables, gates };
}

/** For each variable, its values over all minterms. */
export const VARIABLE_ROWS = Array.from({ length: MAX_VARIABLES }, (_, variable) =>
  Uint32Array.from({ length: 2 ** MAX_VARIABLES / 32 }, (_, at) =>
    variable < 5
      ? [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000][variable]
      : -((at >> (variable - 5)) & 1),
  ),
);
