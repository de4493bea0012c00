import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { contentHash } from "../../shared/base/hash.ts";
import { sweep } from "../../shared/circuit/network.ts";
import { exactCertificate } from "../../shared/error/certification/certificate.ts";
import { readReference } from "../../shared/error/reference.ts";
import { encodeNetwork } from "../../shared/formats/network-codec.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { runTask } from "../../shared/study/jobs/run-task.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { prepareStudy } from "../../shared/study/setup/prepare.ts";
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
  const conditions = ["--voltage", "--ambient", "25,70", "--sweep-points", "3"];
  explored = await json(
    "explore",
    ...search,
    ...conditions,
    "--jobs",
    "1",
    "--threads",
    "1",
    "--name",
    "m",
    "--out",
    "m",
  );
}, 180_000);

test("the plain front and the best netlist depend on no voltage, even when power is minimised", () => {
  expect(explored.points.length).toBeGreaterThan(1);
  expect(explored.points.filter((point) => point.operating)).toEqual([]);
  expect(explored.points.map((point) => point.id)).toContain(explored.best);
});

test("an exported netlist says at which voltage its figures hold", () => {
  const { operating, verilog, blif } = explored.voltage.find((point) => point.operating.mode === "overscale");
  for (const file of [verilog, blif]) {
    expect(readFileSync(join(cwd, "m", file), "utf8")).toMatch(
      new RegExp(`^(#|//) .*hold at ${operating.vcore} V.*timing errors`),
    );
  }
});

test("an over-scaled point's error is that of logic and timing together, against the exact product", async () => {
  const target = await loadTarget();
  const circuit = await loadCircuit("gen:mul3");
  const exact = (await loadCircuit(join(cwd, "m", explored.baseline.blif), { library: target.library })).network;
  const approximate = sweep({ ...exact, outputs: exact.outputs.with(0, exact.outputs[1]) });
  const meanError = (netlist) => {
    const product = (vector) => (vector & 7) * ((vector >> 3) & 7);
    const errorAt = (vector) =>
      Number(numberOf(evaluate(netlist, bitsOf(vector, netlist.inputCount)))) - product(vector);
    const errors = Array.from({ length: 2 ** netlist.inputCount }, (_, vector) => Math.abs(errorAt(vector)));
    return errors.reduce((sum, error) => sum + error) / errors.length;
  };
  const limit = { metric: "med", maxError: LIMIT, confidence: 0.95 };
  const { submission, blobs } = prepareStudy({
    circuit,
    target,
    ...readReference(circuit),
    limit,
    budget: { jobs: 1 },
  });
  const [baseline, point] = [exact, approximate].map((network, at) => {
    const bytes = encodeNetwork(network);
    blobs.set(contentHash(bytes), bytes);
    const certificate = exactCertificate(limit, meanError(network));
    return { ...explored.baseline, id: `p${at}-1`, netlist: contentHash(bytes), certificate };
  });
  const environment = { ambientC: 40, thetaJa: 12 };
  const params = { settings: { modes: ["overscale"] }, environment, point, baseline };
  const found = [];
  const job = { study: "s", serial: 2, method: "voltage", params, inputs: [], work: 1 };
  await runTask({ spec: submission.spec, job, blobs }, [], (finding) => found.push(finding.point));

  const chip = implement(
    { network: approximate, registers: [] },
    { target, device: defaultDeviceOf(target), inputs: { kind: "uniform" }, seed: 1 },
  );
  const late = found.filter(({ operating }) => operating.mode === "overscale");
  for (const { operating, error, certificate } of late) {
    const state = chip.settle({ core: operating.vcore }, environment, operating.clock);
    expect(error).toBeCloseTo(
      meanError(latchedNetwork(approximate, chip.logicDelays(state), operating.clock).network),
      9,
    );
    expect(certificate.upperBound).toBeLessThanOrEqual(LIMIT);
  }
  expect(meanError(approximate)).toBeGreaterThan(0);
  expect(Math.max(...late.map(({ error }) => error))).toBeGreaterThan(meanError(approximate));
  expect(found.find(({ operating }) => operating.curve).operating.curve.at(-1).error).toBeGreaterThan(LIMIT);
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
