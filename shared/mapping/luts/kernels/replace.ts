// AssemblyScript. Making a move: a LUT gets other fanins, or gives way to another one that its readers adapt to.
import { allocate } from "./memory";
import {
  connect,
  disconnect,
  freeUnused,
  List,
  Lut,
  levelAbove,
  moveReferences,
  newList,
  SIGNATURE_BYTES,
  take,
} from "./network";
import { prove, proved } from "./proof";
import { fit, simulate } from "./tables";

export const MAX_READERS = 4;
/** The most variables of a proof. A move that saves a LUT is worth a longer one. */
const USUAL_VARIABLES = 12;
const SAVING_VARIABLES = 17;
const LIST_BYTES = 64;

/** A signature of ones. */
export let everywhere: i32 = 0;
/** Of the visited LUT, if it has few. */
export let readers = changetype<List>(0);
let newFanins: i32 = 0;
let newTables: i32 = 0;
let former = changetype<List>(0);

export function placeReplacement(): void {
  everywhere = allocate(SIGNATURE_BYTES);
  memory.fill(everywhere, 0xff, SIGNATURE_BYTES);
  readers = newList(MAX_READERS);
  former = newList(6 * MAX_READERS);
  newFanins = allocate(MAX_READERS * LIST_BYTES);
  newTables = allocate(MAX_READERS * 8);
}

/** What a reader is to read. */
export function faninsOfReader(index: i32): List {
  return changetype<List>(newFanins + index * LIST_BYTES);
}

/** Leaves none where the LUT must keep its function. */
export function findReaders(root: Lut): void {
  readers.size = 0;
  if (root.isOutput || root.references > MAX_READERS) return;
  for (let edge = root.firstEdge; edge; edge = edge.next) readers.push(edge.reader);
}

/** Each reader is to read what it does now, but for the root. */
export function keepSideFanins(root: Lut): void {
  for (let index = 0; index < readers.size; index++) {
    faninsOfReader(index).copy(readers.at(index).fanins);
    faninsOfReader(index).remove(root);
  }
}

function canRead(lut: Lut, leaves: List, costChange: f32): bool {
  const maxVariables = costChange < -0.5 ? SAVING_VARIABLES : USUAL_VARIABLES;
  return fit(leaves, lut.signature, everywhere) && prove(lut, leaves, maxVariables);
}

/** What it read before joins `former`. */
function rewire(lut: Lut, leaves: List, table: u64): void {
  moveReferences(lut.fanins, leaves);
  for (let pin = 0; pin < lut.fanins.size; pin++) former.push(lut.fanins.at(pin));
  disconnect(lut);
  lut.fanins.copy(leaves);
  lut.table = table;
  lut.level = max(lut.level, levelAbove(leaves));
  connect(lut);
}

/** Gives the root these fanins, if it provably keeps its function. */
export function replaceFanins(root: Lut, leaves: List, costChange: f32): bool {
  if (!canRead(root, leaves, costChange)) return false;
  former.size = 0;
  rewire(root, leaves, proved);
  freeUnused(former);
  return true;
}

/** The change in cost if the readers read their new fanins. */
export function costOfReaders(): f32 {
  let change: f32 = 0;
  for (let index = 0; index < readers.size; index++)
    change += moveReferences(readers.at(index).fanins, faninsOfReader(index));
  for (let index = 0; index < readers.size; index++) moveReferences(faninsOfReader(index), readers.at(index).fanins);
  return change;
}

/** Gives the readers their new fanins, the spare LUT among them, if all provably keep their functions. */
export function replaceAtReaders(successor: Lut, costChange: f32): bool {
  successor.level = levelAbove(successor.fanins);
  successor.deadline = i32.MAX_VALUE;
  simulate(successor);
  for (let index = 0; index < readers.size; index++) {
    if (!canRead(readers.at(index), faninsOfReader(index), costChange)) return false;
    store<u64>(newTables + 8 * index, proved);
  }
  connect(take());
  former.size = 0;
  for (let index = 0; index < readers.size; index++) {
    rewire(readers.at(index), faninsOfReader(index), load<u64>(newTables + 8 * index));
  }
  freeUnused(former);
  return true;
}
