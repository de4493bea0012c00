// AssemblyScript. Annealing of a network of LUTs by moves that are proved to keep its outputs' functions.
import { placeConflicts } from "./conflicts";
import { placeDivisors } from "./divisors";
import { below, chance, nanoseconds, placeMemory, randomBlock, spend } from "./memory";
import {
  area,
  capacity,
  ceilingOf,
  connect,
  List,
  Lut,
  levelAbove,
  lutAt,
  newList,
  numberOf,
  placeNetwork,
  SIGNATURE_BYTES,
  spare,
  take,
} from "./network";
import { placeProof } from "./proof";
import { placeRedecomposition, redecompose } from "./redecompose";
import { findReaders, placeReplacement, readers } from "./replace";
import { placeResubstitution, resubstitute } from "./resubstitute";
import { mintermTable, placeTables, simulate } from "./tables";

export { setCosts } from "./network";

const MAX_ELIMINATED_READERS = 6;
/** What each reader's move may cost beyond the usual, since together they save a LUT. */
const ELIMINATION_ALLOWANCE: f32 = 2;

let leaves = changetype<List>(0);
let cursor: i32 = 0;

export function start(memoryAt: i32, signals: i32, lutSize: i32, seed: u32): void {
  placeMemory(memoryAt, seed);
  placeNetwork(signals, lutSize);
  placeTables();
  placeProof();
  placeConflicts();
  placeDivisors();
  placeReplacement();
  placeResubstitution();
  placeRedecomposition();
  leaves = newList(32);
}

/** Signals are numbered as they are added. */
export function addInput(level: i32): void {
  const input = take();
  input.isInput = true;
  input.level = level;
  for (let at: i32 = 0; at < SIGNATURE_BYTES; at += 16) v128.store(input.signature + at, randomBlock());
}

/** `fanins` is the address of `size` different signals. */
export function addLut(table: u64, fanins: i32, size: i32, level: i32): void {
  const lut = take();
  lut.table = table * mintermTable(0, size);
  lut.level = level;
  lut.deadline = i32.MAX_VALUE;
  for (let pin = 0; pin < size; pin++) {
    lut.fanins.push(lutAt(load<i32>(fanins + 4 * pin)));
    lut.fanins.at(pin).references++;
  }
  connect(lut);
  simulate(lut);
}

export function addOutput(signal: i32, deadline: i32): void {
  const lut = lutAt(signal);
  lut.isOutput = true;
  lut.references++;
  lut.deadline = min(lut.deadline, deadline);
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

/** Visits LUTs in turn until the count of work reaches `until`. Returns the number of visits. */
export function anneal(until: f64, temperature: f32, eliminationChance: f32, redecompositionChance: f32): i32 {
  let visits = 0;
  while (nanoseconds < until) {
    cursor = cursor + 1 < capacity ? cursor + 1 : 0;
    spend(3);
    const root = lutAt(cursor);
    const successor = spare();
    if (!root.isInUse || root.isInput || !successor) continue;
    visits++;
    // Levels drift, so that a signal that is too late for a LUT now may be early enough at its next visit.
    const highest = ceilingOf(root);
    const lowest = levelAbove(root.fanins);
    root.level = lowest + below(highest - lowest + 1);
    // The negative logarithm of a uniform number, to within a tenth.
    const drawn = f32(below(1 << 24)) + 1;
    const threshold = temperature * <f32>Math.LN2 * (151 - f32(reinterpret<i32>(drawn)) / 8388608);
    if (!root.isOutput && root.references <= MAX_ELIMINATED_READERS && chance(eliminationChance)) {
      eliminate(root, threshold + ELIMINATION_ALLOWANCE);
      continue;
    }
    findReaders(root);
    if (readers.size > 0 && chance(redecompositionChance)) redecompose(root, highest, successor, leaves, threshold);
    else resubstitute(root, highest, successor, threshold, root);
  }
  return visits;
}

export function workNanoseconds(): f64 {
  return nanoseconds;
}

export function lutCount(): i32 {
  return area;
}

/** Writes each signal's level (-1 if it is unused), count of fanins, table and fanins, in `stride` bytes. */
export function writeNetwork(out: i32, stride: i32): void {
  for (let signal = 0; signal < capacity; signal++, out += stride) {
    const lut = lutAt(signal);
    store<i32>(out, lut.isInUse ? lut.level : -1);
    store<i32>(out, lut.fanins.size, 4);
    store<u64>(out, lut.table, 8);
    for (let pin = 0; pin < lut.fanins.size; pin++) store<i32>(out + 4 * pin, numberOf(lut.fanins.at(pin)), 16);
  }
}
