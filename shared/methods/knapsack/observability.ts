// One backward pass prices a few moves for every node, as in VECBEE (Su et al., IEEE TCAD, 2022).

import type { StoredPage } from "../../error/sampling/estimate.ts";
import { PAGE_VECTORS } from "../../simulation/simulator.ts";
import { countOnes } from "../../simulation/vectors.ts";
import type { Problem } from "../method.ts";
import { type Sample, XagSimulator } from "./sample.ts";
import { TUNING } from "./tuning.ts";
import { FALSE, type Literal, type Move, TRUE, type Xag } from "./xag.ts";

export interface PricedMove extends Move {
  /** The error that it is expected to add, in the study's metric. */
  readonly error: number;
  /** The same, if every change of the node were observed. Moves that change much may unmask one another. */
  readonly unmaskedError: number;
}

// The fields of `Counts` in kernels/index.ts.
const [ONES, OBSERVED_ONES, OBSERVED_ZEROS, LEFT_DECIDES, RIGHT_DECIDES, UNLIKE_TWIN, TWIN] = [0, 1, 2, 3, 4, 5, 6];
const FIELDS = 7;
/** Every node has a row, so rows are short. */
const ROW_LENGTH = 32;
/** Signals that agree on so many elements of their rows are tried as each other's substitutes. */
const TWIN_LENGTH = 8;
/** An output that is as often wrong as right still counts this much. */
const LEAST_OUTPUT_WEIGHT = 0.01;

interface Observations {
  readonly vectors: number;
  /** By gate, not by node. */
  readonly counts: Int32Array;
  /** For each node, an earlier signal that is nearly equal, or `FALSE`. */
  readonly twins: Int32Array;
  /** For each output, the vectors on which it is wrong. */
  readonly wrong: Int32Array;
}

/** A round that takes nothing leaves the same graph to the next. */
const latest = new WeakMap<Xag, Observations>();

function observe(xag: Xag, pages: readonly StoredPage[], isRate: boolean): Observations {
  const nodes = Int32Array.from(xag.isXor, (_, node) => node);
  const simulator = new XagSimulator(xag, nodes, 8 * ROW_LENGTH, 4 * FIELDS * nodes.length);
  const counts = simulator.arena.int32s(FIELDS * simulator.gateCount);
  const inputs = Array.from({ length: xag.firstGate - 1 }, (_, input) => simulator.row(input + 1, ROW_LENGTH));
  const outputs = Array.from(xag.outputs, (node) => simulator.row(node, 2 * ROW_LENGTH));
  const wrong = new Int32Array(outputs.length);
  const spoilt = new Uint32Array(ROW_LENGTH);
  const difference = new Uint32Array(ROW_LENGTH);
  let twins: Int32Array | undefined;
  for (const page of pages) {
    for (let first = 0; first < PAGE_VECTORS / 32; first += ROW_LENGTH) {
      for (const [input, row] of inputs.entries()) row.set(page.inputs[input].subarray(first, first + ROW_LENGTH));
      simulator.run(4 * ROW_LENGTH);
      twins ??= findTwins(xag, simulator, counts);
      spoilt.fill(0);
      outputs.forEach((row, output) => {
        for (let at = 0; at < ROW_LENGTH; at++) {
          difference[at] = row[at] ^ page.exact[output][first + at];
          if (isRate) spoilt[at] |= difference[at];
        }
        if (!isRate) wrong[output] += countOnes(difference);
      });
      // Under an error rate, a vector that is wrong already costs nothing more.
      for (const row of outputs) for (let at = 0; at < ROW_LENGTH; at++) row[ROW_LENGTH + at] = ~spoilt[at];
      simulator.kernels.observe(simulator.gates.byteOffset, counts.byteOffset, simulator.gateCount, 4 * ROW_LENGTH);
    }
  }
  return { vectors: pages.length * PAGE_VECTORS, counts, twins: twins ?? nodes.fill(FALSE), wrong };
}

/** Also tells the kernels of them. */
function findTwins({ firstGate, isXor }: Xag, simulator: XagSimulator, counts: Int32Array): Int32Array {
  const memory = new Int32Array(simulator.arena.buffer);
  const earliest = new Map<number, Literal>();
  return Int32Array.from(isXor, (_, node) => {
    const row = simulator.addressOf(2 * node) / 4;
    const flip = memory[row] & 1;
    let hash = 0;
    for (let at = 0; at < TWIN_LENGTH; at++)
      hash = Math.imul(hash ^ (hash >>> 15) ^ memory[row + at] ^ -flip, 0x9e3779b1);
    const found = earliest.get(hash >> 1);
    if (found === undefined) earliest.set(hash >> 1, 2 * node + flip);
    const twin = found === undefined ? FALSE : found ^ flip;
    if (node >= firstGate) counts[FIELDS * (node - firstGate) + TWIN] = simulator.addressOf(twin);
    return twin;
  });
}

/** The error of one wrong value of each output. */
function outputWeights({ limit: { metric }, words, exact }: Problem, { wrong, vectors }: Observations): number[] {
  const count = exact.outputs.length;
  if (metric === "er") return Array(count).fill(1);
  if (metric === "nhd")
    return Array.from(wrong, (errors) => Math.max(1 - (2 * errors) / vectors, LEAST_OUTPUT_WEIGHT) / count);
  const weights = Array<number>(count).fill(0);
  const power = metric === "mse" || metric === "variance" ? 2 : 1;
  for (const { bits } of words) {
    bits.forEach((output, bit) => {
      weights[output] = Math.min(2 ** (power * (metric === "nmed" ? bit - bits.length : bit)), 1e300);
    });
  }
  return weights;
}

/** For each gate: both constants, an AND's fanins, and a signal that is nearly equal; those up to `maxError`. */
export function priceMoves(
  xag: Xag,
  problem: Problem,
  sample: Sample,
  maxError: number,
  alongOnePath: boolean,
): PricedMove[] {
  const { firstGate, fanins, isXor, outputs } = xag;
  const unseen = TUNING.unseenCount;
  const isRate = problem.limit.metric === "er";
  const known = latest.get(xag);
  const observations = known ?? observe(xag, sample.pages, isRate);
  latest.set(xag, observations);
  sample.work += isXor.length * (TUNING.work.pricing + (known ? 0 : sample.pages.length * TUNING.work.backwardPage));
  const { vectors, counts, twins } = observations;
  const chanceOf = (literal: Literal) => {
    const node = literal >> 1;
    const ones =
      node === 0
        ? 0
        : node < firstGate
          ? 0.5
          : (counts[FIELDS * (node - firstGate) + ONES] + unseen) / (vectors + 2 * unseen);
    return literal & 1 ? 1 - ones : ones;
  };
  // The mean error of a flip. It follows the worst reader, since in an adder the flips along several paths are one.
  const sensitivities = new Float64Array(isXor.length);
  for (const [output, weight] of outputWeights(problem, observations).entries())
    sensitivities[outputs[output]] = weight;
  const moves: PricedMove[] = [];
  for (let node = isXor.length - 1; node >= firstGate; node--) {
    const at = FIELDS * (node - firstGate);
    const observed = counts[at + OBSERVED_ONES] + counts[at + OBSERVED_ZEROS];
    const sensitivity = Math.max(sensitivities[node], isRate && !alongOnePath ? observed / vectors : 0);
    // One made-up observation lets the estimate fall below what the sample can resolve, but never to 0.
    const errorOf = (count: number, chance: number) => (sensitivity * (count + chance)) / (observed + 1);
    const offer = (literal: Literal, count: number, chance: number) => {
      const error = errorOf(count, chance);
      const unmaskedError = isRate ? chance : errorOf(Math.min(chance * vectors, observed), chance);
      if (error <= maxError) moves.push({ node, literal, error, unmaskedError });
    };
    const one = chanceOf(2 * node);
    offer(FALSE, counts[at + OBSERVED_ONES], one);
    offer(TRUE, counts[at + OBSERVED_ZEROS], 1 - one);
    if (twins[node] > TRUE) offer(twins[node], counts[at + UNLIKE_TWIN], (counts[at + UNLIKE_TWIN] + unseen) / vectors);
    for (let pin = 0; pin < 2; pin++) {
      const [fanin, other] = [fanins[2 * node + pin], fanins[2 * node + 1 - pin]];
      const decides = counts[at + (pin ? RIGHT_DECIDES : LEFT_DECIDES)];
      const passed = isXor[node] ? sensitivity : errorOf(decides + counts[at + OBSERVED_ONES], chanceOf(other));
      sensitivities[fanin >> 1] = Math.max(sensitivities[fanin >> 1], passed);
      if (!isXor[node] && fanin > TRUE && other > TRUE)
        offer(other, decides, Math.max(chanceOf(other) - one, unseen / vectors));
    }
  }
  return moves;
}
