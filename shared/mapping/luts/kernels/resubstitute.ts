// AssemblyScript. Resubstitution: the root keeps some of its fanins, and one or two divisors take the others' place.
import { Conflicts, findConflicts, newConflicts } from "./conflicts";
import { divisors, findDivisors } from "./divisors";
import { allocate, below, chance, spend, uniform } from "./memory";
import { List, Lut, lutSize, moveReferences, newList, SIGNATURE_AT, SIGNATURE_BYTES } from "./network";
import { faninsOfReader, keepSideFanins, readers, replaceAtReaders, replaceFanins } from "./replace";
import { evaluate, fit, fitted, flipVariable } from "./tables";

const BASES = 4;
/** The first divisors of a pair that are tried with each base. */
const PAIR_TRIES = 6;
/** The chance that a base looks through one more fanin to that one's own. */
const EXPAND_CHANCE: f32 = 0.4;
/** Added to costs at random, so that ties fall differently each time. */
const JITTER: f32 = 0.05;

const FAILURE_BITS = 14;

/** Hashes of the replacements that failed. One that only seems to save would else be chosen at every visit. */
let failures: i32 = 0;
let care: i32 = 0;
/** What the root must stop reading; or else the root itself. */
let avoided = changetype<Lut>(0);
let base = changetype<List>(0);
let best = changetype<List>(0);
let bestChange: f32 = 0;
let bestScore: f32 = 0;
let ofBase = changetype<Conflicts>(0);
let ofPair = changetype<Conflicts>(0);

export function placeResubstitution(): void {
  care = allocate(SIGNATURE_BYTES);
  failures = allocate(4 << FAILURE_BITS);
  base = newList(32);
  best = newList(6);
  ofBase = newConflicts();
  ofPair = newConflicts();
}

/** The vectors on which some reader depends on the root. */
function findCare(root: Lut): void {
  memory.fill(care, readers.size === 0 ? 0xff : 0, SIGNATURE_BYTES);
  spend(120 * readers.size);
  for (let index = 0; index < readers.size; index++) {
    const reader = readers.at(index);
    const difference = reader.table ^ flipVariable(reader.table, reader.fanins.indexOf(root));
    for (let at: i32 = 0; at < SIGNATURE_BYTES; at += 16) {
      v128.store(care + at, v128.or(v128.load(care + at), evaluate(difference, reader.fanins, SIGNATURE_AT + at)));
    }
  }
}

/** Of two, the one that is nearer to losing all its readers. */
export function looseIndex(signals: List): i32 {
  const first = below(signals.size);
  const second = below(signals.size);
  return signals.at(first).isInput || signals.at(second).references < signals.at(first).references ? second : first;
}

function lookThrough(gate: Lut): void {
  base.remove(gate);
  for (let pin = 0; pin < gate.fanins.size; pin++) base.add(gate.fanins.at(pin));
}

function drawBase(root: Lut, round: i32): void {
  base.copy(root.fanins);
  let mayDrop = true;
  if (avoided !== root) {
    if (round & 1) base.remove(avoided);
    else lookThrough(avoided);
    mayDrop = round > 1 && chance(0.7);
  }
  while (base.size > 0 && base.size <= lutSize + 1 && chance(EXPAND_CHANCE)) {
    const gate = base.at(looseIndex(base));
    if (gate.isInput) break;
    lookThrough(gate);
    mayDrop = chance(0.5);
  }
  base.remove(avoided);
  while (base.size > lutSize) base.removeAt(below(base.size));
  for (; mayDrop && base.size > 0; mayDrop = chance(0.4)) base.removeAt(looseIndex(base));
}

function isPresent(root: Lut): bool {
  if (base.size !== root.fanins.size) return false;
  for (let pin = 0; pin < base.size; pin++) if (root.fanins.indexOf(base.at(pin)) < 0) return false;
  return true;
}

function hashOf(root: Lut, leaves: List): u32 {
  let hash = changetype<u32>(root) ^ u32(root.table) ^ u32(root.table >> 32);
  for (let index = 0; index < leaves.size; index++)
    hash += rotl<u32>(changetype<u32>(leaves.at(index)) * 0x2c1b3c6d, 13) * 0x297a2d39;
  return hash * 0x61c88647;
}

function failureSlot(hash: u32): i32 {
  return failures + 4 * (hash >> (32 - FAILURE_BITS));
}

function considerBase(root: Lut): void {
  const hash = hashOf(root, base);
  if (load<u32>(failureSlot(hash)) === hash || isPresent(root)) return;
  spend(150);
  const change = moveReferences(root.fanins, base);
  moveReferences(base, root.fanins);
  const score = change + JITTER * uniform();
  if (score >= bestScore) return;
  best.copy(base);
  bestChange = change;
  bestScore = score;
}

function completeByOne(root: Lut, conflicts: Conflicts): void {
  spend(7 * divisors.size);
  for (let index = 0; index < divisors.size; index++) {
    if (!conflicts.areSolvedBy(divisors.at(index))) continue;
    base.push(divisors.at(index));
    considerBase(root);
    base.size--;
  }
}

function complete(root: Lut): void {
  findConflicts(ofBase, base, root.signature, care);
  if (ofBase.count === 0) considerBase(root);
  if (ofBase.count === 0 || base.size === lutSize) return;
  completeByOne(root, ofBase);
  for (let tries = 0; tries < PAIR_TRIES && base.size + 2 <= lutSize && divisors.size > 0; tries++) {
    const first = divisors.at(below(divisors.size));
    if (base.indexOf(first) >= 0) continue;
    ofPair.split(ofBase, first);
    if (ofPair.count === 0) continue;
    base.push(first);
    completeByOne(root, ofPair);
    base.size--;
  }
}

/** Makes the best move that it finds that does not read `without`, if it changes the cost by less than `threshold`. */
export function resubstitute(root: Lut, highest: i32, successor: Lut, threshold: f32, without: Lut): bool {
  avoided = without;
  findDivisors(root, highest);
  divisors.remove(without);
  findCare(root);
  bestScore = f32.MAX_VALUE;
  bestChange = f32.MAX_VALUE;
  for (let round = 0; round < BASES; round++) {
    drawBase(root, round);
    complete(root);
  }
  if (bestChange > threshold) return false;
  if (replaceFanins(root, best, bestChange) || replaceOnCare(root, successor)) return true;
  const hash = hashOf(root, best);
  store<u32>(failureSlot(hash), hash);
  return false;
}

/** The root's function may change where no reader depends on it. */
function replaceOnCare(root: Lut, successor: Lut): bool {
  if (readers.size === 0 || !fit(best, root.signature, care)) return false;
  successor.fanins.copy(best);
  successor.table = fitted;
  keepSideFanins(root);
  for (let index = 0; index < readers.size; index++) faninsOfReader(index).push(successor);
  return replaceAtReaders(successor, bestChange);
}
