import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { DEFAULT_FPGA, readDevice } from "../../shared/voltage/device.ts";
import { referencePath, testNeeding } from "../support/needs.js";
import { axfront, scratchFolder } from "../support/run.js";
import { vtrNetlist } from "./support.js";

function withDesign() {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "top.blif"), vtrNetlist(1));
  return { cwd, voltage: (...args) => axfront(["voltage", "top.blif", ...args], { cwd }) };
}

testNeeding("reference")("a VTR design with RAM and multipliers keeps its clock on less power", async () => {
  const file = referencePath("circuits/vtr/raygentop.blif");
  const { status, stdout } = await axfront(["voltage", file, "--mode", "power", "--ambient", "40", "--json"]);
  const result = JSON.parse(stdout);
  expect(status).toBe(0);
  expect(result.usage).toMatchObject({ ramBlocks: 1, dspBlocks: 18 });
  expect(result.delay).toBeLessThanOrEqual(result.clock);
  expect(result.power).toBeLessThan(0.85 * result.baselinePower);
  expect(Math.max(...result.heatMap.celsius)).toBeCloseTo(result.junctionC, 6);
  expect(result.notice).toMatch(/no timing or power sign-off/);
});

test("an edited device model is used, and several ambients give a list", async () => {
  const { cwd, voltage } = withDesign();
  const device = JSON.parse((await voltage("--print-device")).stdout);
  device.rails.core.floorV = 0.78;
  writeFileSync(join(cwd, "device.json"), JSON.stringify(device));
  const { status, stdout, stderr } = await voltage("--device", "device.json", "--ambient", "-20,120", "--json");
  expect(JSON.parse(stdout)).toMatchObject([
    { ambientC: -20, status: "ok", vcore: 0.78 },
    { ambientC: 120, status: "no-safe-voltage", vcore: null },
  ]);
  expect([status, stderr]).toEqual([0, expect.stringContaining("no safe voltage at 120 °C")]);
});

test("runaway is a failure that says so", async () => {
  expect(await withDesign().voltage("--theta-ja", "1e6")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("thermal runaway"),
  });
});

test("the over-scaling curve is a CSV file whose energy falls as its errors appear", async () => {
  const { stdout } = await withDesign().voltage("--mode", "overscale", "--vectors", "8192", "--csv");
  const rows = parse(stdout, { columns: true, cast: true });
  expect(stdout).toMatch(/^voltage,errorRate,errorRateBound,energy,power,/);
  expect(rows[0]).toMatchObject({ voltage: 0.8, errorRateBound: 0 });
  expect(rows.at(-1).errorRate).toBeGreaterThan(0);
  expect(rows.at(-1).energy).toBeLessThan(rows[0].energy);
});

test.each([
  [["--target", "built-in"], /need an FPGA/],
  [["--ambient", "warm"], /--ambient/],
  [["--corner", "top.blif"], /needs a Liberty file/],
])("refuses %j", async (args, message) => {
  expect(await withDesign().voltage(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test.each([
  [(device) => Object.assign(device.lut, { delay: 1 }), /lut: .*"delay"/],
  [(device) => Object.assign(device.rails.ram, { floorV: 2 }), /rails.ram: floorV is above/],
  [(device) => Object.assign(device.dsp.law, { thresholdV: 0.9 }), /threshold reaches/],
  [(device) => Object.assign(device.dsp, { firstColumn: 10 }), /dsp: .*other columns/],
])("names the fault in a device model: %#", (spoil, message) => {
  const device = structuredClone(DEFAULT_FPGA);
  spoil(device);
  expect(() => readDevice({ name: "device.json", bytes: Buffer.from(JSON.stringify(device)) })).toThrow(message);
});
