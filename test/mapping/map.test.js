import { describe, expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { TABLES } from "../../shared/circuit/truth-table.ts";
import { runTasks } from "../../shared/mapping/abc-mapper.ts";
import { areaOf, delayOf, isMappedTo } from "../../shared/mapping/costs.ts";
import { mapAll, mapBaseline, provedEquivalent, RECIPES, remap, runAbc } from "../../shared/mapping/map.ts";
import { joinSlices, slicesOf } from "../../shared/mapping/slices.ts";
import { loadTarget, parseLibrary } from "../../shared/mapping/target.ts";
import { allOutputs, randomNetwork } from "../support/networks.js";

const sample = (seed) => randomNetwork(seed, { gates: 1 + 3 * seed, outputs: 1 + seed });
const samples = Array.from({ length: 8 }, (_, seed) => sample(seed));

function rippleAdder(width) {
  const builder = new NetworkBuilder(2 * width);
  const sums = [];
  let carry = builder.constant(false);
  for (let bit = 0; bit < width; bit++) {
    const half = builder.xor(bit, width + bit);
    sums.push(builder.xor(half, carry));
    carry = builder.or(builder.and(bit, width + bit), builder.and(half, carry));
  }
  return builder.build([...sums, carry]);
}

test.each([
  ["built-in", undefined],
  ["built-in", 12],
  ["lut2", undefined],
  ["lut4", 3],
  ["lut6", undefined],
])(
  "every stage of every recipe is mapped to %s and keeps the function, with delay limit %s",
  async (spec, maxDelay) => {
    const target = await loadTarget(spec);
    const mapped = await remap(samples[7], target, { recipe: "plain" });
    const tasks = RECIPES.map((recipe) => ({ network: mapped, recipe, maxDelay }));
    const results = await runTasks(tasks, target, new Random(1));
    for (const candidate of results.flat()) {
      expect(isMappedTo(candidate, target)).toBe(true);
      expect(allOutputs(candidate)).toEqual(allOutputs(samples[7]));
    }
    expect(results.flat().length).toBeGreaterThan(RECIPES.length);
  },
);

describe.each(["built-in", "lut3"])("on %s", (spec) => {
  test("one call maps many networks, those without logic too", async () => {
    const target = await loadTarget(spec);
    const one = { fanins: [], table: TABLES.one };
    const contradiction = [
      { fanins: [0, 1], table: TABLES.and },
      { fanins: [0, 1], table: TABLES.xor },
      { fanins: [2, 3], table: TABLES.and },
    ];
    const networks = [
      ...samples,
      { inputCount: 0, gates: [one], outputs: [0, 0] },
      { inputCount: 2, gates: [], outputs: [1, 0, 1] },
      { inputCount: 1, gates: [], outputs: [] },
      { inputCount: 2, gates: contradiction, outputs: [4] },
    ];
    const mapped = await mapAll(networks, target);
    expect(mapped.map(allOutputs)).toEqual(networks.map(allOutputs));
    expect(mapped.every((network) => isMappedTo(network, target))).toBe(true);
    expect(areaOf(mapped.at(-1), target)).toBe(0);
  });

  test("a delay limit that takes restructuring is met", async () => {
    const target = await loadTarget(spec);
    const free = await remap(rippleAdder(16), target);
    const maxDelay = 0.7 * delayOf(free, target);
    const fast = await mapBaseline(free, target, { effort: "quick", maxDelay });
    expect(delayOf(fast, target)).toBeLessThanOrEqual(maxDelay);
    expect(await provedEquivalent(free, fast)).toBe(true);
  });
});

test("an inverter and a NOR are library enough, even with no delays", async () => {
  const genlib = "GATE i 1 O=!a; PIN * INV 1 9 0 0 0 0\nGATE n 2 O=!(a+b); PIN * INV 1 9 0 0 0 0";
  const target = { kind: "cells", library: parseLibrary({ name: "nor.genlib", bytes: Buffer.from(genlib) }) };
  const recipe = RECIPES.find(({ name }) => name === "area-flow");
  const [candidates] = await runTasks([{ network: samples[7], recipe }], target, new Random(1));
  expect(allOutputs(candidates.at(-1))).toEqual(allOutputs(samples[7]));
});

test("a seed gives the same netlist twice", async () => {
  const target = await loadTarget();
  const options = { recipe: "mixed", seed: 5 };
  expect(await remap(samples[7], target, options)).toEqual(await remap(samples[7], target, options));
});

test("a script that ABC fails on is an error, and a recipe that it fails on gives way to plain mapping", async () => {
  await expect(runAbc("no_such_command")).rejects.toThrow(/ABC failed/);
  const recipe = { name: "broken", stages: () => ["no_such_command"] };
  expect(allOutputs(await remap(samples[7], await loadTarget(), { recipe }))).toEqual(allOutputs(samples[7]));
});

test("slices keep to their size, and join into the same function", () => {
  for (let seed = 0; seed < 30; seed++) {
    const network = randomNetwork(seed, { gates: 60, outputs: 8 });
    const slices = slicesOf(network, 9, 12);
    expect(Math.max(...slices.map((slice) => slice.network.gates.length))).toBeLessThanOrEqual(12);
    expect(allOutputs(joinSlices(network, slices))).toEqual(allOutputs(network));
  }
});

test("a chain too deep for ABC's stack is mapped", async () => {
  const length = 8000;
  const gates = Array.from({ length }, (_, at) => ({
    fanins: [at % 5, 4 + at],
    table: at % 3 ? TABLES.xor : TABLES.or,
  }));
  const chain = { inputCount: 5, gates, outputs: [4 + length] };
  expect(allOutputs(await remap(chain, await loadTarget("lut4"), { recipe: "plain" }))).toEqual(allOutputs(chain));
});

test("equivalence is proved for a mapping, and not with a difference on one vector in 2^32", async () => {
  const adder = rippleAdder(16);
  const mapped = await remap(adder, await loadTarget());
  expect(await provedEquivalent(adder, mapped)).toBe(true);
  const builder = new NetworkBuilder(32);
  const inputs = Array.from({ length: 32 }, (_, input) => input);
  const [first, ...others] = builder.instantiate(mapped, inputs);
  const rare = inputs.reduce((all, input) => builder.and(all, input));
  expect(await provedEquivalent(adder, builder.build([builder.xor(first, rare), ...others]))).toBe(false);
});
