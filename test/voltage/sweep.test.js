import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { loadTarget } from "../../shared/mapping/target.ts";
import { loadCircuit } from "../../shared/study/load-circuit.ts";
import { defaultDeviceOf, implement } from "../../shared/voltage/implement.ts";
import { latchedNetwork } from "../../shared/voltage/timed-network.ts";
import { bitsOf, evaluate, numberOf } from "../support/networks.js";
import { axfront } from "../support/run.js";

const LIMIT = 1.5;
const cwd = mkdtempSync(join(tmpdir(), "axfront-test-"));
afterAll(() => rmSync(cwd, { recursive: true, force: true }));

async function json(...args) {
  const { status, stdout, stderr } = await axfront([...args, "--json"], { cwd });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

let explored;
beforeAll(async () => {
  const search = [
    "gen:mul3",
    "--metric",
    "med",
    "--max-error",
    `${LIMIT}`,
    "--minimize",
    "power",
    "--methods",
    "anneal",
  ];
  const sweep = ["--voltage", "--ambient", "25,70", "--sweep-points", "3"];
  explored = await json("explore", ...search, ...sweep, "--jobs", "1", "--threads", "1", "--name", "m", "--out", "m");
}, 180_000);

test("the plain front and the best netlist depend on no voltage, even when power is minimised", () => {
  expect(explored.points.length).toBeGreaterThan(1);
  expect(explored.points.filter((point) => point.operating)).toEqual([]);
  expect(explored.points.map((point) => point.id)).toContain(explored.best);
});

test("an over-scaled point's error is that of logic and timing together, against the exact product", async () => {
  const late = explored.voltage.filter(
    ({ operating, area }) => operating.mode === "overscale" && area < explored.baseline.area,
  );
  const target = await loadTarget();
  const errorsOf = async ({ operating, blif }) => {
    const { network } = await loadCircuit(join(cwd, "m", blif), { library: target.library });
    const chip = implement(
      { network, registers: [] },
      { target, device: defaultDeviceOf(target), inputs: { kind: "uniform" }, seed: 1 },
    );
    const state = chip.settle({ core: operating.vcore }, operating, operating.clock);
    const latched = latchedNetwork(network, chip.logicDelays(state), operating.clock);
    const meanError = (netlist) => {
      const count = 2 ** netlist.inputCount;
      const errorAt = (vector) =>
        Number(numberOf(evaluate(netlist, bitsOf(vector, netlist.inputCount)))) - (vector & 7) * ((vector >> 3) & 7);
      return (
        Array.from({ length: count }, (_, vector) => Math.abs(errorAt(vector))).reduce((sum, error) => sum + error) /
        count
      );
    };
    return latched.history === 2 ? { logic: meanError(network), both: meanError(latched.network) } : undefined;
  };
  let withBothKinds = 0;
  for (const point of late) {
    expect(point.certificate.upperBound).toBeLessThanOrEqual(LIMIT);
    const errors = await errorsOf(point);
    if (!errors) continue;
    expect(point.error).toBeCloseTo(errors.both, 9);
    if (errors.logic > 0 && errors.both !== errors.logic) withBothKinds++;
    expect(readFileSync(join(cwd, "m", point.verilog), "utf8")).toContain(`hold at ${point.operating.vcore} V`);
  }
  expect(withBothKinds).toBeGreaterThan(0);
});

test("the joint front is nowhere worse than logic alone or voltage alone, at each ambient", async () => {
  const { points } = await json("front", "m", "--objectives", "error,power");
  expect(points.filter((point) => point.operating?.mode === "energy")).toEqual([]);
  for (const ambientC of [25, 70]) {
    const joint = points.filter(({ operating }) => (operating?.ambientC ?? ambientC) === ambientC);
    const leastPower = (error) =>
      Math.min(...joint.filter((point) => point.error <= error).map((point) => point.power));
    const { curve } = explored.voltage.find(
      ({ operating, error }) => operating.curve && operating.ambientC === ambientC && error === 0,
    ).operating;
    for (const logic of explored.points) expect(leastPower(logic.error)).toBeLessThanOrEqual(logic.power);
    for (const step of curve.filter(({ errorBound }) => errorBound <= LIMIT)) {
      expect(leastPower(step.error)).toBeLessThanOrEqual(
        ((1 + 1e-9) * explored.baseline.power * step.power) / curve[0].power,
      );
    }
    expect(leastPower(LIMIT)).toBeLessThan(0.9 * explored.points.at(-1).power);
  }
  expect(readFileSync(join(cwd, "m", "voltage-curve.csv"), "utf8")).toMatch(/^voltage,errorRate,/);
});

test("a finished study is swept again without more search, and an impossible ambient is named", async () => {
  const args = ["voltage", "m", "--mode", "energy", "--ambient", "40,130", "--sweep-points", "2", "--threads", "1"];
  const result = await json(...args);
  expect(result).toMatchObject({ mode: "energy", ambientC: 40, objectives: ["error", "energy"] });
  expect(result.energy).toBe(Math.min(...result.points.map((point) => point.objectives.energy)));
  expect(await json("status", "m")).toMatchObject({
    tally: { jobs: 1 },
    reason: expect.stringContaining("no safe voltage at 130"),
  });
});

test("conditions without --voltage are refused", async () => {
  const { status, stderr } = await axfront([
    "explore",
    "gen:mul3",
    "--metric",
    "er",
    "--max-error",
    "1%",
    "--ambient",
    "40",
  ]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("--ambient needs --voltage")]);
});
