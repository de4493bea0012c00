import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { energyPerCorrect, failureOfMany, taskRungs } from "../../shared/planning/ladder.ts";
import { batchRules, chainRules } from "../../shared/planning/policy.ts";
import { planBatch, simulateBatch } from "../../shared/planning/task-batch.ts";
import { planChain, simulateChain } from "../../shared/planning/task-chain.ts";
import { allLists, expectAgreement, upTo } from "./support.js";

const ladderOf = (voltages, energies, failures, fixed, perVolt) => ({
  rungs: voltages.map((voltage, at) => ({ voltage, energy: energies[at], failure: failures[at] })),
  switching: { fixed, perVolt },
});
const VOLTS = [1.2, 1.3, 1.4, 1.54];
const fixture = (beta) =>
  ladderOf(
    VOLTS,
    VOLTS.map((v) => v * v),
    [0.5, 0.1, 0.01, 0],
    0,
    beta / 0.34,
  );
const threeLevels = (fixed, perVolt) => ladderOf([1, 2, 3], [0.1, 1, 5], [0.8, 0.5, 0], fixed, perVolt);

function randomLadder(random) {
  const count = 2 + random.below(3);
  const rising = (scale) =>
    upTo(count)
      .map(() => scale * random.float())
      .sort((a, b) => a - b);
  const failures = rising(0.7).reverse().with(-1, 0);
  return ladderOf(rising(1), rising(5), failures, random.chance(0.5) ? random.float() / 2 : 0, random.float());
}

const switchCost = ({ rungs, switching }, from, to) =>
  from === to ? 0 : switching.fixed + switching.perVolt * Math.abs(rungs[from].voltage - rungs[to].voltage);

/** Every ladder for every task and supply. */
function chainByBruteForce(ladder, tasks) {
  const { rungs } = ladder;
  const ladders = allLists([false, true], rungs.length - 1).map((used) =>
    upTo(rungs.length).filter((at) => used[at] ?? true),
  );
  let later = rungs.map(() => 0);
  const costOf = (steps, supply) =>
    steps.reduce((sum, at, index) => {
      const reached = index === 0 ? 1 : rungs[steps[index - 1]].failure;
      const attempt = switchCost(ladder, steps[index - 1] ?? supply, at) + rungs[at].energy;
      return sum + reached * attempt + (reached - rungs[at].failure) * later[at];
    }, 0);
  for (let task = 0; task < tasks; task++) {
    later = rungs.map((_, supply) => Math.min(...ladders.map((steps) => costOf(steps, supply))));
  }
  return later.at(-1);
}

/** Every adaptive schedule: any unfinished task may run next, at any voltage above the one that it failed at. */
function batchByBruteForce(ladder, tasks, { start = ladder.rungs.length - 1, returns = true } = {}) {
  const { rungs } = ladder;
  const known = new Map();
  const least = (supply, failedAt) => {
    if (failedAt.length === 0) return returns ? switchCost(ladder, supply, rungs.length - 1) : 0;
    const key = `${supply} ${failedAt.toSorted()}`;
    const options = () =>
      failedAt.flatMap((from, task) =>
        upTo(rungs.length)
          .slice(from + 1)
          .map((to) => {
            const failure = rungs[to].failure / (rungs[from]?.failure ?? 1);
            const retry = failure && failure * least(to, failedAt.with(task, to));
            return (
              switchCost(ladder, supply, to) +
              rungs[to].energy +
              retry +
              (1 - failure) * least(to, failedAt.toSpliced(task, 1))
            );
          }),
      );
    if (!known.has(key)) known.set(key, Math.min(...options()));
    return known.get(key);
  };
  return least(start, new Array(tasks).fill(-1));
}

test.each([
  [0, 1, 1.909716, [1.3, 1.4, 1.54]],
  [0, 10, 19.09716, [1.3, 1.4, 1.54]],
  [2, 2, 4.7432, [1.54]],
  [2, 3, 6.810735, [1.4, 1.54]],
  [2, 10, 20.812041, [1.4, 1.54]],
  [2, 100, 200.828834, [1.4, 1.54]],
])("a chain with a full switch of %d and %d tasks costs %d", (beta, tasks, energy, firstLadder) => {
  const plan = planChain(fixture(beta), tasks);
  expect(plan.energy).toBeCloseTo(energy, 5);
  expect(chainRules(fixture(beta), plan).find(({ supply }) => supply.includes(1.54)).ladder).toEqual(firstLadder);
});

test("a long chain is extrapolated without loss", () => {
  const [shorter, longer] = [400, 401].map((tasks) => chainByBruteForce(fixture(2), tasks));
  expect(planChain(fixture(2), 400).energy).toBeCloseTo(shorter, 8);
  expect(planChain(fixture(2), 1e9).energy / 1e9).toBeCloseTo(longer - shorter, 7);
});

test("an operation's error rate becomes a task's", () => {
  const curve = [1e-6, 0, 0].map((failure, at) => ({ voltage: 1 + at, energy: 2, failure }));
  const task = { operations: 270_912, check: 0.5, masking: 10, correctsOne: false };
  expect(taskRungs(curve, task)).toEqual([
    { voltage: 1, energy: 3 * 270_912, failure: expect.closeTo(0.02672753, 8) },
    { voltage: 2, energy: 3 * 270_912, failure: 0 },
  ]);
  expect(taskRungs(curve, { ...task, correctsOne: true })[0].failure).toBeCloseTo(0.000360404, 9);
  expect([failureOfMany(1, 1), failureOfMany(1, 1, 1), failureOfMany(1, 2, 1)]).toEqual([1, 0, 1]);
});

test("a batch's next voltage depends on how many tasks are left", () => {
  const ladder = threeLevels(0.9, 0.1);
  const plan = planBatch(ladder, 10);
  expect(plan).toMatchObject({ energy: expect.closeTo(37, 9), first: 1 });
  expect(batchRules(ladder, { ...plan, first: 0 }).slice(1)).toEqual([
    { failedAt: 1, tasks: [1, 1], next: 3 },
    { failedAt: 1, tasks: [2, 10], next: 2 },
    { failedAt: 2, tasks: [1, 10], next: 3 },
  ]);
  expect(planBatch(ladder, 1)).toMatchObject({ energy: 5, first: 2 });
});

test("with linear switching each task takes its own best ladder", () => {
  const ladder = threeLevels(0, 1);
  expect([...energyPerCorrect(ladder.rungs).values()]).toEqual(
    [3.4, 3.5, 5].map((energy) => expect.closeTo(energy, 9)),
  );
  expect(planBatch(ladder, 10)).toMatchObject({ energy: 37, first: 1 });
  expect(planBatch(threeLevels(1e-12, 1), 2000).energy).toBeCloseTo(planBatch(ladder, 2000).energy, 6);
});

test("of two voltages the lower pays from a ratio of 4, and saves 30% at 10", () => {
  const plan = (ratio) => planBatch(ladderOf([1, 2], [1, ratio], [0.5, 0], 5, 0), 10);
  expect([plan(3.99).first, plan(4.01).first]).toEqual([1, 0]);
  expect(plan(10).energy).toBeCloseTo(70, 9);
});

test("the brute force finds the published schedule that beats all level schedules", () => {
  const ladder = ladderOf([1, 2], [1, 2], [0.8, 0], 20, 0);
  expect(batchByBruteForce(ladder, 2, { start: 0, returns: false })).toBeCloseTo(23.92, 9);
});

test("chains and batches agree with brute force", () => {
  const random = new Random(1);
  for (let trial = 0; trial < 300; trial++) {
    const [ladder, tasks] = [randomLadder(random), 1 + random.below(4)];
    expect(planChain(ladder, 2 * tasks).energy).toBeCloseTo(chainByBruteForce(ladder, 2 * tasks), 9);
    expect(planBatch(ladder, tasks).energy).toBeCloseTo(batchByBruteForce(ladder, tasks), 9);
  }
});

test("chains and batches agree with their simulations", () => {
  const random = new Random(2);
  for (let seed = 0; seed < 15; seed++) {
    const [ladder, tasks, sampling] = [randomLadder(random), 5 + random.below(20), { runs: 4000, seed }];
    const [chain, batch] = [planChain(ladder, tasks), planBatch(ladder, tasks)];
    expectAgreement(simulateChain(ladder, chain, sampling), chain.energy);
    expectAgreement(simulateBatch(ladder, batch, sampling), batch.energy);
  }
});

test("the printed rules cover every task and every supply that it can meet", () => {
  const random = new Random(3);
  for (let trial = 0; trial < 200; trial++) {
    const [ladder, tasks] = [randomLadder(random), 1 + random.below(30)];
    const rules = chainRules(ladder, planChain(ladder, tasks));
    let supplies = [ladder.rungs.at(-1).voltage];
    for (let task = 1; task <= tasks; task++) {
      const current = rules.filter(({ tasks: [from, to] }) => from <= task && task <= to);
      const found = supplies.map((volts) => current.filter(({ supply }) => supply.includes(volts)));
      expect(found.every((matches) => matches.length === 1)).toBe(true);
      supplies = [...new Set(found.flatMap(([rule]) => rule.ladder))];
    }
  }
});
