// From a part to its ladder: the part itself, then a mapped circuit for each lower degree of factorisation.
import { NetworkBuilder } from "../../circuit/builder.ts";
import type { Target } from "../../circuit/cell-library.ts";
import { type Network, type Signal, sweep } from "../../circuit/network.ts";
import { areaOf } from "../../mapping/costs.ts";
import { mapAll } from "../../mapping/map.ts";
import { Simulator, VECTOR_GRANULE } from "../../simulation/simulator.ts";
import { bitAt, enumerate } from "../../simulation/vectors.ts";
import { type Algebra, type Factorisation, factorise, type Matrix } from "./factorise.ts";

/** All that a ladder depends on, besides the study. */
export interface Block {
  readonly network: Network;
  readonly weights: readonly number[];
  /** Whether to factorise the complement of each output that is mostly 1. ASSO can only drop ones. */
  readonly choosesPolarity: boolean;
}

export interface Rung {
  readonly degree: number;
  readonly network: Network;
}

/** Beyond this a compressor is never smaller when built from its truth table. */
const MAX_TABULATED_INPUTS = 10;

/** For each input vector in counting order, the outputs as bits. */
export function truthRows(network: Network): Int32Array {
  const rows = new Int32Array(2 ** network.inputCount);
  const simulator = new Simulator(network, { vectors: Math.max(VECTOR_GRANULE, rows.length) });
  for (const _ of enumerate({ kind: "uniform" }, simulator)) simulator.run();
  simulator.outputs.forEach((values, output) => {
    for (let vector = 0; vector < rows.length; vector++) rows[vector] |= bitAt(values, vector) << output;
  });
  return rows;
}

export function matrixOf(rows: Int32Array, weights: readonly number[]): Matrix {
  const counts = new Map<number, number>();
  for (const row of rows) counts.set(row, (counts.get(row) ?? 0) + 1);
  return { rows: [...counts.keys()], counts: [...counts.values()], weights };
}

/** Each block's rungs by falling degree, without the block itself. One call of ABC maps them all. */
export async function laddersOf(blocks: readonly Block[], algebra: Algebra, target: Target): Promise<Rung[][]> {
  const drafts = blocks.map((block) => draftsOf(block, algebra));
  const plain = drafts.flat().flatMap(({ head, whole }) => [head, whole]);
  const mapped = (await mapTogether(plain, target)).reverse();
  return drafts.map((ladder, index) =>
    ladder.map(({ degree }) => {
      const [head, whole] = [mapped.pop() as Network, mapped.pop() as Network];
      const patched = inSeries(blocks[index].network, head);
      return { degree, network: areaOf(patched, target) <= areaOf(whole, target) ? patched : whole };
    }),
  );
}

/**
 * ASSO's factors are functions of the exact outputs. So a rung is the exact part followed by a small `head`, which
 * keeps the part's structure; `whole` is the same function for ABC to rebuild.
 */
function draftsOf({ network, weights, choosesPolarity }: Block, algebra: Algebra) {
  const exactRows = truthRows(network);
  const isMostlyOne = (output: number) =>
    2 * exactRows.reduce((ones, row) => ones + ((row >> output) & 1), 0) > exactRows.length;
  const inverted = weights.reduce((mask, _, at) => (choosesPolarity && isMostlyOne(at) ? mask | (1 << at) : mask), 0);
  const matrix = matrixOf(
    exactRows.map((row) => row ^ inverted),
    weights,
  );
  const outputRows = matrix.rows.map((row) => row ^ inverted);

  return factorise(matrix, algebra)
    .reverse()
    .map((found) => {
      const head = circuitOf(weights.length, outputRows, found.codes, found, inverted);
      const builder = new NetworkBuilder(network.inputCount);
      const inputs = Array.from({ length: network.inputCount }, (_, input) => input);
      let whole = builder.build(builder.instantiate(inSeries(network, head), inputs));
      if (network.inputCount <= MAX_TABULATED_INPUTS && head.gates.some((gate) => gate.fanins.length > 1)) {
        const codeOf = new Map(outputRows.map((row, at) => [row, found.codes[at]]));
        const codes = Array.from(exactRows, (row) => codeOf.get(row) ?? 0);
        const tabulated = circuitOf(network.inputCount, [...exactRows.keys()], codes, found, inverted);
        if (tabulated.gates.length < whole.gates.length) whole = tabulated;
      }
      return { degree: found.degree, head, whole };
    });
}

/** A compressor that turns each of `vectors` into its code, followed by the decompressor. */
function circuitOf(
  inputCount: number,
  vectors: readonly number[],
  codes: readonly number[],
  { degree, columns }: Factorisation,
  inverted: number,
): Network {
  const builder = new NetworkBuilder(inputCount);
  const factors = Array.from({ length: degree }, (_, factor) => {
    const where = (value: number) => vectors.filter((_, at) => ((codes[at] >> factor) & 1) === value);
    return decide(builder, where(1), where(0), inputCount - 1);
  });
  const outputs = columns.map(({ gate, mask }, output) => {
    const terms = factors.filter((_, factor) => (mask >> factor) & 1);
    const sum = terms.reduce((left, right) => builder[gate](left, right), builder.constant(false));
    return (inverted >> output) & 1 ? builder.not(sum) : sum;
  });
  return builder.build(outputs);
}

/** Logic over the inputs up to `last` that is 1 on `ones` and 0 on `zeros`. Other vectors are free. */
function decide(builder: NetworkBuilder, ones: readonly number[], zeros: readonly number[], last: number): Signal {
  if (ones.length === 0 || zeros.length === 0) return builder.constant(ones.length > 0);
  const always = (vectors: readonly number[], flip: number) => vectors.reduce((all, one) => all & (one ^ flip), -1);
  const inputs = (2 << last) - 1;
  const same = always(ones, 0) & always(zeros, -1) & inputs;
  const opposite = always(ones, -1) & always(zeros, 0) & inputs;
  if (same) return 31 - Math.clz32(same);
  if (opposite) return builder.not(31 - Math.clz32(opposite));

  const below = inputs >> 1;
  const rests = new Set(ones.map((vector) => vector & below));
  if (!zeros.some((vector) => rests.has(vector & below))) return decide(builder, ones, zeros, last - 1);
  const branch = (value: number) => {
    const within = (vector: number) => ((vector >> last) & 1) === value;
    return decide(builder, ones.filter(within), zeros.filter(within), last - 1);
  };
  return builder.mux(last, branch(0), branch(1));
}

/** `second` reads the outputs of `first`. Gates keep their cells. */
function inSeries(first: Network, second: Network): Network {
  const builder = new NetworkBuilder(first.inputCount);
  for (const gate of first.gates) builder.verbatim(gate);
  return builder.build(copyInto(builder, second, first.outputs));
}

function copyInto(builder: NetworkBuilder, network: Network, inputs: readonly Signal[]): Signal[] {
  const copies = [...inputs];
  for (const gate of network.gates) {
    copies.push(builder.verbatim({ ...gate, fanins: gate.fanins.map((fanin) => copies[fanin]) }));
  }
  return network.outputs.map((output) => copies[output]);
}

/** So many networks go to ABC as one, on separate inputs: each of its commands has a fixed cost. */
const BUNDLE = 100;

async function mapTogether(networks: readonly Network[], target: Target): Promise<Network[]> {
  const groups = Array.from({ length: Math.ceil(networks.length / BUNDLE) }, (_, group) =>
    networks.slice(group * BUNDLE, (group + 1) * BUNDLE),
  );
  const bundles = groups.map((group) => {
    const builder = new NetworkBuilder(group.reduce((sum, network) => sum + network.inputCount, 0));
    let next = 0;
    const freshInputs = ({ inputCount }: Network) => Array.from({ length: inputCount }, () => next++);
    return builder.build(group.flatMap((network) => copyInto(builder, network, freshInputs(network))));
  });
  const mapped = await mapAll(bundles, target, { recipe: "dc2" });
  return groups.flatMap((group, index) => {
    let [firstInput, firstOutput] = [0, 0];
    return group.map(({ inputCount, outputs }) => {
      const cone = sweep({
        ...mapped[index],
        outputs: mapped[index].outputs.slice(firstOutput, firstOutput + outputs.length),
      });
      const member = withInputs(cone, firstInput, inputCount);
      firstInput += inputCount;
      firstOutput += outputs.length;
      return member;
    });
  });
}

/** Keeps a range of the inputs. The outputs do not depend on the others, so any kept one can stand in for them. */
function withInputs(network: Network, first: number, inputCount: number): Network {
  const moved = (signal: Signal) => {
    if (signal >= network.inputCount) return signal - network.inputCount + inputCount;
    return signal >= first && signal < first + inputCount ? signal - first : 0;
  };
  const gates = network.gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(moved) }));
  return { inputCount, gates, outputs: network.outputs.map(moved) };
}
