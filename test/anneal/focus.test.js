import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { Random } from "../../shared/base/random.ts";
import { sideBySide } from "../../shared/circuit/network.ts";
import { readReference } from "../../shared/error/reference.ts";
import { decodeNetwork } from "../../shared/formats/network-codec.ts";
import { areaOf } from "../../shared/mapping/costs.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { Crossover } from "../../shared/methods/anneal/crossover/crossover.ts";
import { searchWhole } from "../../shared/methods/anneal/search/whole-search.ts";
import { focusSizeOf, withRandomFocus } from "../../shared/methods/anneal/state/focus.ts";
import { methods } from "../../shared/methods/registry.ts";
import { runTask } from "../../shared/study/jobs/run-task.ts";
import { gatherOutputs } from "../../shared/study/jobs/task.ts";
import { Scheduler } from "../../shared/study/scheduling/scheduler.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { prepareStudy } from "../../shared/study/setup/prepare.ts";
import { referenceOf } from "../error/brute-force.js";
import { allOutputs } from "../support/networks.js";
import { problemOf, settings } from "./support.js";

/** Two multipliers that share nothing, and the same with a focus on either. */
async function twoMultipliers() {
  const { problem, start } = await problemOf("mul3");
  const twice = ({ inputCount, gates, outputs }) => {
    const [first, second] = [0, inputCount].map((offset) => {
      const moved = (signal) => signal + (signal < inputCount ? offset : inputCount);
      const own = gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(moved) }));
      return { inputCount: 2 * inputCount, gates: own, outputs: outputs.map(moved) };
    });
    return sideBySide(first, second);
  };
  const both = twice(start);
  const focusedOn = (half) => ({
    ...both,
    resting: Uint8Array.from(both.gates, (_, gate) => Number(gate < start.gates.length !== (half === 0))),
  });
  const limit = { metric: "er", maxError: 1e-6, confidence: 0.95 };
  return { problem: { ...problem, ...referenceOf(twice(problem.exact)), limit }, both, focusedOn, half: start };
}

test("a random focus has the size asked for, and is connected", async () => {
  const { both, half } = await twoMultipliers();
  const halves = new Set();
  for (let seed = 1; seed <= 20; seed++) {
    const { resting } = withRandomFocus(both, 12, new Random(seed));
    const sizes = [resting.slice(0, half.gates.length), resting.slice(half.gates.length)].map((part) =>
      focusSizeOf({ resting: part }),
    );
    expect(sizes.toSorted()).toEqual([0, 12]);
    halves.add(sizes.indexOf(12));
  }
  expect(halves.size).toBe(2);
});

test("a search changes only its focus, and the gains of two add up", async () => {
  const { problem, both, focusedOn, half } = await twoMultipliers();
  const bounds = [{ metric: "er", error: 1e-6 }];
  const gainOf = (network) => areaOf(both, problem.target) - areaOf(network, problem.target);
  const results = [0, 1].map(
    (at) =>
      searchWhole(problem, { network: focusedOn(at) }, settings(bounds, 100, 1), new Random(at)).finalists[0].network,
  );
  const cellsOf = (gates) => gates.map(({ cell }) => cell).toSorted();
  for (const result of results) {
    expect(gainOf(result)).toBeGreaterThan(0);
    expect(cellsOf(result.gates.filter((_, gate) => result.resting[gate]))).toEqual(cellsOf(half.gates));
  }
  const drift = { price: 0.04, ceiling: 1, rise: 0, mostArea: Number.POSITIVE_INFINITY };
  const combined = new Crossover(problem, bounds, new Random(1)).improve(both, results, drift);
  expect(gainOf(combined)).toBeGreaterThanOrEqual(gainOf(results[0]) + gainOf(results[1]) - 1e-9);
  expect(allOutputs(combined)).toEqual(allOutputs(both));
});

test("a pool of eight anneals one netlist together, and its points hold by brute force", async () => {
  const [circuit, target] = await Promise.all([loadCircuit("gen:mul6"), loadTarget()]);
  const { submission, blobs: given } = prepareStudy({
    ...{ circuit, target, reference: readReference(circuit, {}).reference },
    ...{ goal: "bound", methods: ["anneal"], budget: { jobs: 70 } },
    limit: { metric: "med", maxError: 2, confidence: 0.95 },
  });
  const { spec } = submission;
  const study = { ...submission, name: "wide", state: "running", elapsedSeconds: 0 };
  const [scheduler, blobs, running, done] = [new Scheduler(study, methods), new Map(given), [], []];
  for (running.push(...scheduler.newJobs(study, 8)); running.length > 0; running.push(...scheduler.newJobs(study, 8))) {
    expect(running.filter(({ params }) => params.kind === "combine").length).toBeLessThanOrEqual(1);
    const job = running.shift();
    const outputs = [];
    // The real planner and jobs, on a twentieth of their work.
    const task = { spec, job: { ...job, work: job.work / 20 }, blobs };
    const report = await runTask(task, methods, (output) => outputs.push(output));
    const { blobs: made, ...found } = gatherOutputs(outputs);
    for (const [hash, bytes] of made) blobs.set(hash, bytes);
    const outcome = { state: "done", report, ...found, seconds: 1, worker: "", finishedAt: 0 };
    scheduler.record({ job, sequence: done.push({ ...job.params, points: found.points }), outcome });
  }
  const ofKind = (wanted) => done.filter(({ kind }) => kind === wanted);
  expect(ofKind("focus").length).toBeGreaterThan(25);
  expect(done.slice(-30).some(({ kind }) => kind === "whole")).toBe(true);
  const points = ofKind("combine").flatMap((job) => job.points);
  expect(points.length).toBeGreaterThan(1);
  const valuesOf = (network) =>
    allOutputs(network).map((bits) => bits.reduce((sum, bit, at) => sum + Number(bit) * 2 ** at, 0));
  const exact = valuesOf(generateCircuit("mul6").network);
  for (const { netlist } of points) {
    const distances = valuesOf(decodeNetwork(blobs.get(netlist))).map((value, at) => Math.abs(value - exact[at]));
    expect(distances.reduce((sum, distance) => sum + distance) / distances.length).toBeLessThanOrEqual(2);
  }
});
