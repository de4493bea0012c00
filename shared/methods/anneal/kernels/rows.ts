// AssemblyScript. Every signal's values, and trial changes to them that can be committed or dropped.
import { execute } from "../../../simulation/kernels/operations";

// A gate's record, as ../state/rows.ts writes it: counts of steps and fanins, six fanins, then five bytes a step.
const RECORD_BYTES = 256;
const FANINS_AT = 8;
const STEPS_AT = 32;
const STEP_BYTES = 5;
const RESULT_SLOT = 6;
const MAX_SLOTS = 48;
/** A journal entry: where the bytes belong, where they wait, how many they are, and whose row they are. */
const ENTRY_BYTES = 16;

let records: i32 = 0;
let rows: i32 = 0;
let stride: i32 = 0;
/** For each signal, the address of its changed values in the current pass, or 0. */
let changed: i32 = 0;
let slots: i32 = 0;
let shadows: i32 = 0;
let shadowTop: i32 = 0;
let journal: i32 = 0;
let journalTop: i32 = 0;
let passStart: i32 = 0;

export function placeRows(recordsAt: i32, rowsAt: i32, rowStride: i32, changedAt: i32): void {
  records = recordsAt;
  rows = rowsAt;
  stride = rowStride;
  changed = changedAt;
}

export function placeScratch(slotsAt: i32, scratchAt: i32, scratchStride: i32): void {
  slots = slotsAt;
  for (let slot = RESULT_SLOT + 1; slot < MAX_SLOTS; slot++)
    store<i32>(slots + 4 * slot, scratchAt + slot * scratchStride);
}

export function placeJournal(journalAt: i32, shadowsAt: i32): void {
  journal = journalTop = passStart = journalAt;
  shadows = shadowTop = shadowsAt;
}

export function rowOf(signal: i32): i32 {
  return rows + signal * stride;
}

export function changedRowOf(signal: i32): i32 {
  return load<i32>(changed + 4 * signal);
}

/** Where the next journalled bytes should be written. */
export function nextShadow(): i32 {
  return shadowTop;
}

/** Notes that the bytes at `nextShadow()` replace those at `home` on commit. They are no signal's if `signal` is -1. */
export function keepShadow(home: i32, bytes: i32, signal: i32): void {
  store<i32>(journalTop, home);
  store<i32>(journalTop, shadowTop, 4);
  store<i32>(journalTop, bytes, 8);
  store<i32>(journalTop, signal, 12);
  if (signal >= 0) store<i32>(changed + 4 * signal, shadowTop);
  journalTop += ENTRY_BYTES;
  shadowTop += bytes;
}

function endPass(): void {
  for (; passStart < journalTop; passStart += ENTRY_BYTES) {
    const signal = load<i32>(passStart, 12);
    if (signal >= 0) store<i32>(changed + 4 * signal, 0);
  }
}

export function discard(): void {
  endPass();
  placeJournal(journal, shadows);
}

export function commit(): void {
  for (let entry = journal; entry < journalTop; entry += ENTRY_BYTES) {
    const home = load<i32>(entry);
    const shadow = load<i32>(entry, 4);
    const bytes = load<i32>(entry, 8);
    for (let at: i32 = 0; at < bytes; at += 16) v128.store(home + at, v128.load(shadow + at));
  }
  discard();
}

function slotRow(step: i32): i32 {
  return load<i32>(slots + 4 * load<u8>(step));
}

/** Returns the number of steps that it took. */
function evaluate(record: i32, out: i32, offset: i32, bytes: i32): i32 {
  const faninCount = load<i32>(record, 4);
  for (let pin = 0; pin < faninCount; pin++) {
    const fanin = load<i32>(record + 4 * pin, FANINS_AT);
    const shadow = changedRowOf(fanin);
    store<i32>(slots + 4 * pin, select(shadow, rowOf(fanin) + offset, shadow !== 0));
  }
  store<i32>(slots + 4 * RESULT_SLOT, out);
  const stepCount = load<i32>(record);
  for (let step = record + STEPS_AT, left = stepCount; left > 0; left--, step += STEP_BYTES) {
    execute(load<u8>(step), slotRow(step + 1), slotRow(step + 2), slotRow(step + 3), slotRow(step + 4), bytes);
  }
  return stepCount;
}

/** Computes a gate's own row from its fanins' committed rows. */
export function simulateGate(signal: i32, offset: i32, bytes: i32): i32 {
  endPass();
  return evaluate(records + signal * RECORD_BYTES, rowOf(signal) + offset, offset, bytes);
}

function differ(left: i32, right: i32, bytes: i32): bool {
  for (const end = left + bytes; left < end; left += 32, right += 32) {
    const first = v128.xor(v128.load(left), v128.load(right));
    if (v128.any_true(v128.or(first, v128.xor(v128.load(left, 16), v128.load(right, 16))))) return true;
  }
  return false;
}

function hasChangedFanin(record: i32): bool {
  let any: i32 = 0;
  for (let pin = load<i32>(record, 4) - 1; pin >= 0; pin--) any |= changedRowOf(load<i32>(record + 4 * pin, FANINS_AT));
  return any !== 0;
}

function tryGate(signal: i32, record: i32, offset: i32, bytes: i32): i32 {
  const steps = evaluate(record, shadowTop, offset, bytes);
  const home = rowOf(signal) + offset;
  if (differ(shadowTop, home, bytes)) keepShadow(home, bytes, signal);
  return steps;
}

/**
 * Starts a pass over one range of vectors: `root` takes the values of the gate `substitute`, and the change runs
 * through `transitiveFanout`, its fan-out in topological order. Returns the steps taken, negated if `root` did not
 * change.
 */
export function propagate(
  root: i32,
  substitute: i32,
  transitiveFanout: i32,
  tfoSize: i32,
  offset: i32,
  bytes: i32,
): i32 {
  endPass();
  let steps = tryGate(root, records + substitute * RECORD_BYTES, offset, bytes);
  if (!changedRowOf(root)) return -steps;
  for (const end = transitiveFanout + 4 * tfoSize; transitiveFanout < end; transitiveFanout += 4) {
    const signal = load<i32>(transitiveFanout);
    const record = records + signal * RECORD_BYTES;
    if (hasChangedFanin(record)) steps += tryGate(signal, record, offset, bytes);
  }
  return steps;
}

export function countOnes(signal: i32, bytes: i32): i32 {
  let count: u64 = 0;
  for (let at = rowOf(signal), end = at + bytes; at < end; at += 8) count += popcnt(load<u64>(at));
  return <i32>count;
}
