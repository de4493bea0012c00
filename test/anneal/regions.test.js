import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { areaOf, delayOf } from "../../shared/mapping/costs.ts";
import { windowRecipesFor } from "../../shared/mapping/window-recipes.ts";
import { matchLibraryFor, overLeaves } from "../../shared/methods/anneal/moves/match-library.ts";
import { isUnobservable } from "../../shared/methods/anneal/moves/observability-proof.ts";
import { freeInterval } from "../../shared/methods/anneal/planner/intervals.ts";
import { deadlinesOf, shareDeadlines } from "../../shared/methods/anneal/regions/deadlines.ts";
import { optimiseExactly } from "../../shared/methods/anneal/regions/exact-pass.ts";
import { Merger } from "../../shared/methods/anneal/regions/merger.ts";
import { patched, regionOf } from "../../shared/methods/anneal/regions/patch.ts";
import { decodeTracked, encodeTracked, track } from "../../shared/methods/anneal/regions/tracked-netlist.ts";
import { MutableNetlist, toNetwork } from "../../shared/methods/anneal/state/netlist.ts";
import { extractPart } from "../../shared/partition/part.ts";
import { allOutputs, randomNetwork } from "../support/networks.js";
import { axfront } from "../support/run.js";
import { problemOf } from "./support.js";

const errorOf = (problem, network, metric = "er") =>
  estimateError(problem, network, metric, { vectors: 2 ** 16, seed: 9 });

let patches = 0;
function patchOf(head, interval, { inputs, logic }, isEquivalent = true) {
  const idsOf = (signals) => signals.map((signal) => head.ids[signal]);
  const outputs = idsOf(regionOf(head, interval).outputs);
  return { inputs: idsOf(inputs), outputs, logic, interval, firstId: 2 ** 32 * ++patches, isEquivalent };
}

async function exactPatch(problem, head, interval, random, more) {
  const { target } = problem;
  const region = regionOf(head, interval);
  const deadlines = shareDeadlines(head.network, target, deadlinesOf(head.network, problem))(region);
  const params = { target, work: 40, temperature: 1, partGates: 40, strategy: "exact", deadlines, ...more };
  const logic = await optimiseExactly(extractPart(head.network, region), params, random);
  return patchOf(head, interval, { inputs: region.inputs, logic });
}

test.each([undefined, "lut4"])(
  "on %s, patches of one version fit together in any order, and keep the delay",
  async (name) => {
    const { problem: free, start } = await problemOf("mul7", name);
    const problem = { ...free, maxDelay: delayOf(start, free.target) };
    const head = track(start, 8, [0]);
    const random = new Random(1);
    const made = [];
    for (const from of [0, 0.25, 0.5, 0.75]) made.push(await exactPatch(problem, head, [from, from + 0.25], random));
    const [forwards, backwards] = [made, made.toReversed()].map((order) => order.reduce(patched, head));
    const area = areaOf(start, problem.target);
    const gains = made.map((patch) => area - areaOf(patched(head, patch).network, problem.target));
    expect(Math.min(...gains)).toBeGreaterThanOrEqual(0);
    expect(areaOf(forwards.network, problem.target)).toBeLessThan(area - Math.max(...gains));
    expect(areaOf(backwards.network, problem.target)).toBe(areaOf(forwards.network, problem.target));
    expect(delayOf(forwards.network, problem.target)).toBeLessThanOrEqual(problem.maxDelay);
    expect([errorOf(problem, forwards.network), errorOf(problem, backwards.network)]).toEqual([0, 0]);
    expect(decodeTracked(encodeTracked(forwards))).toEqual(forwards);
  },
);

test("equivalent patches of overlapping regions and old versions never change the function", async () => {
  const { problem, start } = await problemOf("mul6", "lut4");
  const random = new Random(2);
  const versions = [track(start, 8, [0])];
  for (let round = 0; round < 40; round++) {
    const from = 0.8 * random.float();
    const base = random.pick(versions.slice(-3));
    const next = patched(
      versions.at(-1),
      await exactPatch(problem, base, [from, from + 0.3], random, {
        work: 3,
        strategy: random.pick(["exact", "windows"]),
      }),
    );
    if (!next) continue;
    expect(errorOf(problem, next.network)).toBe(0);
    expect(new Set(next.ids).size).toBe(next.ids.length);
    expect([...next.positions]).toEqual([...next.positions].sort((left, right) => left - right));
    versions.push(next);
  }
  expect(versions.length).toBeGreaterThan(10);
});

test("every script for windows keeps the function", async () => {
  const { problem, start } = await problemOf("mul4");
  const head = track(start, 2, [0]);
  for (const { name } of windowRecipesFor("cells")) {
    const patch = await exactPatch(problem, head, [0, 1], new Random(1), { strategy: name });
    expect(errorOf(problem, patched(head, patch).network), name).toBe(0);
  }
});

test("a merge keeps the patch that pays, and drops the one that breaks the limit", async () => {
  const limit = { metric: "med", maxError: 3, confidence: 0.95 };
  const { problem, start } = await problemOf("mul6", "lut4", { limit });
  const head = track(start, 8, [0]);
  const tie = (output) => {
    const logic = { inputCount: 0, gates: [{ fanins: [], table: 0n }], outputs: [0] };
    const outputs = [head.ids[head.network.outputs[output]]];
    return { inputs: [], outputs, logic, interval: [0, 0.01], firstId: 2 ** 32 * ++patches, isEquivalent: false };
  };
  const params = { limits: [{ ...limit, errorBudget: 3 }], price: 0.01, ceiling: 1, sampleWork: 1 };
  const merger = new Merger(head, problem, params, new Random(1));
  merger.merge([tie(9), tie(1)]);
  // Bit 1 of a product is set for 3 in 8 inputs.
  expect(merger.head.errors).toEqual([0.75]);
  expect(errorOf(problem, merger.head.network, "med")).toBe(0.75);
  expect(merger.head.isEquivalent).toBe(false);
});

test("a replacement that is proved unobservable changes no output", () => {
  const matchLibrary = matchLibraryFor({ kind: "lut", size: 3 });
  const random = new Random(1);
  let proved = 0;
  for (let seed = 1; seed <= 400; seed++) {
    const network = randomNetwork(seed, { inputs: 5, gates: 14, outputs: 2, maxFanins: 3 });
    const netlist = new MutableNetlist(network, matchLibrary, 40);
    const root = random.pick(netlist.gates);
    const leaves = netlist.fanins[root];
    const table = netlist.types[root].table ^ (1n << BigInt(random.below(2 ** leaves.length)));
    const type = matchLibrary.typeOf({ fanins: leaves, table });
    if (!isUnobservable(netlist, root, { structure: overLeaves(type), leaves })) continue;
    netlist.rewire(root, type, leaves);
    expect(allOutputs(toNetwork(netlist))).toEqual(allOutputs(network));
    proved++;
  }
  expect(proved).toBeGreaterThan(20);
});

test("intervals in flight never overlap, and their borders move", () => {
  const random = new Random(1);
  const borders = new Set();
  let [busy, cursor] = [[], 0];
  for (let job = 0; job < 500; job++) {
    while (busy.length < 8) {
      const next = freeInterval(busy, 0.1, cursor, random);
      if (!next) break;
      expect(busy.every(([from, to]) => to <= next[0] || from >= next[1])).toBe(true);
      busy = [...busy, next];
      borders.add(Math.floor(50 * next[1]));
    }
    const [done] = busy.splice(random.below(busy.length), 1);
    cursor = done[1] % 1;
  }
  expect(borders.size).toBeGreaterThan(30);
});

test.each([
  ["20", 0.8],
  ["0", 0.97],
])("the command anneals region by region above a size, at a limit of %s", async (limit, ratio) => {
  const study = `explore gen:mul6 --target lut4 --metric med --max-error ${limit} --goal bound --methods anneal --json`;
  const args = `${study} --set anneal.splitAbove=20 --jobs 3 --threads 1`.split(" ");
  const { status, stdout, stderr } = await axfront(args);
  expect(status, stderr).toBe(0);
  const { baseline, points } = JSON.parse(stdout);
  expect(points.at(-1).area).toBeLessThan(ratio * baseline.area);
  expect(points.at(-1).certificate.guarantee).toBe("proved");
  expect(points.at(-1).error).toBeLessThanOrEqual(Number(limit));
});
