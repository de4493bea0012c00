import type { Random } from "../../../base/random.ts";
import type { Signal } from "../../../circuit/network.ts";
import {
  applyTable,
  type Binding,
  type Bindings,
  inverse,
  LEAF_TABLES,
  normalised,
} from "../../../mapping/adders/bindings.ts";
import { probabilityOf } from "../../../mapping/power.ts";
import type { Activity } from "../state/activity.ts";
import type { MutableNetlist, Rewrite } from "../state/netlist.ts";
import { TUNING } from "../tuning.ts";
import { type CutCone, coneOf, randomCuts, sourcesOf } from "./cut-cone.ts";
import type { GateType, Structure } from "./gate-types.ts";
import type { MatchLibrary } from "./match-library.ts";

/** Two supergates of three cells and their inverters, or a cell with an inverter at each pin. */
const MAX_NEW_GATES = 8;

export interface RewriteMove extends Rewrite {
  readonly costChange: number;
}

/**
 * Builds a sum and its carry anew, which no move at one gate can do. It makes an adder cell of gates, breaks one into
 * gates, or turns it round: other pins, another size, or all inputs and outputs inverted. No function changes.
 */
export class AdderRewriting {
  private readonly netlist: MutableNetlist;
  private readonly matchLibrary: MatchLibrary;
  private readonly bindings: Bindings;
  private readonly random: Random;
  private readonly activity?: Activity;

  constructor(
    netlist: MutableNetlist,
    matchLibrary: MatchLibrary,
    bindings: Bindings,
    random: Random,
    activity?: Activity,
  ) {
    this.netlist = netlist;
    this.matchLibrary = matchLibrary;
    this.bindings = bindings;
    this.random = random;
    this.activity = activity;
  }

  /** The cheapest of a few ways. */
  propose(root: Signal): RewriteMove | undefined {
    const { netlist, random } = this;
    if (netlist.free.length < MAX_NEW_GATES) return undefined;
    const isCell = netlist.isOfAdder(root);
    const cuts = isCell ? [sourcesOf(netlist, netlist.fanins[root])] : randomCuts(netlist, root, random).reverse();
    for (const leaves of cuts) {
      if (leaves.length > LEAF_TABLES.length) continue;
      const cone = coneOf(netlist, leaves);
      const functions = this.functionsIn(cone, root);
      if (!functions || (functions.length < 2 && !isCell)) continue;
      const site = new Site(netlist, cone, functions);
      const bindings = this.bindings.get(functions[0])?.get(functions[1]) ?? [];
      const drafts = Array.from({ length: Math.min(bindings.length, TUNING.adders.bindings) }, () =>
        this.draftOf(site).withCell(random.pick(bindings)),
      );
      if (isCell) drafts.push(this.draftOf(site).withGates(random));
      return drafts.reduce(
        (best, move) => (move && (!best || move.costChange < best.costChange) ? move : best),
        undefined,
      );
    }
    return undefined;
  }

  private draftOf(site: Site): Draft {
    return new Draft(this.netlist, this.matchLibrary, site, this.activity);
  }

  /** The root's normalised function, and that of its sibling or of a gate that could be. Both use every leaf. */
  private functionsIn({ leaves, tables }: CutCone, root: Signal): number[] | undefined {
    const usesAll = (table: number) =>
      leaves.length > 1 && leaves.every((_, at) => ((table >> (1 << at)) ^ table) & inverse(LEAF_TABLES[at]));
    const own = normalised(tables.get(root) ?? 0);
    if (!usesAll(own)) return undefined;
    const sibling = normalised(tables.get(this.netlist.siblings[root]) ?? 0);
    if (usesAll(sibling) && sibling !== own) return [own, sibling];
    const partners = [...tables.values()]
      .map(normalised)
      .filter((table) => this.bindings.get(own)?.has(table) && usesAll(table));
    return partners.length > 0 ? [own, this.random.pick(partners)] : [own];
  }
}

/** The gates of a cone that have the functions, in either polarity, and what goes with them. */
class Site {
  readonly cone: CutCone;
  /** Those of them that something else reads. */
  readonly targets: Signal[] = [];
  readonly freed = new Set<Signal>();
  readonly saving: number;

  constructor(netlist: MutableNetlist, cone: CutCone, functions: readonly number[]) {
    const { freed } = this;
    this.cone = cone;
    for (const [gate, table] of [...cone.tables].slice(cone.leaves.length).reverse()) {
      const isRead = netlist.fanouts[gate].some((reader) => !freed.has(reader));
      const isReplaced = functions.includes(normalised(table));
      if (isReplaced || !isRead) freed.add(gate);
      if (isReplaced && isRead) this.targets.push(gate);
    }
    this.saving = [...freed].reduce((sum, gate) => sum + netlist.savingOf(gate, freed), 0);
  }
}

/** New gates for a site. They take the numbers that the netlist gives out next. */
class Draft {
  private readonly netlist: MutableNetlist;
  private readonly matchLibrary: MatchLibrary;
  private readonly site: Site;
  private readonly activity?: Activity;
  private readonly gates: { type: GateType; fanins: readonly Signal[] }[] = [];
  private readonly tables = new Map<Signal, number>();
  private readonly byTable = new Map<number, Signal>();
  private cost = 0;

  constructor(netlist: MutableNetlist, matchLibrary: MatchLibrary, site: Site, activity?: Activity) {
    this.netlist = netlist;
    this.matchLibrary = matchLibrary;
    this.site = site;
    this.activity = activity;
    for (const [at, leaf] of site.cone.leaves.entries()) this.note(leaf, LEAF_TABLES[at]);
  }

  withCell({ cell, leaves, inverted, tables }: Binding): RewriteMove | undefined {
    const fanins = leaves.map((leaf) =>
      (inverted >> leaf) & 1 ? this.invertedLeaf(leaf) : this.site.cone.leaves[leaf],
    );
    const wanted = this.wantedTables().map(normalised);
    const used = cell.outputs.filter((_, output) => wanted.includes(normalised(tables[output])));
    for (const { table } of used) {
      const type = this.matchLibrary.typeOf({ fanins, table, cell: cell.name });
      this.add(used.length > 1 ? (type.paired ?? type) : type, fanins);
    }
    return this.finish();
  }

  withGates(random: Random): RewriteMove | undefined {
    const { leaves } = this.site.cone;
    const build = ({ type, pins }: Structure): Signal =>
      this.add(
        type,
        pins.map((pin) => (typeof pin === "number" ? leaves[pin] : build(pin))),
      );
    for (const table of this.wantedTables()) {
      if (this.byTable.has(table) || this.byTable.has(inverse(table))) continue;
      const match = this.matchLibrary.matchFor(table, leaves.length);
      if (!match) return undefined;
      build(random.pick(match.structures));
    }
    return this.finish();
  }

  private wantedTables(): number[] {
    return this.site.targets.map((target) => this.site.cone.tables.get(target) ?? 0);
  }

  private finish(): RewriteMove {
    const { targets, saving } = this.site;
    const replaced = this.wantedTables().map((table, at) => [targets[at], this.signalFor(table)] as const);
    return { gates: this.gates, replaced, costChange: this.cost - saving };
  }

  /** An inverter that the leaf already has is used again. */
  private invertedLeaf(leaf: number): Signal {
    const { cone, freed } = this.site;
    const table = inverse(LEAF_TABLES[leaf]);
    const isInverter = (gate: Signal) => this.netlist.fanins[gate].length === 1 && cone.tables.get(gate) === table;
    const present = this.netlist.fanouts[cone.leaves[leaf]].find(isInverter);
    if (present === undefined) return this.signalFor(table);
    if (freed.has(present)) this.cost += this.netlist.costs[present];
    return this.note(present, table);
  }

  /** The function or its complement must be there. */
  private signalFor(table: number): Signal {
    return this.byTable.get(table) ?? this.add(this.matchLibrary.inverter, [this.byTable.get(inverse(table)) ?? 0]);
  }

  private add(type: GateType, fanins: readonly Signal[]): Signal {
    const { free } = this.netlist;
    const operands = fanins.map((fanin) => this.tables.get(fanin) ?? 0);
    const table = applyTable(type.table, operands);
    const { activity } = this;
    if (activity) {
      const ones = this.site.cone.leaves.map((leaf) => activity.probabilityOf(leaf));
      const [one, ...faninOnes] = [table, ...operands].map((each) => probabilityOf(BigInt(each), ones));
      this.cost += activity.costOfGate(type, fanins, one, faninOnes);
    } else this.cost += type.cost;
    return this.note(free[free.length - this.gates.push({ type, fanins })], table);
  }

  private note(signal: Signal, table: number): Signal {
    this.tables.set(signal, table);
    this.byTable.set(table, signal);
    return signal;
  }
}
