import { TUNING } from "../tuning.ts";
import type { GateType, Match, Structure } from "./gate-types.ts";

export const MAX_SUPERGATE_INPUTS = 4;
const SAME_COST = 1e-6;

/** A leaf or a gate, with its function of four leaves. */
interface Term {
  readonly pin: number | Structure;
  readonly table: number;
  readonly cost: number;
}

const LEAVES: readonly Term[] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00].map((table, pin) => ({ pin, table, cost: 0 }));

function dependsOnLeaf(table: number, leaf: number): boolean {
  return (((table >> (1 << leaf)) ^ table) & ~LEAVES[leaf].table & 0xffff) !== 0;
}

function apply(table: number, operands: readonly Term[], count = operands.length): number {
  if (count === 0) return table & 1 ? 0xffff : 0;
  const select = operands[count - 1].table;
  const high = apply(table >> (1 << (count - 1)), operands, count - 1);
  return (high & select) | (apply(table, operands, count - 1) & ~select);
}

/** Calls back with each way of putting different leaves on the pins that `operands` leaves open. */
function fillPins(operands: readonly (Term | undefined)[], use: (filled: readonly Term[]) => void): void {
  const open = operands.indexOf(undefined);
  if (open < 0) use(operands.filter((operand) => operand !== undefined));
  else for (const leaf of LEAVES) if (!operands.includes(leaf)) fillPins(operands.with(open, leaf), use);
}

/** The cheapest cell for each function; among equals, the fastest. */
function distinctCells(types: readonly GateType[]): GateType[] {
  const slowest = (type: GateType) => Math.max(...type.delays);
  const ranked = types.toSorted((left, right) => right.cost - left.cost || slowest(right) - slowest(left));
  const best = new Map(ranked.map((type) => [`${type.delays.length}:${type.table}`, type]));
  best.delete("1:2");
  return [...best.values()].filter((type) => type.delays.length <= MAX_SUPERGATE_INPUTS);
}

/** A cell with one pin open: the cost without that pin's term, and the functions when the pin is 0 and 1. */
interface Socket {
  readonly type: GateType;
  readonly operands: readonly Term[];
  readonly pin: number;
  readonly cost: number;
  readonly low: number;
  readonly high: number;
}

const [ZERO, ONE] = [0, 0xffff].map((table): Term => ({ pin: 0, table, cost: 0 }));

function socketOf(type: GateType, operands: readonly Term[], pin: number): Socket {
  const [low, high] = [ZERO, ONE].map((constant) => apply(Number(type.table), operands.with(pin, constant)));
  const cost = operands.reduce((sum, operand, at) => (at === pin ? sum : sum + operand.cost), type.cost);
  return { type, operands, pin, cost, low, high };
}

/** A way to build a function, and the one that was found before it. */
interface Way {
  readonly socket: Socket;
  readonly term: Term;
  readonly earlier?: Way;
}

function leavesOf(structure: Structure): number[] {
  return structure.pins.flatMap((pin) => (typeof pin === "number" ? [pin] : leavesOf(pin)));
}

/** The cheapest ways to one function. A search asks for few of the thousands, so their structures are built late. */
class Supergate implements Match {
  /** Over all four leaves. */
  readonly wholeTable: number;
  readonly size: number;
  cost = Number.POSITIVE_INFINITY;
  private latest: Way | undefined;
  private built: Structure[] | undefined;

  constructor(wholeTable: number) {
    this.wholeTable = wholeTable;
    let size = MAX_SUPERGATE_INPUTS;
    while (size > 0 && !dependsOnLeaf(wholeTable, size - 1)) size--;
    this.size = size;
  }

  get table(): number {
    return this.wholeTable & ((1 << (1 << this.size)) - 1);
  }

  /** A match of n leaves uses all of the first n, and is more than a wire. */
  get isMatch(): boolean {
    const { wholeTable, size } = this;
    for (let leaf = 0; leaf < size; leaf++) if (!dependsOnLeaf(wholeTable, leaf)) return false;
    return wholeTable !== LEAVES[0].table && (size === MAX_SUPERGATE_INPUTS || this.structures.length > 0);
  }

  get structures(): Structure[] {
    this.built ??= this.distinctStructures().filter((each) => leavesOf(each).every((leaf) => leaf < this.size));
    return this.built;
  }

  add(socket: Socket, term: Term): void {
    const cost = socket.cost + term.cost;
    if (cost > this.cost + SAME_COST) return;
    const isCheaper = cost < this.cost - SAME_COST;
    this.latest = { socket, term, earlier: isCheaper ? undefined : this.latest };
    if (isCheaper) this.cost = cost;
  }

  /** Structures that differ only in the order of pins offer the search no new inner signal. */
  distinctStructures(): Structure[] {
    const ways: Way[] = [];
    for (let way = this.latest; way; way = way.earlier) ways.push(way);
    const byForm = new Map<string, Structure>();
    for (const { socket, term } of ways.reverse()) {
      if (byForm.size === TUNING.resubstitution.maxStructures) break;
      const operands = socket.operands.with(socket.pin, term);
      const form = `${operands.map((operand) => operand.table).sort()}`;
      if (!byForm.has(form)) byForm.set(form, { type: socket.type, pins: operands.map((operand) => operand.pin) });
    }
    return [...byForm.values()];
  }
}

/** Supergates by number of leaves: the functions of one or two cells, or of a two-input cell fed by two others. */
export function enumerateSupergates(types: readonly GateType[]): Match[][] {
  const cells = distinctCells(types);
  const supergates: Supergate[] = [];
  /** By function: its place among the supergates, counted from 1. */
  const places = new Int32Array(2 ** 16);
  const plug = (socket: Socket, term: Term) => {
    const table = (socket.high & term.table) | (socket.low & ~term.table);
    places[table] ||= supergates.push(new Supergate(table));
    supergates[places[table] - 1].add(socket, term);
  };
  const openPins = (cell: GateType) => cell.delays.map((): Term | undefined => undefined);
  for (const cell of cells) fillPins(openPins(cell), (operands) => plug(socketOf(cell, operands, 0), operands[0]));
  const gates = supergates.map(
    (gate): Term => ({ pin: gate.distinctStructures()[0], table: gate.wholeTable, cost: gate.cost }),
  );
  for (const cell of cells) {
    const distinct = new Map<string, Socket>();
    const keep = (socket: Socket) => {
      const form = `${socket.low} ${socket.high}`;
      if (!distinct.has(form)) distinct.set(form, socket);
    };
    for (let pin = 0; pin < cell.delays.length; pin++) {
      fillPins(openPins(cell).with(pin, ZERO), (operands) => keep(socketOf(cell, operands, pin)));
    }
    const sockets = [...distinct.values()];
    const isSymmetric = ((cell.table >> 1n) & 1n) === ((cell.table >> 2n) & 1n);
    for (const [place, inner] of gates.entries()) {
      for (let at = 0; at < sockets.length; at++) plug(sockets[at], inner);
      if (cell.delays.length !== 2) continue;
      const second = socketOf(cell, [inner, ZERO], 1);
      for (let at = isSymmetric ? place : 0; at < gates.length; at++) plug(second, gates[at]);
    }
  }

  const matches = Array.from({ length: MAX_SUPERGATE_INPUTS + 1 }, (): Match[] => []);
  for (const supergate of supergates) if (supergate.isMatch) matches[supergate.size].push(supergate);
  return matches.map((list) => list.sort((left, right) => left.cost - right.cost));
}
