// AssemblyScript. A network of LUTs that is edited in place, and the cost that annealing lowers.
import { allocate } from "./memory";

// After a LUT's own fields come its fanins, its value on a proof's current block, an edge a fanin, and its signature.
const FANINS_AT = 64;
export const PROOF_AT = 96;
const EDGES_AT = 112;
export const SIGNATURE_AT = 192;
export const SIGNATURE_BYTES = 128;
const LUT_BYTES = 320;
const EDGE_BYTES = 12;
/** A wire or an inverter takes no LUT, but costs a little, so that its readers bypass it. */
const WIRE_COST: f32 = 0.3;

@unmanaged
export class List {
  size: i32;

  at(index: i32): Lut {
    return load<Lut>(changetype<i32>(this) + 4 * index, 4);
  }

  set(index: i32, lut: Lut): void {
    store<Lut>(changetype<i32>(this) + 4 * index, lut, 4);
  }

  push(lut: Lut): void {
    this.set(this.size++, lut);
  }

  /** Does not keep the order. */
  removeAt(index: i32): void {
    this.set(index, this.at(--this.size));
  }

  indexOf(lut: Lut): i32 {
    for (let index = 0; index < this.size; index++) if (this.at(index) === lut) return index;
    return -1;
  }

  add(lut: Lut): void {
    if (this.indexOf(lut) < 0) this.push(lut);
  }

  remove(lut: Lut): void {
    const index = this.indexOf(lut);
    if (index >= 0) this.removeAt(index);
  }

  copy(other: List): void {
    this.size = other.size;
    for (let index = 0; index < other.size; index++) this.set(index, other.at(index));
  }
}

export function newList(capacity: i32): List {
  return changetype<List>(allocate(4 + 4 * capacity));
}

/** In the list of a signal's readers, which ends at address 0. */
@unmanaged
export class Edge {
  next: Edge;
  previous: Edge;
  reader: Lut;
}

@unmanaged
export class Lut {
  /** Always of six variables; those beyond the fanins do not matter. */
  table: u64;
  /** Its readers and the outputs that it drives. */
  references: i32;
  /** Above that of each fanin. So a signal below all readers of a LUT is outside its transitive fanout. */
  level: i32;
  /** The highest level that it may take. */
  deadline: i32;
  firstEdge: Edge;
  nextFree: Lut | null;
  /** Scratch of the walk whose number is `stamp`. */
  stamp: i32;
  mark: i32;
  /** The last trial that saved it. */
  trial: i32;
  isInput: bool;
  isOutput: bool;
  isInUse: bool;

  get fanins(): List {
    return changetype<List>(changetype<i32>(this) + FANINS_AT);
  }

  get signature(): i32 {
    return changetype<i32>(this) + SIGNATURE_AT;
  }

  edge(pin: i32): Edge {
    return changetype<Edge>(changetype<i32>(this) + EDGES_AT + EDGE_BYTES * pin);
  }
}

export let lutSize: i32 = 6;
export let capacity: i32 = 0;
/** The LUTs of two or more inputs. */
export let area: i32 = 0;
let luts: i32 = 0;
let firstFree: Lut | null = null;
let stamps: i32 = 0;
/** Copies of the LUTs that the present trial has changed, each after its address. */
let journal: i32 = 0;
let journalTop: i32 = 0;
/** 0 outside a trial. */
let trial: i32 = 0;
let areaBefore: i32 = 0;
let firstFreeBefore: Lut | null = null;
let pinCost: f32 = 0;
let fanoutCost: f32 = 0;

export function placeNetwork(count: i32, size: i32): void {
  lutSize = size;
  capacity = count;
  luts = allocate(count * LUT_BYTES);
  journal = allocate(count * (LUT_BYTES + 16));
  for (let index = count - 1; index >= 0; index--) free(lutAt(index));
}

export function setCosts(ofPin: f32, ofFanout: f32): void {
  pinCost = ofPin;
  fanoutCost = ofFanout;
}

export function lutAt(index: i32): Lut {
  return changetype<Lut>(luts + index * LUT_BYTES);
}

export function numberOf(lut: Lut): i32 {
  return (changetype<i32>(lut) - luts) / LUT_BYTES;
}

export function newStamp(): i32 {
  return ++stamps;
}

export function beginTrial(): void {
  trial = newStamp();
  journalTop = journal;
  areaBefore = area;
  firstFreeBefore = firstFree;
}

/** To be called before a LUT changes. */
export function save(lut: Lut): void {
  if (trial === 0 || lut.trial === trial) return;
  lut.trial = trial;
  store<Lut>(journalTop, lut);
  copyLut(journalTop + 16, changetype<i32>(lut));
  journalTop += LUT_BYTES + 16;
}

function copyLut(to: i32, from: i32): void {
  for (let at: i32 = 0; at < LUT_BYTES; at += 16) v128.store(to + at, v128.load(from + at));
}

/** Undoes the trial if it has left more LUTs than it found. */
export function endTrial(): void {
  trial = 0;
  if (area <= areaBefore) return;
  for (let entry = journal; entry < journalTop; entry += LUT_BYTES + 16) copyLut(load<i32>(entry), entry + 16);
  area = areaBefore;
  firstFree = firstFreeBefore;
}

/** The LUT that `take` gives out next. A move is tried in it. */
export function spare(): Lut | null {
  const lut = firstFree;
  if (lut) save(lut);
  return lut;
}

export function take(): Lut {
  const lut = changetype<Lut>(firstFree);
  firstFree = lut.nextFree;
  lut.isInUse = true;
  return lut;
}

function free(lut: Lut): void {
  lut.isInUse = false;
  lut.nextFree = firstFree;
  firstFree = lut;
}

export function costOfSize(size: i32): f32 {
  return size > 1 ? 1 + pinCost * f32(size) : WIRE_COST * f32(size);
}

/** Each further reader costs less. That draws readers away from the LUTs that have few, until those can go. */
function costOfReader(lut: Lut): f32 {
  return lut.isOutput ? 0 : fanoutCost / f32(lut.references);
}

/** Counts one more reader of each, and returns the rise in cost. */
export function reference(signals: List): f32 {
  let cost: f32 = 0;
  for (let index = 0; index < signals.size; index++) {
    const lut = signals.at(index);
    if (lut.isInput) continue;
    save(lut);
    cost += lut.references > 0 ? costOfReader(lut) : costOfSize(lut.fanins.size) + reference(lut.fanins);
    lut.references++;
  }
  return cost;
}

/** Undoes `reference`, and returns the fall in cost. */
export function dereference(signals: List): f32 {
  let cost: f32 = 0;
  for (let index = 0; index < signals.size; index++) {
    const lut = signals.at(index);
    if (lut.isInput) continue;
    save(lut);
    lut.references--;
    cost += lut.references > 0 ? costOfReader(lut) : costOfSize(lut.fanins.size) + dereference(lut.fanins);
  }
  return cost;
}

/** Moves the references of a LUT from one list of fanins to another, and returns the change in cost. */
export function moveReferences(from: List, to: List): f32 {
  const added = reference(to);
  return added - dereference(from) + costOfSize(to.size) - costOfSize(from.size);
}

export function connect(lut: Lut): void {
  area += i32(lut.fanins.size > 1);
  for (let pin = 0; pin < lut.fanins.size; pin++) {
    const fanin = lut.fanins.at(pin);
    const edge = lut.edge(pin);
    const next = fanin.firstEdge;
    save(fanin);
    if (next) save(next.reader);
    edge.reader = lut;
    edge.previous = changetype<Edge>(0);
    edge.next = next;
    if (next) next.previous = edge;
    fanin.firstEdge = edge;
  }
}

export function disconnect(lut: Lut): void {
  save(lut);
  area -= i32(lut.fanins.size > 1);
  for (let pin = 0; pin < lut.fanins.size; pin++) {
    const previous = lut.edge(pin).previous;
    const next = lut.edge(pin).next;
    save(previous ? previous.reader : lut.fanins.at(pin));
    if (next) save(next.reader);
    if (previous) previous.next = next;
    else lut.fanins.at(pin).firstEdge = next;
    if (next) next.previous = previous;
  }
}

/** Frees those that have lost all references, and what only they read. */
export function freeUnused(signals: List): void {
  for (let index = 0; index < signals.size; index++) {
    const lut = signals.at(index);
    if (lut.isInput || lut.references > 0 || !lut.isInUse) continue;
    disconnect(lut);
    free(lut);
    freeUnused(lut.fanins);
  }
}

export function levelAbove(signals: List): i32 {
  let level = 0;
  for (let index = 0; index < signals.size; index++) level = max(level, signals.at(index).level + 1);
  return level;
}

/** The highest level that a LUT could take without moving its readers. */
export function ceilingOf(lut: Lut): i32 {
  let level = lut.deadline;
  for (let edge = lut.firstEdge; edge; edge = edge.next) level = min(level, edge.reader.level - 1);
  return level;
}
