// Which single LUT or cell computes a function, and what it costs.

import { permutations } from "../../base/permutations.ts";
import type { CellLibrary, Target } from "../../circuit/cell-library.ts";
import { areaShareOf, smallestCell } from "../../circuit/cells.ts";
import type { Gate, Network } from "../../circuit/network.ts";
import { compose, dependsOn, TABLES, type TruthTable, variableTable } from "../../circuit/truth-table.ts";
import { areaOf } from "../../mapping/costs.ts";
import { TUNING } from "./tuning.ts";

/** A buffer without a cell: a wire that the netlist loses when it is read out. */
export const isWire = ({ fanins, table, cell }: Gate) =>
  fanins.length === 1 && table === TABLES.buffer && cell === undefined;

export class Covers {
  private readonly target: Target;
  private readonly cellArea: number;

  /** Costs are counted in the average cell of `like`. */
  constructor(target: Target, like: Network) {
    this.target = target;
    this.cellArea = areaOf(like, target) / like.gates.length || 1;
  }

  /** The function as one gate of the target, if there is such a gate. */
  cover(logic: Gate): Gate | undefined {
    const { target } = this;
    const gate = withoutIdlePins(logic);
    const { fanins, table } = gate;
    if (target.kind === "lut") return fanins.length <= target.size ? gate : undefined;
    if (isWire(gate)) return gate;
    if (fanins.length === 0) return { ...gate, cell: smallestCell(target.library, 0, table)?.name };
    const match = matchesIn(target.library)[fanins.length].get(table);
    return match && { ...match, fanins: match.fanins.map((variable) => fanins[variable]) };
  }

  costOf(gate: Gate | undefined): number {
    if (!gate || isWire(gate)) return 0;
    if (this.target.kind === "cells") return areaShareOf(gate, this.target.library) / this.cellArea;
    return Number(gate.fanins.length > 1) + TUNING.trial.pinCost * gate.fanins.length;
  }
}

function withoutIdlePins({ fanins, table }: Gate): Gate {
  const used = fanins.filter((_, pin) => dependsOn(table, pin));
  if (used.length === fanins.length) return { fanins, table };
  let variable = 0;
  const kept = fanins.map((_, pin) => (dependsOn(table, pin) ? variableTable(variable++, used.length) : 0n));
  return { fanins: used, table: compose(table, kept, used.length) };
}

/** By size and function, the smallest cell. Its `fanins` say which variable goes to each pin. */
type Matches = readonly Map<TruthTable, Gate>[];

const knownMatches = new WeakMap<CellLibrary, Matches>();

function matchesIn(library: CellLibrary): Matches {
  const known = knownMatches.get(library);
  if (known) return known;
  const matches = Array.from({ length: 7 }, () => new Map<TruthTable, Gate>());
  for (const { inputs, table, name } of library.cells.toSorted((left, right) => left.area - right.area)) {
    const size = inputs.length;
    if (matches[size].has(table)) continue;
    for (const fanins of permutations(size)) {
      const variables = fanins.map((variable) => variableTable(variable, size));
      const permuted = compose(table, variables, size);
      if (!matches[size].has(permuted)) matches[size].set(permuted, { fanins, table, cell: name });
    }
  }
  knownMatches.set(library, matches);
  return matches;
}
