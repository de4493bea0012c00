// Proves that a replacement changes its gate only where the gates that follow cannot tell.
import type { Signal } from "../../../circuit/network.ts";
import { evaluateSteps } from "../../../simulation/gate-program.ts";
import type { MutableNetlist } from "../state/netlist.ts";
import type { Substitution } from "../state/simulated-netlist.ts";
import { TUNING } from "../tuning.ts";
import type { GateType, Structure } from "./gate-types.ts";
import { MAX_VARIABLES, VARIABLE_ROWS, windowAround } from "./window.ts";

/** The root and its fanout up to so many levels, unless a level would make them too many or need too many variables. */
function* fanoutWindows(netlist: MutableNetlist, root: Signal, leaves: readonly Signal[]): Generator<Signal[]> {
  const { levels, maxGates } = TUNING.divisors.fanoutWindow;
  const roots = [root];
  for (let level = 0, first = 0; level < levels; level++) {
    const readers = roots.slice(first).flatMap((gate) => netlist.fanouts[gate]);
    first = roots.length;
    for (const reader of readers) if (!roots.includes(reader) && !netlist.isOutput(reader)) roots.push(reader);
    if (roots.length === first || roots.length > maxGates) return;
    const read = new Set([...roots.flatMap((gate) => netlist.fanins[gate]), ...leaves]);
    if ([...read].filter((signal) => !roots.includes(signal)).length > MAX_VARIABLES) return;
    yield [...roots];
  }
}

/** True only if, on every minterm of a window, no gate changes that is read from outside it. */
export function isUnobservable(netlist: MutableNetlist, root: Signal, { structure, leaves }: Substitution): boolean {
  if (netlist.isOutput(root) || netlist.outputUses[root] > 0) return false;
  const { types, fanins, fanouts } = netlist;
  for (const roots of fanoutWindows(netlist, root, leaves)) {
    const { variables, gates } = windowAround(netlist, roots, leaves);
    const length = Math.max(1, 2 ** variables.length / 32);
    const before = new Map<Signal, Uint32Array>(variables.map((signal, variable) => [signal, VARIABLE_ROWS[variable]]));
    const after = new Map<Signal, Uint32Array>();
    const rowBefore = (signal: Signal) => before.get(signal) as Uint32Array;
    const rowOf = ({ type, pins }: Structure): Uint32Array =>
      evaluateSteps(
        type.program,
        pins.map((pin) => (typeof pin === "number" ? rowBefore(leaves[pin]) : rowOf(pin))),
        length,
      );
    const isHidden = gates.every((gate) => {
      const { program } = types[gate] as GateType;
      const row = evaluateSteps(program, fanins[gate].map(rowBefore), length);
      before.set(gate, row);
      if (gate !== root && !fanins[gate].some((fanin) => after.has(fanin))) return true;
      const changed =
        gate === root
          ? rowOf(structure)
          : evaluateSteps(
              program,
              fanins[gate].map((fanin) => after.get(fanin) ?? rowBefore(fanin)),
              length,
            );
      if (changed.every((values, at) => values === row[at])) return true;
      after.set(gate, changed);
      return fanouts[gate].every((reader) => gates.includes(reader));
    });
    if (isHidden) return true;
  }
  return false;
}
