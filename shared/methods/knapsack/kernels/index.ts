// AssemblyScript. Simulates a graph of ANDs and XORs forwards, and finds backwards where each node is observable.
import { execute } from "../../../simulation/kernels/operations";

// The codes of ../../../simulation/gate-program.ts.
const AND = 1;
const XOR = 2;

/** As ../sample.ts writes it. The fanins are addresses of rows, plus 1 for a complement. */
@unmanaged
class Gate {
  isXor: i32;
  row: i32;
  left: i32;
  right: i32;
}

/** As ../observability.ts reads it. All but `ones` count only vectors on which the node is observable. */
@unmanaged
class Counts {
  ones: i32;
  observedOnes: i32;
  observedZeros: i32;
  /** Where that fanin is the only one at 0. */
  leftDecides: i32;
  rightDecides: i32;
  unlikeTwin: i32;
  /** Given like a fanin. */
  twin: i32;
}

const GATE_BYTES = 16;
const COUNTS_BYTES = 28;

export function simulate(gates: i32, count: i32, bytes: i32): void {
  for (const end = gates + count * GATE_BYTES; gates < end; gates += GATE_BYTES) {
    const gate = changetype<Gate>(gates);
    const code = gate.isXor ? XOR : AND | ((gate.left & 1) << 2) | ((gate.right & 1) << 3);
    execute(code, gate.row, gate.left & ~1, gate.right & ~1, 0, bytes);
  }
}

function valuesOf(literal: i32, at: i32): u64 {
  return load<u64>((literal & ~1) + at) ^ <u64>-(<i64>(literal & 1));
}

function addCare(literal: i32, at: i32, care: u64): void {
  store<u64>((literal & ~1) + at, load<u64>((literal & ~1) + at) | care);
}

/**
 * A node's care set lies right after its row, and only the outputs' are set at first. A node counts as observable
 * where it is so through any one reader, which ignores that flips along two paths may cancel.
 */
export function observe(gates: i32, allCounts: i32, count: i32, bytes: i32): void {
  for (let index = count - 1; index >= 0; index--) {
    const gate = changetype<Gate>(gates + index * GATE_BYTES);
    const counts = changetype<Counts>(allCounts + index * COUNTS_BYTES);
    const always = <u64>-(<i64>gate.isXor);
    for (let at: i32 = 0; at < bytes; at += 8) {
      const values = load<u64>(gate.row + at);
      const care = load<u64>(gate.row + bytes + at);
      counts.ones += <i32>popcnt(values);
      if (!care) continue;
      store<u64>(gate.row + bytes + at, 0);
      const left = valuesOf(gate.left, at);
      const right = valuesOf(gate.right, at);
      counts.observedOnes += <i32>popcnt(care & values);
      counts.observedZeros += <i32>popcnt(care & ~values);
      counts.leftDecides += <i32>popcnt(care & right & ~left);
      counts.rightDecides += <i32>popcnt(care & left & ~right);
      counts.unlikeTwin += <i32>popcnt(care & (values ^ valuesOf(counts.twin, at)));
      addCare(gate.left, bytes + at, care & (right | always));
      addCare(gate.right, bytes + at, care & (left | always));
    }
  }
}
