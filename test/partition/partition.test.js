import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { TABLES } from "../../shared/circuit/truth-table.ts";
import { extractPart, partMaker, StitchError, stitch } from "../../shared/partition/part.ts";
import { cutSize, partition } from "../../shared/partition/partition.ts";
import { allOutputs, randomNetwork } from "../support/networks.js";

const SEEDS = Array.from({ length: 25 }, (_, seed) => seed);

test.each(SEEDS)("parts cover the gates once, keep the limits and read only earlier parts (seed %i)", (seed) => {
  const network = randomNetwork(seed, { inputs: 12, gates: 20 * seed + 1, outputs: 9, maxFanins: 2 + (seed % 5) });
  const limits = [{ maxInputs: 6, maxOutputs: 1 + (seed % 4) }, { maxGates: 1 + seed }, { maxInputs: 10, maxGates: 9 }];
  const { maxInputs = Infinity, maxOutputs = Infinity, maxGates = Infinity } = limits[seed % 3];
  const parts = partition(network, { ...limits[seed % 3], seed });
  expect(parts).toEqual(partition(network, { ...limits[seed % 3], seed }));

  const known = new Set(Array.from({ length: network.inputCount }, (_, input) => input));
  for (const { gates, inputs, outputs } of parts) {
    expect(inputs.length <= maxInputs && outputs.length <= maxOutputs && gates.length <= maxGates).toBe(true);
    expect(inputs.filter((input) => !known.has(input))).toEqual([]);
    for (const output of outputs) known.add(output);
  }
  expect(network.outputs.filter((output) => !known.has(output))).toEqual([]);
  const covered = parts.flatMap((part) => part.gates).sort((left, right) => left - right);
  expect(covered).toEqual(network.gates.map((_, index) => network.inputCount + index));
});

test.each(SEEDS)("stitching parts back keeps the function, and any others make no loop (seed %i)", (seed) => {
  const network = randomNetwork(seed, { inputs: 5, gates: 80, outputs: 8, maxFanins: 3 });
  const random = new Random(seed);
  const parts = partition(network, { maxInputs: 6, maxOutputs: 4, seed }).filter(() => random.chance(0.7));
  const same = parts.map((part) => ({ part, network: extractPart(network, part) }));
  expect(allOutputs(stitch(network, same))).toEqual(allOutputs(network));

  const others = parts
    .filter((part) => part.inputs.length > 0)
    .map((part) => ({
      part,
      network: randomNetwork(random.seed(), { inputs: part.inputs.length, outputs: part.outputs.length }),
    }));
  const { gates, inputCount } = stitch(network, others);
  expect(gates.every((gate, index) => gate.fanins.every((fanin) => fanin >= 0 && fanin < inputCount + index))).toBe(
    true,
  );
});

test("finds a planted cut: four dense blocks in a chain, their gates interleaved", () => {
  const random = new Random(7);
  const builder = new NetworkBuilder(16);
  const blocks = [0, 1, 2, 3].map((block) => [0, 1, 2, 3].map((input) => 4 * block + input));
  for (let step = 0; step < 200; step++) {
    blocks.forEach((signals, block) => {
      const other = step === 100 && block > 0 ? blocks[block - 1].at(-1) : random.pick(signals);
      signals.push(builder.verbatim({ fanins: [signals.at(-1), other], table: TABLES.xor }));
    });
  }
  const network = builder.build(blocks.map((signals) => signals.at(-1)));
  const parts = partition(network, { maxGates: 230 });
  expect(parts.map((part) => part.gates.length)).toEqual([200, 200, 200, 200]);
  expect(cutSize(network, parts)).toBe(3);
});

const inverter = (fanin) => ({ fanins: [fanin], table: TABLES.not, cell: "INV" });

test("stitch keeps cells, and refuses overlaps and loops", () => {
  const chain = { inputCount: 1, gates: [0, 1, 2].map(inverter), outputs: [3] };
  const partOf = partMaker(chain);
  const wire = { part: partOf([2]), network: { inputCount: 1, gates: [], outputs: [0] } };
  expect(stitch(chain, [wire]).gates).toEqual([0, 1].map(inverter));
  expect(() => stitch(chain, [wire, wire])).toThrow(StitchError);
  const crossed = { part: partOf([1, 3]), network: { inputCount: 2, gates: [], outputs: [1, 1] } };
  expect(() => stitch(chain, [crossed])).toThrow(/loop/);
});

test("a gate wider than the limit is bad input", () => {
  const network = { inputCount: 3, gates: [{ fanins: [0, 1, 2], table: TABLES.mux }], outputs: [3] };
  expect(() => partition(network, { maxInputs: 2 })).toThrow(/3 inputs/);
});
