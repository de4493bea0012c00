// Where no range can be proved, this looks for errors that are too rare for a sample and large enough to matter.
import { sumOf } from "../../base/numbers.ts";
import { Random } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import { listedPages } from "../../simulation/vectors.ts";
import type { InputVector } from "../counting/totals.ts";
import { pairOf } from "../exact/miter.ts";
import { attempt, ProverLimit } from "../exact/prover-limit.ts";
import type { Metric, Reference, Witness } from "../metrics.ts";
import { directedPages } from "../sampling/directed-vectors.ts";
import { CubeGrower, isInCube } from "./cubes.ts";
import { MAX_PROVED_GATES } from "./error-ranges.ts";
import { activateRareSignals, smallExactResults } from "./rare-signals.ts";
import { VectorErrors } from "./vector-errors.ts";

const WORK = { solver: 60, cubes: 150, leastCubePages: 40 };
const DIRECTED_PAGES = 32;
/** From each page, the worst vector of each so many. */
const WITNESS_STRIDE = 1024;
const MAX_CUBES = 12;
const WITNESSES_PER_CUBE = 3;

export interface Tail {
  /** An estimate from below of what the errors above the threshold add to the mean. */
  readonly share: number;
  /** Those that add most come first. */
  readonly witnesses: readonly Witness[];
}

/** Inputs that are worth trying for a huge error. They serve every metric. */
export function suspectInputs({ exact, words }: Reference, network: Network, seed: number): InputVector[] {
  if (exact.gates.length + network.gates.length > MAX_PROVED_GATES) return [];
  const pair = pairOf(exact, network);
  return [
    ...activateRareSignals(pair, new Random(seed), new ProverLimit(WORK.solver)),
    ...smallExactResults(pair, words, new ProverLimit(WORK.solver / 2)),
  ];
}

/** `threshold` is what a vector must count to be beyond the sample. Directed vectors are tried beside `suspects`. */
export function huntTail(
  reference: Reference,
  network: Network,
  metric: Metric,
  { threshold, suspects, seed }: { threshold: number; suspects: readonly InputVector[]; seed: number },
): Tail {
  const random = new Random(seed);
  const simulator = new VectorErrors(reference, network, metric);
  const found: Witness[] = [];
  const collect = (count: number, stride: number) => {
    const errors = simulator.evaluate();
    for (let first = 0; first < count; first += stride) {
      let worst = first;
      for (let vector = first; vector < Math.min(first + stride, count); vector++) {
        if (errors[vector] > errors[worst]) worst = vector;
      }
      if (errors[worst] > threshold) found.push({ input: simulator.inputAt(worst), error: errors[worst] });
    }
  };
  for (const { count } of listedPages(simulator, suspects)) collect(count, 1);
  const directed = { pages: DIRECTED_PAGES, seed: random.seed() };
  for (const { count } of directedPages(simulator, reference.operands ?? [], directed)) collect(count, WITNESS_STRIDE);

  const limit = new ProverLimit(Math.max(WORK.cubes, WORK.leastCubePages * simulator.work));
  const grower = new CubeGrower(simulator, threshold, random, limit);
  const unseen = found.filter(({ input, error }) => error * simulator.likelihoodOf(input) > threshold);
  // The largest first, and then at random, since the largest are much alike.
  const [largest, ...others] = unseen.sort((left, right) => right.error - left.error);
  attempt(() => {
    for (const witness of largest ? [largest, ...random.shuffle(others)] : []) {
      if (grower.cubes.length === MAX_CUBES) break;
      if (!grower.cubes.some((cube) => isInCube(witness.input, cube))) grower.grow(witness);
    }
  });
  const cubes = grower.cubes.toSorted((left, right) => right.share - left.share);
  return {
    share: sumOf(cubes.map(({ share }) => share)),
    witnesses: cubes.flatMap(({ hits }) => hits.slice(0, WITNESSES_PER_CUBE)),
  };
}

/** Cubes cover only a part of a tail, so a bound allows for this many times what they hold. */
export const HUNTED_TAIL_MARGIN = 2;

/** A sample misses what strikes under 5 of its vectors, and that adds under 1% to a mean unless each counts more. */
export const tailThreshold = (mean: number, vectors: number) => (mean * vectors) / 500;
