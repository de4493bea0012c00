// AssemblyScript. Annealing of a network of LUTs by moves that are proved to keep its outputs' functions.
import { placeConflicts } from "./conflicts";
import { placeDivisors } from "./divisors";
import { chance, nanoseconds, placeMemory, randomBlock, spend } from "./memory";
import { area, capacity, connect, lutAt, numberOf, placeNetwork, SIGNATURE_BYTES, take } from "./network";
import { placeProof } from "./proof";
import { placeRedecomposition } from "./redecompose";
import { placeReplacement } from "./replace";
import { placeResubstitution } from "./resubstitute";
import { mintermTable, placeTables, simulate } from "./tables";

import { placeVisits, rebuild, visit } from "./visit";

export { setCosts } from "./network";
export { setChances } from "./visit";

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
  placeVisits();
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

/** Visits LUTs in turn until the count of work reaches `until`. Returns the number of visits. */
export function anneal(until: f64, temperature: f32, rebuildChance: f32): i32 {
  let visits = 0;
  while (nanoseconds < until) {
    cursor = cursor + 1 < capacity ? cursor + 1 : 0;
    spend(3);
    const root = lutAt(cursor);
    if (!root.isInUse || root.isInput) continue;
    visits++;
    if (chance(rebuildChance)) rebuild(root, temperature);
    else visit(root, temperature);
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
