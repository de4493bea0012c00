// AssemblyScript. Moves the border between a LUT and its readers. The LUT takes whatever function tells apart the
// vectors that the readers' other fanins do not: the freedom of SPFDs (Yamashita, Sawada and Nagoya, ICCAD 1996).
import { Conflicts, findConflicts, MASK_BYTES, newConflicts } from "./conflicts";
import { allocate, below, chance, spend } from "./memory";
import { List, Lut, lutSize, SIGNATURE_AT } from "./network";
import {
  costOfReaders,
  everywhere,
  faninsOfReader,
  keepSideFanins,
  MAX_READERS,
  readers,
  replaceAtReaders,
} from "./replace";
import { looseIndex } from "./resubstitute";
import { completed, firstMinterm, mintermTable } from "./tables";

const TRIES = 6;

let conflicts = changetype<Conflicts>(0);
/** The conflicts of all readers that the new function does not solve yet: each a mask, then its target's address. */
let open: i32 = 0;
let openEnd: i32 = 0;
const OPEN_BYTES = 80;
/** The vectors on which the new function is decided, and its values there. */
let decided: i32 = 0;
let values: i32 = 0;
let table: u64 = 0;
let decidedMinterms: u64 = 0;

export function placeRedecomposition(): void {
  conflicts = newConflicts();
  open = allocate(32 * MAX_READERS * OPEN_BYTES);
  decided = allocate(MASK_BYTES);
  values = allocate(MASK_BYTES);
}

/** A fanin moves from the LUT up to its readers. */
function pushUp(leaves: List): void {
  if (leaves.size === 0) return;
  const index = below(leaves.size);
  for (let reader = 0; reader < readers.size; reader++) faninsOfReader(reader).add(leaves.at(index));
  if (chance(0.9)) leaves.removeAt(index);
}

/** A fanin of a reader moves down into the LUT, as itself or as its own fanins. */
function pullDown(leaves: List, highest: i32): void {
  const side = faninsOfReader(below(readers.size));
  if (side.size === 0) return;
  const signal = side.at(looseIndex(side));
  if (signal.level >= highest) return;
  if (signal.isInput || leaves.size > lutSize || chance(0.7)) leaves.add(signal);
  else for (let pin = 0; pin < signal.fanins.size; pin++) leaves.add(signal.fanins.at(pin));
  if (chance(0.8)) for (let reader = 0; reader < readers.size; reader++) faninsOfReader(reader).remove(signal);
}

/** Says whether the new fanins fit into LUTs. */
function drawFanins(root: Lut, highest: i32, leaves: List): bool {
  leaves.copy(root.fanins);
  keepSideFanins(root);
  const isSplit = readers.at(0) === root;
  if (isSplit) leaves.size = 0;
  const pulls = isSplit ? 2 + below(3) : below(3);
  const pushes = isSplit ? 0 : pulls === 0 ? 1 + below(2) : below(3);
  for (let count = 0; count < pulls; count++) pullDown(leaves, highest);
  for (let count = 0; count < pushes; count++) pushUp(leaves);
  if (leaves.size > 0 && chance(0.2)) leaves.removeAt(below(leaves.size));
  spend(150);
  for (let reader = 0; reader < readers.size; reader++) if (faninsOfReader(reader).size >= lutSize) return false;
  return leaves.size <= lutSize && !(isSplit && (leaves.size < 2 || faninsOfReader(0).size + 1 >= root.fanins.size));
}

function decide(leaves: List, minterm: i32, isOne: bool): void {
  spend(40);
  decidedMinterms |= mintermTable(minterm, leaves.size);
  if (isOne) table |= mintermTable(minterm, leaves.size);
  for (let at: i32 = 0; at < MASK_BYTES; at += 16) {
    let vectors = i32x4.splat(-1);
    for (let pin = 0; pin < leaves.size; pin++) {
      vectors = v128.and(
        vectors,
        v128.xor(v128.load(leaves.at(pin).signature + at), i32x4.splat(((minterm >> pin) & 1) - 1)),
      );
    }
    v128.store(decided + at, v128.or(v128.load(decided + at), vectors));
    if (isOne) v128.store(values + at, v128.or(v128.load(values + at), vectors));
  }
}

// How the decided values stand to a conflict's target.
const EQUAL = 1;
const OPPOSITE = 2;

function relationTo(conflict: i32): i32 {
  const target = load<i32>(conflict + MASK_BYTES);
  let equal = i32x4.splat(0);
  let opposite = i32x4.splat(0);
  for (let at: i32 = 0; at < MASK_BYTES; at += 16) {
    const vectors = v128.and(v128.load(conflict + at), v128.load(decided + at));
    const difference = v128.xor(v128.load(values + at), v128.load(target + at));
    equal = v128.or(equal, v128.andnot(vectors, difference));
    opposite = v128.or(opposite, v128.and(vectors, difference));
  }
  spend(8);
  return (v128.any_true(equal) ? EQUAL : 0) | (v128.any_true(opposite) ? OPPOSITE : 0);
}

/** Makes the function follow the target, or its complement, on all of a conflict. Says whether it can. */
function solve(conflict: i32, relation: i32, leaves: List): bool {
  const target = load<i32>(conflict + MASK_BYTES);
  for (let at: i32 = 0; at < MASK_BYTES; at += 16) {
    const wanted = v128.xor(v128.load(target + at), i32x4.splat(relation === OPPOSITE ? -1 : 0));
    let left = v128.andnot(v128.load(conflict + at), v128.load(decided + at));
    while (v128.any_true(left)) {
      const ones = v128.and(left, wanted);
      const isOne = v128.any_true(ones);
      decide(leaves, firstMinterm(isOne ? ones : left, leaves, SIGNATURE_AT + at), isOne);
      left = v128.andnot(left, v128.load(decided + at));
    }
  }
  return relationTo(conflict) !== (EQUAL | OPPOSITE);
}

function listConflicts(): void {
  openEnd = open;
  for (let reader = 0; reader < readers.size; reader++) {
    findConflicts(conflicts, faninsOfReader(reader), readers.at(reader).signature, everywhere);
    for (let index = 0; index < conflicts.count; index++, openEnd += OPEN_BYTES) {
      for (let at: i32 = 0; at < MASK_BYTES; at += 16) v128.store(openEnd + at, v128.load(conflicts.mask(index) + at));
      store<i32>(openEnd + MASK_BYTES, conflicts.target);
    }
  }
}

/** Two-colours the minterms of the leaves, going on from the conflicts that are partly decided. Leaves `table`. */
function findFunction(leaves: List): bool {
  table = 0;
  decidedMinterms = 0;
  memory.fill(decided, 0, MASK_BYTES);
  memory.fill(values, 0, MASK_BYTES);
  while (openEnd > open) {
    let next = open;
    let relation = relationTo(next);
    while (relation === 0 && next + OPEN_BYTES < openEnd) {
      next += OPEN_BYTES;
      relation = relationTo(next);
    }
    if (relation === 0) relation = chance(0.5) ? EQUAL : OPPOSITE;
    if (relation === (EQUAL | OPPOSITE) || !solve(next, relation, leaves)) return false;
    openEnd -= OPEN_BYTES;
    for (let at: i32 = 0; at < OPEN_BYTES; at += 16) v128.store(next + at, v128.load(openEnd + at));
  }
  return true;
}

/**
 * With the root as its own only reader, it splits a new LUT off the root.
 * Makes the first move that it finds and that changes the cost by less than `threshold`. */
export function redecompose(root: Lut, highest: i32, successor: Lut, leaves: List, threshold: f32): bool {
  for (let tries = 0; tries < TRIES; tries++) {
    if (!drawFanins(root, highest, leaves)) continue;
    listConflicts();
    if (!findFunction(leaves)) continue;
    successor.fanins.copy(leaves);
    successor.table = completed(table, decidedMinterms);
    for (let reader = 0; reader < readers.size; reader++) faninsOfReader(reader).push(successor);
    const change = costOfReaders();
    if (change <= threshold && replaceAtReaders(successor, change)) return true;
  }
  return false;
}
