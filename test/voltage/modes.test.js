import { describe, expect, test } from "vitest";
import { analyse } from "../../shared/voltage/analysis.ts";
import { energyOf } from "../../shared/voltage/chip.ts";
import { DEFAULT_FPGA, FPGA_RESOURCES, levelsOf, resourcesOf, scalingOf } from "../../shared/voltage/device.ts";
import { leastEnergy } from "../../shared/voltage/least-energy.ts";
import { leastPower, regulatorTable } from "../../shared/voltage/least-power.ts";
import { fpgaChip, multiplierChip, readBlocks, vtrNetlist } from "./support.js";

test("the default device has the published figures", () => {
  const { rails } = DEFAULT_FPGA;
  expect([rails.core.nominalV, rails.ram.nominalV, levelsOf(rails.ram).at(-1)]).toEqual([0.8, 0.95, 0.55]);
  const switchBox = scalingOf(DEFAULT_FPGA, resourcesOf(DEFAULT_FPGA)[FPGA_RESOURCES.routing]);
  expect(switchBox.delay(0.8, 40) / switchBox.delay(0.8, 100)).toBeCloseTo(0.85, 2);
  expect(switchBox.delay(0.68, 40) / switchBox.delay(0.8, 100)).toBeCloseTo(1, 2);
  expect(switchBox.energy(0.68)).toBeCloseTo(1 - 0.32, 3);
  expect(switchBox.leakageByVoltage(0.68)).toBeCloseTo(1 - 0.32, 3);
  expect(switchBox.leakageByTemperature(75) / switchBox.leakageByTemperature(25)).toBeCloseTo(Math.exp(0.015 * 50), 9);
});

const coarse = structuredClone(DEFAULT_FPGA);
for (const rail of Object.values(coarse.rails)) rail.stepV = 0.02;
const supplies = levelsOf(coarse.rails.core).flatMap((core) =>
  levelsOf(coarse.rails.ram).map((ram) => ({ core, ram })),
);
const least = (states, cost) => states.reduce((best, state) => (cost(state) < cost(best) ? state : best));

// These dies are small, so it takes a large θJA to warm them by tens of degrees.
describe.each([
  [1, { ambientC: 40, thetaJa: 12 }],
  [2, { ambientC: 0, thetaJa: 3000 }],
  [3, { ambientC: 60, thetaJa: 1500 }],
  [4, { ambientC: 25, thetaJa: 4000 }],
])("design %i in %o", (seed, environment) => {
  const chip = fpgaChip(readBlocks(vtrNetlist(seed)), coarse, seed);
  const clock = chip.worstCaseDelay();
  const coldDelay = (supply) => chip.timing(supply, chip.uniform(environment.ambientC)).delay;
  const isSound = (state) =>
    state && state.junctionC <= 100 && Math.max(state.delay, coldDelay(state.supply)) <= state.clock;

  test("least power is that of an exhaustive search, and meets the clock at its own temperatures", () => {
    const all = supplies.map((supply) => chip.settle(supply, environment, clock)).filter(isSound);
    const { state, iterations } = leastPower(chip, environment, clock);
    expect(state.supply).toEqual(least(all, ({ power }) => power).supply);
    expect(chip.timing(state.supply, state.celsius).delay).toBeLessThanOrEqual(clock);
    expect(iterations).toBeLessThanOrEqual(6);
    const meanRise = state.celsius.reduce((sum, value) => sum + value) / state.celsius.length - environment.ambientC;
    expect(meanRise).toBeCloseTo(environment.thetaJa * state.power, 2);
  });

  test("least energy is that of an exhaustive search, for a fraction of the solves", () => {
    const all = supplies
      .flatMap((supply) => [chip.settle(supply, environment), chip.settle(supply, environment, coldDelay(supply))])
      .filter(isSound);
    const { state, iterations } = leastEnergy(chip, environment);
    expect(state.supply).toEqual(least(all, energyOf).supply);
    expect(energyOf(state) / energyOf(least(all, energyOf))).toBeCloseTo(1, 4);
    expect(iterations).toBeLessThan(supplies.length / 2);
  });
});

test("each row of a regulator's table keeps the clock wherever the tiles are within the margin", () => {
  const chip = fpgaChip(readBlocks(vtrNetlist(5)));
  const clock = chip.worstCaseDelay();
  const rows = regulatorTable(chip, { clock, stepC: 10, marginC: 5 });
  expect(rows.map((row) => row.sensorC)).toEqual([0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100]);
  for (const { sensorC, state } of rows) {
    for (let celsius = Math.max(0, sensorC - 15); celsius <= Math.min(100, sensorC + 5); celsius++) {
      expect(chip.timing(state.supply, chip.uniform(celsius)).delay).toBeLessThanOrEqual(clock);
    }
  }
  expect(rows[0].state.supply.core).toBeLessThan(0.75);
  expect(rows.at(-1).state.supply).toEqual({ core: 0.8, ram: 0.95 });
});

describe("analysis", () => {
  const chip = multiplierChip();
  const reference = { exact: chip.design.logic, words: [], inputs: { kind: "uniform" } };
  const overscale = { reference, metric: "er", maxError: 0, confidence: 0.95, vectors: 2 ** 14, seed: 1 };
  const run = (mode, ambientC, thetaJa, more = {}) =>
    analyse(chip, { ambientC, thetaJa }, { mode, table: { stepC: 5, marginC: 5 }, overscale, ...more });

  test.each(["power", "energy", "table", "overscale"])(
    "%s names runaway, and a lack of safe voltages",
    async (mode) => {
      expect(await run(mode, 40, 1e6)).toMatchObject({ status: "thermal-runaway", vcore: null, baselinePower: null });
      expect(await run(mode, 105, 12)).toMatchObject({
        status: "no-safe-voltage",
        reason: expect.stringContaining("100 °C"),
      });
    },
  );

  test("a clock that no voltage keeps is named as the cause", async () => {
    expect((await run("power", 40, 12, { clock: 0.1 })).reason).toContain("miss the clock");
  });

  test("over-scaling shows no error down to the safe voltage, and errors below it", async () => {
    const safe = await run("power", 40, 12);
    const { vcore, curve, certificate } = await run("overscale", 40, 12);
    expect(vcore).toBeLessThanOrEqual(safe.vcore);
    expect(certificate).toMatchObject({ kind: "exact", upperBound: 0 });
    for (const step of curve) expect(step.delay <= step.clock).toBe(step.voltage >= safe.vcore);
    for (const step of curve) expect(step.errorRateBound === 0).toBe(step.voltage >= vcore);
    expect(curve.at(-1).errorRate).toBeGreaterThan(0.05);
  });

  test("over-scaling goes as low as the bound allows", async () => {
    const { vcore, curve } = await run("overscale", 40, 12, { overscale: { ...overscale, maxError: 0.02 } });
    const chosen = curve.find((step) => step.voltage === vcore);
    expect(chosen.errorRate).toBeGreaterThan(0);
    expect(curve.findLast((step) => step.errorBound <= 0.02)).toBe(chosen);
  });
});
