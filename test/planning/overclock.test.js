import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { checksumCost, checksumOf, checksumTerms, convolve, inputGroups } from "../../shared/planning/checksum.ts";
import { randomTile, runTile, simulateOverclock } from "../../shared/planning/fault-injection.ts";
import { breakEvenFailure, ClockController, planOverclock, speedUpAt } from "../../shared/planning/overclock.ts";
import { allLists, expectAgreement, upTo } from "./support.js";

const shapeOf = (inputs, outputs, side, kernel, stride, dataBits = 16, weightBits = 16) => {
  return { inputs, outputs, rows: side, columns: side, kernel, stride, dataBits, weightBits };
};
const SMALL = shapeOf(2, 2, 3, 3, 1);
const paramsOf = (steps, more) => ({
  curve: steps.map(([mhz, failure]) => ({ mhz, failure })),
  ...{ shape: SMALL, tiles: 1000, ratedMhz: steps[0][0], stepMhz: 1, interval: 100, stages: 1, ...more },
});

test.each([
  [16, 16, 3, 55],
  [16, 8, 3, 47],
  [16, 4, 3, 43],
  [16, 2, 3, 41],
  [16, 1, 3, 40],
  [8, 8, 3, 39],
  [4, 4, 3, 31],
  [1, 1, 3, 25],
  [16, 8, 5, 48],
  [16, 8, 11, 50],
])("%d by %d bits with a kernel of %d need a checksum of %d", (data, weights, kernel, bits) => {
  expect(checksumCost(shapeOf(32, 64, 13, kernel, 1, data, weights)).checksumBits).toBe(bits);
});

test.each([
  [[3, 48, 55, 11, 4], 52_707_600, 342_474, 363],
  [[48, 128, 27, 5, 1], 111_974_400, 344_112, 1200],
  [[256, 192, 13, 3, 1], 74_760_192, 571_328, 2304],
  [[192, 192, 13, 3, 1], 56_070_144, 436_608, 1728],
  [[192, 128, 13, 3, 1], 37_380_096, 315_200, 1728],
])("AlexNet's layer %j has the published counts", (layer, multiplyAdds, checkAdditions, checkMultiplications) => {
  expect(checksumCost(shapeOf(...layer))).toMatchObject({ multiplyAdds, checkAdditions, checkMultiplications });
});

test("a worked convolution has its outputs, groups and checksums", () => {
  const counting = (count) => upTo(count).map((value) => value + 1);
  const strided = { shape: shapeOf(1, 1, 2, 3, 2), data: counting(25), weights: counting(9) };
  expect([...convolve(strided)]).toEqual([411, 501, 861, 951]);
  expect([...inputGroups(strided)]).toEqual([28, 32, 36, 48, 52, 56, 68, 72, 76]);
  expect(checksumOf(checksumTerms(strided))).toBe(2724n);
  expect(checksumOf(checksumTerms({ ...strided, shape: shapeOf(1, 1, 3, 3, 1) }))).toBe(6129n);
});

test("on any shape a sound tile passes, one late product is caught, and one in the check is a false alarm", () => {
  const random = new Random(1);
  for (let trial = 0; trial < 300; trial++) {
    const [inputs, outputs, rows, columns, kernel, stride] = upTo(6).map(() => 1 + random.below(4));
    const shape = {
      inputs,
      outputs,
      rows,
      columns,
      kernel,
      stride,
      dataBits: 1 + random.below(23),
      weightBits: 1 + random.below(23),
    };
    const [tile, { multiplyAdds }] = [randomTile(shape, random), checksumCost(shape)];
    expect(runTile(tile, [], random)).toEqual({ isWrong: false, isAlarm: false });
    expect(runTile(tile, [random.below(multiplyAdds)], random)).toEqual({ isWrong: true, isAlarm: true });
    expect(runTile(tile, [multiplyAdds], random)).toEqual({ isWrong: false, isAlarm: true });
  }
});

test("a checksum beyond 53 bits is exact", () => {
  const word = 1 - 2 ** 23;
  const tile = {
    shape: shapeOf(1, 63, 9, 3, 1, 24, 24),
    data: new Array(121).fill(word),
    weights: new Array(567).fill(word),
  };
  const sum = BigInt(word) ** 2n * BigInt(63 * 81 * 9);
  expect([checksumOf(convolve(tile)), checksumOf(checksumTerms(tile))]).toEqual([sum, sum]);
});

test("against a sharp threshold the controller reaches the published mean clock", () => {
  const params = paramsOf([
    [136, 0],
    [230, 0],
    [231, 1],
  ]);
  const plan = planOverclock(params);
  expect(plan).toMatchObject({ meanMhz: expect.closeTo(225.544, 9), alarms: 9, bestFixed: { mhz: 230 } });
  expect(simulateOverclock(params, 9, { runs: 2, seed: 1 })).toMatchObject({
    mean: expect.closeTo(plan.time, 9),
    caught: 18,
  });
});

test("the break-even rate follows from the time model", () => {
  expect(breakEvenFailure(1.25, 5)).toBeCloseTo(0.04, 12);
  expect(speedUpAt(1.25, 0.04, 5)).toBeCloseTo(1, 12);
});

test("the expected time is the mean over all sequences of alarms", () => {
  const rates = [0, 5e-4, 1e-3, 3e-3, 1e-2];
  for (const interval of [1, 2, 3, 50]) {
    const times = allLists([false, true], 10).map((alarms) => {
      const controller = new ClockController(interval);
      let [chance, time] = [1, 0];
      for (const isAlarm of alarms) {
        const clean = (1 - (rates[controller.level] ?? 1)) ** (324 + 18);
        chance *= isAlarm ? 1 - clean : clean;
        time += 10 / (10 + controller.level) + (isAlarm ? 2 : 0);
        controller.observe(isAlarm);
      }
      return chance * time;
    });
    const params = paramsOf(
      rates.map((rate, level) => [10 + level, rate]),
      { tiles: 10, interval, stages: 2 },
    );
    expect(planOverclock(params).time).toBeCloseTo(
      times.reduce((sum, time) => sum + time),
      9,
    );
  }
});

test("the expected time agrees with injected faults, which cancel only in narrow words", () => {
  const params = paramsOf(
    [
      [100, 0],
      [150, 0],
      [200, 1e-3],
    ],
    { tiles: 200, interval: 10, stepMhz: 5 },
  );
  const wide = simulateOverclock(params, 20, { runs: 100, seed: 1 });
  expectAgreement(wide, planOverclock(params).time);
  expect(wide.missed).toBeLessThan(0.01 * wide.caught);
  const steep = paramsOf(
    [
      [100, 0],
      [101, 0.006],
    ],
    { tiles: 200, interval: 1, shape: shapeOf(2, 2, 3, 3, 1, 2, 1) },
  );
  expect(simulateOverclock(steep, 100, { runs: 5, seed: 1 }).missed).toBeGreaterThan(5);
});
