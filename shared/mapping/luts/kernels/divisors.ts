// AssemblyScript. The signals near a LUT that it could read without a loop.
import { below, spend } from "./memory";
import { List, Lut, newList, newStamp } from "./network";

const MAX_DIVISORS = 64;
/** The first ones come from the fanin cone. */
const MAX_CONE_DIVISORS = 28;
const MAX_EDGES = 400;
const MAX_EDGES_OF_ONE = 72;
/** In `mark`, which otherwise counts a signal's fanins among the divisors. */
const TAKEN = 100;

export let divisors = changetype<List>(0);
let stamp: i32 = 0;
let ceiling: i32 = 0;

export function placeDivisors(): void {
  divisors = newList(MAX_DIVISORS);
}

function offer(signal: Lut): void {
  const isTaken = signal.stamp === stamp && signal.mark >= TAKEN;
  if (isTaken || signal.level >= ceiling || divisors.size === MAX_DIVISORS) return;
  signal.stamp = stamp;
  signal.mark = TAKEN;
  divisors.push(signal);
}

function offerFanins(gate: Lut): void {
  for (let pin = 0; pin < gate.fanins.size; pin++) offer(gate.fanins.at(pin));
}

/** `highest` is the highest level that the root may take. */
export function findDivisors(root: Lut, highest: i32): void {
  stamp = newStamp();
  ceiling = highest;
  divisors.size = 0;
  root.stamp = stamp;
  root.mark = TAKEN;
  offerFanins(root);
  const fanins = divisors.size;
  for (let step = 0, first = below(max(fanins, 1)); step < fanins && divisors.size < MAX_CONE_DIVISORS; step++) {
    offerFanins(divisors.at((first + step) % fanins));
  }
  for (let next = fanins; next < divisors.size && divisors.size < MAX_CONE_DIVISORS / 2; next++) {
    offerFanins(divisors.at(next));
  }
  // A sibling is a divisor once it reads two others.
  let edges = 0;
  for (let next = 0; next < divisors.size && divisors.size < MAX_DIVISORS && edges < MAX_EDGES; next++) {
    const last = edges + MAX_EDGES_OF_ONE;
    for (let edge = divisors.at(next).firstEdge; edge && edges < last; edge = edge.next, edges++) {
      const reader = edge.reader;
      if (reader.stamp !== stamp) {
        reader.stamp = stamp;
        reader.mark = 0;
      }
      if (++reader.mark >= min(2, reader.fanins.size)) offer(reader);
    }
  }
  for (let edge = root.firstEdge; edge && divisors.size < MAX_DIVISORS; edge = edge.next) offerFanins(edge.reader);
  spend(300 + 6 * edges);
}
