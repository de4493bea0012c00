// AssemblyScript. Proves that a LUT keeps its function on other fanins, on every minterm of a window around both.
import { randomBlock, spend } from "./memory";
import { List, Lut, newList, newStamp, PROOF_AT } from "./network";
import { evaluate, firstMinterm, fitted, fittedMinterms, mintermTable, variableTable } from "./tables";

/** A window may pass through more variables than a proof can afford, since reconvergence narrows it again. */
const MAX_PASSING_VARIABLES = 20;
const MAX_GATES = 24;
const MAX_FAILED_PROOFS = 2;
/** A block holds all minterms of so many variables. */
const BLOCK_VARIABLES = 7;
/** A signal that both sides read is expanded as reluctantly as one that adds so many variables. */
const COMMON_PENALTY = 3;

// A signal's `mark`: which sides read it, and whether it is a gate of the window.
const OLD = 1;
const NEW = 2;
const INSIDE = 4;

let variables = changetype<List>(0);
/** By rising level. */
let gates = changetype<List>(0);
let stamp: i32 = 0;
/** The table that the last `prove` found. */
export let proved: u64 = 0;
/** Its minterms that no counterexample may change. */
let settled: u64 = 0;

export function placeProof(): void {
  variables = newList(32);
  gates = newList(MAX_GATES);
}

function reach(signals: List, sides: i32): void {
  for (let index = 0; index < signals.size; index++) {
    const signal = signals.at(index);
    if (signal.stamp !== stamp) {
      signal.stamp = stamp;
      signal.mark = 0;
      variables.push(signal);
    }
    signal.mark |= sides;
  }
}

function newFaninsOf(gate: Lut): i32 {
  let count = 0;
  for (let pin = 0; pin < gate.fanins.size; pin++) count += i32(gate.fanins.at(pin).stamp !== stamp);
  return count;
}

/** Turns the most promising variable into a gate, among those that add at most so many others. */
function expand(mostAdded: i32): bool {
  let best = -1;
  let bestScore = i32.MAX_VALUE;
  for (let index = 0; index < variables.size; index++) {
    const signal = variables.at(index);
    const added = signal.isInput ? i32.MAX_VALUE : newFaninsOf(signal);
    if (added > mostAdded) continue;
    const score = added + (signal.mark === (OLD | NEW) ? COMMON_PENALTY : 0);
    if (score > bestScore || (score === bestScore && signal.level < variables.at(best).level)) continue;
    best = index;
    bestScore = score;
  }
  spend(12 * variables.size);
  if (best < 0 || gates.size === MAX_GATES) return false;
  const gate = variables.at(best);
  variables.removeAt(best);
  reach(gate.fanins, gate.mark);
  gate.mark |= INSIDE;
  let place = gates.size++;
  for (; place > 0 && gates.at(place - 1).level > gate.level; place--) gates.set(place, gates.at(place - 1));
  gates.set(place, gate);
  return true;
}

function assign(variable: i32, values: v128): void {
  v128.store(changetype<i32>(variables.at(variable)), values, PROOF_AT);
}

/** On the variables' present block. A minterm that the signatures never showed is corrected instead of failing. */
function agrees(root: Lut, leaves: List): bool {
  spend(14 * (gates.size + 2));
  for (let index = 0; index < gates.size; index++) {
    const gate = gates.at(index);
    v128.store(changetype<i32>(gate), evaluate(gate.table, gate.fanins, PROOF_AT), PROOF_AT);
  }
  const wanted = evaluate(root.table, root.fanins, PROOF_AT);
  let wrong = v128.xor(wanted, evaluate(proved, leaves, PROOF_AT));
  while (v128.any_true(wrong)) {
    const minterm = mintermTable(firstMinterm(wrong, leaves, PROOF_AT), leaves.size);
    if (settled & minterm) return false;
    settled |= minterm;
    proved ^= minterm;
    wrong = v128.xor(wanted, evaluate(proved, leaves, PROOF_AT));
  }
  return true;
}

function agreesAtRandom(root: Lut, leaves: List): bool {
  proved = fitted;
  settled = fittedMinterms;
  spend(8 * variables.size);
  for (let variable = 0; variable < variables.size; variable++) assign(variable, randomBlock());
  return agrees(root, leaves);
}

function agreesEverywhere(root: Lut, leaves: List): bool {
  for (let variable = 0; variable < min(variables.size, BLOCK_VARIABLES); variable++) {
    assign(variable, variable < 6 ? i64x2.splat(variableTable(variable)) : i64x2(0, -1));
  }
  const blocks = 1 << max(0, variables.size - BLOCK_VARIABLES);
  // A correction may spoil blocks that have passed, so the count starts again after each.
  for (let block = 0, passed = 0; passed < blocks; block++) {
    for (let variable = BLOCK_VARIABLES; variable < variables.size; variable++) {
      assign(variable, i32x4.splat(-((block >> (variable - BLOCK_VARIABLES)) & 1)));
    }
    const before = proved;
    if (!agrees(root, leaves)) return false;
    passed = proved === before ? passed + 1 : 1;
  }
  return true;
}

/** Whether the last fitted table, perhaps corrected, gives the root's function. Leaves that table in `proved`. */
export function prove(root: Lut, leaves: List, maxVariables: i32): bool {
  stamp = newStamp();
  variables.size = 0;
  gates.size = 0;
  reach(root.fanins, OLD);
  reach(leaves, NEW);
  let failures = 0;
  do {
    if (!agreesAtRandom(root, leaves)) continue;
    // Each variable less halves the proof.
    while (variables.size > BLOCK_VARIABLES && expand(0));
    if (variables.size > maxVariables) continue;
    if (agreesEverywhere(root, leaves)) return true;
    failures++;
  } while (failures < MAX_FAILED_PROOFS && expand(MAX_PASSING_VARIABLES + 1 - variables.size));
  return false;
}
