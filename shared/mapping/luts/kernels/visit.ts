// AssemblyScript. A visit to one LUT, and the rebuilding of a few neighbours from smaller pieces.
import { below, chance, spend } from "./memory";
import { beginTrial, ceilingOf, endTrial, List, Lut, levelAbove, newList, save, spare } from "./network";
import { redecompose } from "./redecompose";
import { findReaders, readers } from "./replace";
import { resubstitute } from "./resubstitute";

const MAX_ELIMINATED_READERS = 6;
/** What each reader's move may cost beyond the usual, since together they save a LUT. */
const ELIMINATION_ALLOWANCE: f32 = 2;

/** A rebuild begins with two LUTs and up to so many more, tries so many splits for each, and visits each so often. */
const REBUILT_SPREAD = 8;
const SPLITS = 2;
const REBUILD_ROUNDS = 2;
const MAX_REBUILT = 96;

let leaves = changetype<List>(0);
let rebuilt = changetype<List>(0);
let eliminationChance: f32 = 0;
let redecompositionChance: f32 = 0;

export function placeVisits(): void {
  leaves = newList(32);
  rebuilt = newList(MAX_REBUILT);
}

export function setChances(ofElimination: f32, ofRedecomposition: f32): void {
  eliminationChance = ofElimination;
  redecompositionChance = ofRedecomposition;
}

/** Takes a LUT's readers away one by one, until it is gone or one of them cannot do without it. */
function eliminate(lut: Lut, threshold: f32): void {
  while (lut.isInUse) {
    let edge = lut.firstEdge;
    for (let skip = below(lut.references); skip > 0; skip--) edge = edge.next;
    const reader = edge.reader;
    const successor = spare();
    findReaders(reader);
    if (!successor || !resubstitute(reader, ceilingOf(reader), successor, threshold, lut)) return;
  }
}

/** The negative logarithm of a uniform number, to within a tenth. */
function exponential(): f32 {
  const drawn = f32(below(1 << 24)) + 1;
  return <f32>Math.LN2 * (151 - f32(reinterpret<i32>(drawn)) / 8388608);
}

/** Levels drift, so that a signal that is too late for a LUT now may be early enough at its next visit. */
function drawLevel(lut: Lut, highest: i32): void {
  const lowest = levelAbove(lut.fanins);
  save(lut);
  lut.level = lowest + below(highest - lowest + 1);
}

export function visit(root: Lut, temperature: f32): void {
  const successor = spare();
  if (!successor) return;
  const highest = ceilingOf(root);
  drawLevel(root, highest);
  const threshold = temperature * exponential();
  if (!root.isOutput && root.references <= MAX_ELIMINATED_READERS && chance(eliminationChance)) {
    eliminate(root, threshold + ELIMINATION_ALLOWANCE);
    return;
  }
  findReaders(root);
  if (readers.size > 0 && chance(redecompositionChance)) redecompose(root, highest, successor, leaves, threshold);
  else resubstitute(root, highest, successor, threshold, root);
}

function include(lut: Lut): void {
  if (!lut.isInput && lut.isInUse && rebuilt.size < MAX_REBUILT) rebuilt.add(lut);
}

/** A random fanin or reader. */
function neighbourOf(lut: Lut): Lut {
  if (lut.fanins.size > 0 && chance(0.5)) return lut.fanins.at(below(lut.fanins.size));
  let chosen = lut;
  let count = 0;
  for (let edge = lut.firstEdge; edge && count < 16; edge = edge.next) if (below(++count) === 0) chosen = edge.reader;
  return chosen;
}

function split(root: Lut): void {
  const successor = spare();
  if (!successor || !root.isInUse || root.fanins.size < 3) return;
  const highest = ceilingOf(root);
  readers.size = 0;
  readers.push(root);
  if (redecompose(root, highest - 1, successor, leaves, f32.MAX_VALUE)) include(successor);
}

/**
 * Splits a few neighbours into smaller LUTs and anneals those. No single move adds a LUT, so this is how logic gets
 * into another grouping. It is undone if it ends with more LUTs.
 */
export function rebuild(centre: Lut, temperature: f32): void {
  beginTrial();
  rebuilt.size = 0;
  include(centre);
  const size = 2 + below(REBUILT_SPREAD);
  for (let tries = 0; tries < 4 * size && rebuilt.size < size; tries++) {
    const neighbour = neighbourOf(rebuilt.at(below(rebuilt.size)));
    if (neighbour.references <= MAX_ELIMINATED_READERS || chance(0.3)) include(neighbour);
  }
  spend(2000);
  for (let count = SPLITS * size; count > 0; count--) split(rebuilt.at(below(rebuilt.size)));
  for (let round = 0; round < REBUILD_ROUNDS; round++) {
    for (let index = 0; index < rebuilt.size; index++) {
      const lut = rebuilt.at(below(rebuilt.size));
      const successor = spare();
      if (lut.isInUse) visit(lut, temperature);
      if (successor) include(successor);
    }
    for (let index = rebuilt.size - 1; index >= 0; index--) if (!rebuilt.at(index).isInUse) rebuilt.removeAt(index);
  }
  endTrial();
}
