import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { Random } from "../../shared/base/random.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { decodeNetwork } from "../../shared/formats/network-codec.ts";
import { areaOf } from "../../shared/mapping/costs.ts";
import { AreaEstimator } from "../../shared/methods/blasys/area-estimator.ts";
import { networkOf } from "../../shared/methods/blasys/design.ts";
import { PartErrorSimulator } from "../../shared/methods/blasys/error-simulator.ts";
import { GreedySearch } from "../../shared/methods/blasys/greedy.ts";
import { extractPart } from "../../shared/partition/part.ts";
import { partition } from "../../shared/partition/partition.ts";
import { allOutputs, numberOf, randomNetwork } from "../support/networks.js";
import { studiesIn } from "./studies.js";

const LUTS = { kind: "lut", size: 6 };
const SAMPLING = { vectors: 8192, seed: 3 };

/** A multiplier in parts, whose approximations are ever smaller random logic. */
function randomSpace(seed) {
  const base = generateCircuit("mul8").network;
  const parts = partition(base, { maxInputs: 6, maxOutputs: 3, seed });
  const approximations = parts.map((part, index) => {
    const shape = { inputs: part.inputs.length, outputs: part.outputs.length, maxFanins: 3 };
    const others = [2, 0].map((gates) => randomNetwork(index, { ...shape, gates }));
    return [extractPart(base, part), ...others].map((network) => ({ network }));
  });
  const words = [{ name: "y", bits: [...base.outputs.keys()], signed: false }];
  return { space: { base, parts, approximations }, reference: { exact: base, words, inputs: { kind: "uniform" } } };
}

test.each([1, 2, 3])(
  "resimulating only what a change reaches gives the stitched circuit's errors (seed %i)",
  (seed) => {
    const { space, reference } = randomSpace(seed);
    const metrics = ["nhd", "er", "med"];
    const meter = new PartErrorSimulator(space, reference, metrics, SAMPLING);
    const truth = (design) =>
      metrics.map((metric) => estimateError(reference, networkOf(space, design), metric, SAMPLING));
    const random = new Random(seed);
    let design = new Uint8Array(space.parts.length);
    for (let move = 0; move < 20; move++) {
      const part = random.below(design.length);
      const level = random.below(space.approximations[part].length);
      expect(meter.errorsWith(part, level)).toEqual(truth(design.with(part, level)));
      if (random.chance(0.5)) continue;
      meter.set(part, level);
      design = design.with(part, level);
    }
    expect(meter.errors()).toEqual(truth(design));
  },
);

test("the predicted area follows constants forwards and unread logic backwards", () => {
  const and = (left, right) => ({ fanins: [left, right], table: 8n });
  const base = { inputCount: 4, gates: [and(0, 1), and(4, 2), and(5, 3), and(0, 3)], outputs: [6, 7] };
  const parts = partition(base, { maxGates: 1 });
  const zero = { inputCount: 2, gates: [{ fanins: [], table: 0n }], outputs: [2] };
  const approximations = parts.map((part) => [{ network: extractPart(base, part) }, { network: zero }]);
  const meter = new AreaEstimator({ base, parts, approximations }, LUTS);
  const areaWithout = (gate) => meter.area(Uint8Array.from(parts, (part) => Number(part.gates[0] === gate)));
  expect([undefined, 4, 5, 6, 7].map(areaWithout)).toEqual([4, 1, 1, 1, 3]);
});

function descend(seed, changes) {
  const { space, reference } = randomSpace(seed);
  const evaluators = {
    error: new PartErrorSimulator(space, reference, ["nhd"], SAMPLING),
    area: new AreaEstimator(space, LUTS),
  };
  const exactArea = areaOf(space.base, LUTS);
  const params = {
    loss: "total",
    step: 1,
    leaps: false,
    paths: 1,
    limits: [{ errorBudget: 0.3 }],
    exactArea,
    work: 1e6,
  };
  const search = new GreedySearch(space, evaluators, { ...params, ...changes }, new Random(seed));
  const errorOf = (design) => estimateError(reference, networkOf(space, design), "nhd", SAMPLING);
  return {
    ...search.explore([new Uint8Array(space.parts.length)]),
    space,
    errorOf,
    areaEstimator: evaluators.area,
    exactArea,
  };
}

test("with work to spare, every move is the neighbour of least loss, as in the paper", () => {
  const { trajectory, open, space, errorOf, areaEstimator, exactArea } = descend(1);
  const lossOf = (design) => (areaEstimator.area(design) - exactArea) / (errorOf(design) / 0.3 + 1e-4);
  expect(trajectory.length).toBeGreaterThan(4);
  expect(open).toEqual([]);
  for (const [index, { design, area }] of trajectory.slice(0, 4).entries()) {
    const neighbours = space.approximations.flatMap((levels, part) => {
      const lower = [...levels.keys()].filter((level) => level > design[part]).map((level) => design.with(part, level));
      return lower.find((other) => areaEstimator.area(other) < area) ?? [];
    });
    const least = Math.min(...neighbours.filter((other) => errorOf(other) <= 0.3).map(lossOf));
    expect(lossOf(trajectory[index + 1].design)).toBeCloseTo(least, 6);
  }
});

test.each([{ paths: 3 }, { step: 2 }, { loss: "marginal", leaps: true }, { backtracks: true, work: 300 }, { work: 3 }])(
  "areas fall and errors stay within the aim with %o",
  (changes) => {
    const { trajectory, errorOf } = descend(2, changes);
    expect(trajectory.length).toBeGreaterThan(1);
    expect(trajectory.filter((node, index) => index > 0 && node.area >= trajectory[index - 1].area)).toEqual([]);
    for (const { design, budgetUsed } of trajectory) expect(errorOf(design)).toBeCloseTo(0.3 * budgetUsed, 9);
    expect(trajectory.at(-1).budgetUsed).toBeLessThanOrEqual(1);
    if (changes.step) expect(trajectory.at(-1).design).not.toContain(1);
  },
);

test("backtracking finds a smaller design than the descent alone", () => {
  const areaWith = (backtracks) => descend(3, { backtracks, work: 1000 }).trajectory.at(-1).area;
  expect(areaWith(true)).toBeLessThan(areaWith(false));
});

test("a study's points have the errors that brute force finds, and no block is factorised twice", async () => {
  const { service, explore } = studiesIn();
  const request = { circuit: "mul5", metric: "med", maxError: 12, methods: ["blasys"], jobs: 30 };
  const { best, baseline, failures, reason } = await explore("s", { ...request, options: { blasys: { passes: 3 } } });
  expect(failures).toEqual([]);
  expect(reason).toMatch(/nothing more/);
  expect(best.area).toBeLessThan(0.85 * baseline.area);
  for (const point of await service.front("s")) {
    const outputs = allOutputs(decodeNetwork(await service.blob(point.netlist)));
    const distances = outputs.map((bits, vector) => Math.abs(Number(numberOf(bits)) - (vector & 31) * (vector >> 5)));
    expect(distances.reduce((sum, distance) => sum + distance) / 1024).toBe(point.error);
    expect(point.error).toBeLessThanOrEqual(12);
  }
  const jobs = (await service.results("s", 0, 100)).map(({ job }) => job.params);
  const blocks = jobs.flatMap((params) => (params.stage === "factorise" ? params.blocks : []));
  expect(jobs.find((params) => params.stage === "factorise").blocks).toHaveLength(1);
  expect(new Set(blocks).size).toBe(blocks.length);
});

test("a limit of 0 is refused", async () => {
  const request = { circuit: "mul4", metric: "er", maxError: 0, methods: ["blasys"] };
  await expect(studiesIn().submit("s", request)).rejects.toThrow(/limit above 0/);
});
