// From a part to its ladder: the part itself, then a mapped circuit for each lower degree of factorisation.
import { NetworkBuilder, simplify } from "../../circuit/builder.ts";
import type { Target } from "../../circuit/cell-library.ts";
import { type Network, type Signal, sweep } from "../../circuit/network.ts";
import { areaOf } from "../../mapping/costs.ts";
import { mapAll } from "../../mapping/map.ts";
import { Simulator, VECTOR_GRANULE } from "../../simulation/simulator.ts";
import { bitAt, enumerate } from "../../simulation/vectors.ts";
import { type Algebra, factorise, type Matrix } from "./factorise.ts";
import { synthesise } from "./synthesise.ts";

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

/** A compressor that needs more multiplexers than this, for each gate of its part, is not worth mapping. */
const CHOICES_PER_GATE = 3;
/** Up to this size a compressor is also built from its truth table. */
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

/** Each block's rungs by falling degree, without the block itself or hopeless ones. One call of ABC maps them all. */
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

  const maxChoices = CHOICES_PER_GATE * (network.gates.length + weights.length);

  return factorise(matrix, algebra)
    .reverse()
    .flatMap((found) => {
      const circuitOf = (inputCount: number, vectors: readonly number[], codes: readonly number[]) =>
        synthesise({ inputCount, vectors, codes, inverted, maxChoices }, found);
      const head = circuitOf(weights.length, outputRows, found.codes);
      if (!head) return [];
      let whole = simplify(inSeries(network, head));
      if (network.inputCount <= MAX_TABULATED_INPUTS && head.gates.some((gate) => gate.fanins.length > 1)) {
        const codeOf = new Map(outputRows.map((row, at) => [row, found.codes[at]]));
        const codes = Array.from(exactRows, (row) => codeOf.get(row) ?? 0);
        const tabulated = circuitOf(network.inputCount, [...exactRows.keys()], codes);
        if (tabulated && tabulated.gates.length < whole.gates.length) whole = tabulated;
      }
      return { degree: found.degree, head, whole };
    });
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
