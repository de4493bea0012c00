// A part's approximations: a mapped circuit for each lower degree of factorisation.

import { NetworkBuilder, simplify } from "../../circuit/builder.ts";
import type { Target } from "../../circuit/cell-library.ts";
import { type Network, type Signal, sweep } from "../../circuit/network.ts";
import { areaOf } from "../../mapping/costs.ts";
import { mapAll } from "../../mapping/map.ts";
import { Simulator, VECTOR_GRANULE } from "../../simulation/simulator.ts";
import { bitAt, enumerate } from "../../simulation/vectors.ts";
import { type Algebra, factorise, type Matrix } from "./factorise.ts";
import { synthesise } from "./synthesise.ts";
import { TUNING } from "./tuning.ts";

/** All that a part's approximations depend on, besides the study. Stored records call it a block. */
export interface WeightedPart {
  readonly network: Network;
  readonly weights: readonly number[];
  /** Whether to factorise the complement of each output that is mostly 1. ASSO can only drop ones. */
  readonly choosesPolarity: boolean;
}

export interface Approximation {
  readonly degree: number;
  readonly network: Network;
}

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

/**
 * Each block's approximations by falling degree, without the block itself or any that grew too large. One call of ABC
 * maps them all.
 */
export async function approximationsOf(
  blocks: readonly WeightedPart[],
  algebra: Algebra,
  target: Target,
): Promise<Approximation[][]> {
  const unmapped = blocks.map((block) => unmappedApproximations(block, algebra));
  const plain = unmapped.flat().flatMap(({ head, whole }) => [head, whole]);
  const mapped = (await mapTogether(plain, target)).reverse();
  return unmapped.map((series, index) =>
    series.map(({ degree }) => {
      const [head, whole] = [mapped.pop() as Network, mapped.pop() as Network];
      const patched = inSeries(blocks[index].network, head);
      return { degree, network: areaOf(patched, target) <= areaOf(whole, target) ? patched : whole };
    }),
  );
}

/**
 * ASSO's factors are functions of the exact outputs. So an approximation is the exact part followed by a small `head`,
 * which keeps the part's structure; `whole` is the same function for ABC to rebuild.
 */
function unmappedApproximations({ network, weights, choosesPolarity }: WeightedPart, algebra: Algebra) {
  const exactRows = truthRows(network);
  const isMostlyOne = (output: number) =>
    2 * exactRows.reduce((ones, row) => ones + ((row >> output) & 1), 0) > exactRows.length;
  const inverted = weights.reduce((mask, _, at) => (choosesPolarity && isMostlyOne(at) ? mask | (1 << at) : mask), 0);
  const matrix = matrixOf(
    exactRows.map((row) => row ^ inverted),
    weights,
  );
  const outputRows = matrix.rows.map((row) => row ^ inverted);

  const maxChoices = TUNING.factorisation.muxesPerGate * (network.gates.length + weights.length);

  return factorise(matrix, algebra)
    .reverse()
    .flatMap((found) => {
      const circuitOf = (inputCount: number, vectors: readonly number[], codes: readonly number[]) =>
        synthesise({ inputCount, vectors, codes, inverted, maxChoices }, found);
      const head = circuitOf(weights.length, outputRows, found.codes);
      if (!head) return [];
      let whole = simplify(inSeries(network, head));
      if (
        network.inputCount <= TUNING.factorisation.maxTabulatedInputs &&
        head.gates.some((gate) => gate.fanins.length > 1)
      ) {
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

async function mapTogether(networks: readonly Network[], target: Target): Promise<Network[]> {
  const groups = Array.from(
    { length: Math.ceil(networks.length / TUNING.factorisation.networksPerMapping) },
    (_, group) =>
      networks.slice(
        group * TUNING.factorisation.networksPerMapping,
        (group + 1) * TUNING.factorisation.networksPerMapping,
      ),
  );
  const merged = groups.map((group) => {
    const builder = new NetworkBuilder(group.reduce((sum, network) => sum + network.inputCount, 0));
    let next = 0;
    const freshInputs = ({ inputCount }: Network) => Array.from({ length: inputCount }, () => next++);
    return builder.build(group.flatMap((network) => copyInto(builder, network, freshInputs(network))));
  });
  const mapped = await mapAll(merged, target, { recipe: "dc2" });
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
