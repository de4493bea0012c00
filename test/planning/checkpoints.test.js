import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { planCheckpoints, simulateCheckpoints, timeWithDiskOnly } from "../../shared/planning/checkpoints.ts";
import { allLists, expectAgreement, upTo } from "./support.js";

const platformOf = (crashRate, errorRate, disk, memory) => {
  return { crashRate, errorRate, disk, diskRecovery: disk, memory, memoryRecovery: memory, verify: memory };
};
const withDetector = (platform) => ({ ...platform, detector: { cost: platform.verify / 100, recall: 0.8 } });
const HERA = platformOf(9.46e-7, 3.38e-6, 300, 15.4);
const COASTAL_SSD = platformOf(4.02e-7, 2.01e-6, 2500, 180);
const UNIFORM = new Array(50).fill(500);

/** Any plan's expected time, from its Markov chain over positions that are clean or corrupt, by Gaussian elimination. */
function timeByMarkovChain(tasks, platform, actions) {
  const { crashRate, errorRate, detector } = platform;
  const size = 2 * tasks.length;
  const rows = upTo(size).map((state) => {
    const [at, isCorrupt] = [state >> 1, state & 1];
    const lastOf = (...kinds) => actions.slice(0, at).findLastIndex((action) => kinds.includes(action)) + 1;
    const [disk, memory, action] = [lastOf("disk"), lastOf("disk", "memory"), actions[at]];
    const survives = Math.exp(-crashRate * tasks[at]);
    const clean = isCorrupt ? 0 : Math.exp(-errorRate * tasks[at]);
    const [check, recall] = { none: [0, 0], partial: [detector?.cost, detector?.recall] }[action] ?? [
      platform.verify,
      1,
    ];
    const saving = { memory: platform.memory, disk: platform.memory + platform.disk }[action] ?? 0;
    const row = new Float64Array(size + 1);
    row[state] = 1;
    row[size] = (1 - survives) / crashRate + survives * check;
    const go = (to, chance, time) => {
      if (to < size) row[to] -= chance;
      row[size] += chance * time;
    };
    go(2 * disk, 1 - survives, disk && platform.diskRecovery);
    go(2 * at + 2, survives * clean, saving);
    go(2 * memory, survives * (1 - clean) * recall, memory && platform.memoryRecovery);
    go(2 * at + 3, survives * (1 - clean) * (1 - recall), 0);
    return row;
  });
  for (let pivot = size - 1; pivot > 0; pivot--) {
    for (let above = 0; above < pivot; above++) {
      const factor = rows[above][pivot] / rows[pivot][pivot];
      for (let column = 0; factor !== 0 && column <= size; column++)
        rows[above][column] -= factor * rows[pivot][column];
    }
  }
  return rows[0][size] / rows[0][0];
}

function randomCase(random, count) {
  const below = (most) => most * random.float();
  const platform = {
    ...platformOf(below(1e-3), below(3e-3), below(100), below(40)),
    verify: below(40),
    memoryRecovery: below(40),
  };
  const detector = { cost: below(platform.verify / 4), recall: random.float() };
  return { tasks: upTo(count).map(() => 20 + below(200)), platform, detector };
}

const leastByBruteForce = (tasks, platform, choices) =>
  Math.min(...allLists(choices, tasks.length - 1).map((list) => timeByMarkovChain(tasks, platform, [...list, "disk"])));

test.each([
  ["Hera", HERA, [27860.721, 26586.969, 26122.088, 26005.22]],
  ["Atlas", platformOf(5.19e-7, 7.78e-6, 439, 9.1), [31024.605, 27547.186, 26209.866, 26102.299]],
  ["Coastal", platformOf(4.02e-7, 2.01e-6, 1051, 4.5), [27481.123, 26934.796, 26392.737, 26349.144]],
  ["Coastal SSD", COASTAL_SSD, [29290.167, 29148.747, 29002.606, 28712.392]],
])("%s takes the reference times", (_, platform, times) => {
  const plans = [{ ...platform, isSingleLevel: true }, platform, withDetector(platform)].map((one) =>
    planCheckpoints(UNIFORM, one),
  );
  const found = [timeWithDiskOnly([25_000], platform), ...plans.map(({ seconds }) => seconds)];
  expect(found).toEqual(times.map((time) => expect.closeTo(time, 2)));
  expect(plans[2].actions.indexOf("disk")).toBe(49);
  expect(timeByMarkovChain(UNIFORM, withDetector(platform), plans[2].actions)).toBeCloseTo(times[3], 2);
});

test("the reference plans have their checkpoints", () => {
  expect(planCheckpoints(UNIFORM, HERA).actions.filter((action) => action === "memory")).toHaveLength(7);
  expect(planCheckpoints(UNIFORM, COASTAL_SSD).actions.indexOf("memory")).toBe(24);
  const highLow = upTo(50).map((task) => (task < 5 ? 3000 : 10_000 / 45));
  expect(planCheckpoints(highLow, withDetector(HERA)).actions.slice(0, 5).join()).toBe(
    "memory,memory,memory,memory,partial",
  );
  expect(planCheckpoints(highLow, withDetector(COASTAL_SSD)).seconds).toBeCloseTo(28737.279, 2);
});

test("without a detector the plan is the best of all", () => {
  const random = new Random(1);
  for (let trial = 0; trial < 40; trial++) {
    const { tasks, platform } = randomCase(random, 5);
    const { seconds, actions } = planCheckpoints(tasks, platform);
    expect(seconds).toBeCloseTo(leastByBruteForce(tasks, platform, ["none", "verify", "memory", "disk"]), 6);
    expect(seconds).toBeCloseTo(timeByMarkovChain(tasks, platform, actions), 6);
    const single = planCheckpoints(tasks, { ...platform, isSingleLevel: true });
    expect(single.seconds).toBeCloseTo(leastByBruteForce(tasks, platform, ["none", "verify", "disk"]), 6);
    expect(timeWithDiskOnly(tasks, platform)).toBeCloseTo(
      timeByMarkovChain(
        tasks,
        platform,
        tasks.map(() => "disk"),
      ),
      6,
    );
  }
});

test("with a detector the plan's time is exact, and the plan is mostly the best and never far off", () => {
  const random = new Random(2);
  const gaps = upTo(60).map(() => {
    const { tasks, platform: base, detector } = randomCase(random, 5);
    const platform = { ...base, detector, memory: 10 * base.memory };
    const { seconds, actions } = planCheckpoints(tasks, platform);
    expect(seconds).toBeCloseTo(timeByMarkovChain(tasks, platform, actions), 6);
    expect(seconds).toBeLessThanOrEqual(planCheckpoints(tasks, { ...platform, detector: undefined }).seconds + 1e-9);
    return seconds / leastByBruteForce(tasks, platform, ["none", "partial", "verify", "memory", "disk"]) - 1;
  });
  expect(gaps.filter((gap) => gap > 1e-9).length).toBeLessThanOrEqual(6);
  expect(Math.max(...gaps)).toBeLessThan(0.015);
});

test("plans agree with their simulations, also without crashes or without errors", () => {
  const random = new Random(3);
  for (let seed = 0; seed < 12; seed++) {
    const { tasks, platform: base, detector } = randomCase(random, 8);
    const platform = { ...base, detector, ...[{}, { crashRate: 0 }, { errorRate: 0 }][seed % 3] };
    const plan = planCheckpoints(tasks, platform);
    expectAgreement(simulateCheckpoints(tasks, platform, plan, { runs: 10_000, seed }), plan.seconds);
  }
});

test("hopeless tasks are refused, but a long chain of short ones is not", () => {
  const platform = platformOf(1, 1, 0.1, 0.1);
  expect(() => planCheckpoints([1, 1000], platform)).toThrow(/never finish/);
  const tasks = new Array(20).fill(30);
  expect(planCheckpoints(tasks, withDetector(platform)).seconds).toBeLessThanOrEqual(
    timeWithDiskOnly(tasks, platform) * 1.001,
  );
});
