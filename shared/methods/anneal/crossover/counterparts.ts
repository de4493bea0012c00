// Finds the signals that two netlists have in common, by their values on a sample.
import type { Signal } from "../../../circuit/network.ts";
import { PAGE_VECTORS, Simulator } from "../../../simulation/simulator.ts";
import { bitCount, countOnes } from "../../../simulation/vectors.ts";
import { TUNING } from "../tuning.ts";
import { type Literal, NO_COUNTERPART, type Parents } from "./parents.ts";

/** It stops counting above `most`. */
function distance(left: Uint32Array, right: Uint32Array, inversion: number, most: number): number {
  let count = 0;
  for (let at = 0; at < left.length && count <= most; at++) count += bitCount(left[at] ^ right[at] ^ -inversion);
  return count;
}

/**
 * For each node, the nearest literal of the other parent that differs from it on at most `mismatch` of the vectors in
 * `inputs`. Unless that is 0, the drivers of an output stand for each other however they differ.
 */
export function counterpartsOf(parents: Parents, inputs: readonly Uint32Array[], mismatch: number): Int32Array {
  const { leastSeen, mostOfRareValue } = TUNING.crossover;
  const simulator = new Simulator(parents.network, { vectors: PAGE_VECTORS, keepAllSignals: true });
  for (const [input, row] of inputs.entries()) simulator.inputs[input].set(row);
  simulator.run();
  // Two rows differ at least as much as the counts of their rarer values, so only neighbours in that order can match.
  const sorted = parents.nodes
    .map((node) => {
      const row = simulator.row(node);
      const ones = countOnes(row);
      return { node, row, rarer: Math.min(ones, PAGE_VECTORS - ones) };
    })
    .filter(({ rarer }) => rarer >= leastSeen)
    .sort((left, right) => left.rarer - right.rarer);
  const counterparts = new Int32Array(parents.literals.length).fill(NO_COUNTERPART);
  const distances = new Float64Array(counterparts.length).fill(Number.POSITIVE_INFINITY);
  const note = (node: Signal, literal: Literal, apart: number) => {
    if (apart < distances[node]) [counterparts[node], distances[node]] = [literal, apart];
  };
  for (const [at, { node, row, rarer }] of sorted.entries()) {
    const most = Math.min(mismatch * PAGE_VECTORS, mostOfRareValue * rarer);
    for (let next = at + 1; next < sorted.length && sorted[next].rarer <= rarer + most; next++) {
      const other = sorted[next];
      if (parents.isOfBase(other.node) === parents.isOfBase(node)) continue;
      const inversion = Number(bitCount(row[0] ^ other.row[0]) > 16);
      const apart = distance(row, other.row, inversion, most);
      if (apart > most) continue;
      note(node, 2 * other.node + inversion, apart + inversion / 2);
      note(other.node, 2 * node + inversion, apart + inversion / 2);
    }
  }
  for (const [first, second] of mismatch > 0 ? parents.outputs : []) {
    if (Math.min(first, second) >> 1 < parents.network.inputCount) continue;
    note(first >> 1, second ^ (first & 1), PAGE_VECTORS);
    note(second >> 1, first ^ (second & 1), PAGE_VECTORS);
  }
  dropInversions(parents, counterparts);
  return counterparts;
}

/**
 * One parent may compute x from y, and the other y from x. A depth-first search through fanins and their counterparts
 * drops one counterpart of each such loop, so that no child has any.
 */
function dropInversions(parents: Parents, counterparts: Int32Array): void {
  const [NEW, OPEN, DONE] = [0, 1, 2];
  const states = new Uint8Array(counterparts.length).fill(DONE, 0, parents.network.inputCount);
  const stack: { node: Signal; fanins: Literal[]; next: number; standsFor?: Signal }[] = [];
  const open = (node: Signal, standsFor?: Signal) => {
    if (states[node] === OPEN) dropLatest(standsFor);
    else if (states[node] === NEW) {
      states[node] = OPEN;
      stack.push({ node, fanins: parents.faninsOf(node), next: 0, standsFor });
    }
  };
  const dropLatest = (standsFor?: Signal) => {
    let dropped = standsFor;
    while (dropped === undefined) {
      const [frame] = stack.splice(-1);
      [states[frame.node], dropped] = [NEW, frame.standsFor];
    }
    counterparts[dropped] = NO_COUNTERPART;
  };
  for (const root of parents.nodes) {
    for (open(root); stack.length > 0; ) {
      const frame = stack[stack.length - 1];
      const step = frame.next++;
      const fanin = frame.fanins[step >> 1] >> 1;
      if (step === 2 * frame.fanins.length) states[stack.splice(-1)[0].node] = DONE;
      else if (step % 2 === 0) open(fanin);
      else if (counterparts[fanin] !== NO_COUNTERPART) open(counterparts[fanin] >> 1, fanin);
    }
  }
}
