// Choosing a point by any metric, in a real browser, on the studies of the first release.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { openStudies } from "axfront";
import { expect } from "vitest";
import { formFields } from "../../services/coordinator/http/form-fields.ts";
import { writeOldStore } from "../choosing/support.js";
import { call } from "../cluster/support.js";
import { testNeeding } from "../support/needs.js";
import { builtCommand, run, scratchFolder } from "../support/run.js";
import { AWKWARD_NAME, cellsOf, download, press, soon, useBrowser, useServer } from "./support.js";

const test = testNeeding("chromium");
const open = useBrowser();
const server = useServer({}, writeOldStore);
const points = (page) => page.getByRole("region", { name: "Points", exact: true });
const listed = async (page) => (await cellsOf(points(page))).map(([id]) => id);
const limit = async (page, metric, text) => {
  await page.getByLabel(`${metric} ≤`, { exact: true }).fill(text);
  await page.keyboard.press("Enter");
};

test("metrics are columns, limits and axes, and the point's own command exports it after a rename", async () => {
  const page = await open(`${server.url}/#/studies/anneal?metrics=all`);
  await soon(async () => (await cellsOf(points(page)))[0]?.slice(0, 10)).toEqual(
    "p1-1 anneal 3.219 0.7773 0.1948 0.01262 0.3251 20.75 0.2813 15".split(" "),
  );
  const lines = page.locator(".parallel .point");
  expect(await lines.count()).toBe(4);
  await page.locator('[data-objective="wce"] .handle').click();
  await soon(() => listed(page)).toEqual(["p3-1", "p2-1", "p0-1"]);
  await limit(page, "er", "10%");
  await page.getByLabel("x axis").selectOption("mse");
  await soon(() => lines.count()).toBe(2);
  expect(await page.getByRole("complementary").getByRole("heading", { level: 2 }).textContent()).toBe("p2-1");

  await press(page, "Name and note…");
  await page.getByLabel("Name", { exact: true }).fill(AWKWARD_NAME);
  await page.getByRole("textbox", { name: "Note" }).fill(AWKWARD_NAME);
  await press(page, "Save");
  await soon(() => page.getByRole("heading", { level: 1 }).textContent()).toBe(AWKWARD_NAME);
  expect(await page.locator(".study-note").textContent()).toBe(AWKWARD_NAME);
  await page.getByLabel("Module").fill("near");
  await page.getByLabel("Table format").selectOption("npy");
  expect((await download(page, "Verilog")).text).toContain("\nmodule near (");
  expect((await download(page, "Table")).name).toBe("p1-1_table.npy");
  const line = await page.locator(".command code").textContent();
  const shell = `axfront() { "${process.execPath}" "${builtCommand}" "$@"; }; ${line}`;
  expect((await run("bash", ["-c", shell], { cwd: scratchFolder() })).stdout).toContain("p1-1.v, p1-1_table.npy");
});

test("a sampled worst case passes no limit until it is proved, and a report says what it leaves out", async () => {
  const page = await open(`${server.url}/#/studies/sampled?maxWce=200`);
  await page.getByText(/Left out: \d+ points that may be within the limits/).waitFor();
  expect(await listed(page)).toEqual(["p0-1"]);
  await press(page, "Examine them");
  await soon(() => listed(page)).toEqual(["p1-5", "p1-7", "p1-8", "p0-1"]);

  const [studies, folder] = [await openStudies({ server: server.url }), scratchFolder()];
  await studies.export("sampled", folder);
  const report = await open(pathToFileURL(join(folder, "report.html")).href);
  await report.getByLabel("x axis").selectOption("wce");
  await report.getByText(/wce is the largest error seen/).waitFor();
  await report.getByRole("img", { name: "Parallel coordinates" }).getByText("≥ wce").waitFor();
  await limit(report, "wce", "200");
  await report.getByText(/with no bound to show it. "axfront front"/).waitFor();
});

test("the form has a control for every option, and starts a study with a voltage sweep", async () => {
  const page = await open(`${server.url}/#/new`);
  await page.getByText("Voltage", { exact: true }).waitFor();
  for (const summary of await page.locator("summary").all()) await summary.click();
  for (const { name } of formFields()) expect(await page.locator(`[name="${name}"]`).isVisible(), name).toBe(true);
  const typed = {
    builtIn: "add2",
    name: "swept",
    maxError: "20%",
    maxWce: "3",
    maxDelay: "1.5x",
    confidence: "99%",
    methods: "families",
    options: "families.rounds=0",
    ambient: "25, 60",
    dontUse: "XOR*",
  };
  for (const [name, text] of Object.entries(typed)) await page.locator(`[name="${name}"]`).fill(text);
  await page.getByLabel("Inputs").selectOption("file");
  await page
    .locator("[name=inputsFile]")
    .setInputFiles({ name: "h.csv", mimeType: "text/csv", buffer: Buffer.from("value,a,b\n1,2,3\n") });
  await press(page, "Start");
  expect(await page.getByRole("alert").textContent()).toMatch(/^Ambient needs voltage/);
  await page.getByLabel("Sweep the front").check();
  await press(page, "Start");
  await soon(() => page.getByRole("heading", { level: 1 }).textContent()).toBe("swept");
  const { body } = await call(server.url, "/studies/swept/cancel", { json: {} });
  expect(body.sweep.environments.map(({ ambientC }) => ambientC)).toEqual([25, 60]);
  expect(body.spec).toMatchObject({
    inputs: "histogram",
    limit: { metric: "er", maxError: 0.2, confidence: 0.99 },
    furtherLimits: [{ metric: "wce", maxError: 3 }],
    maxDelay: { value: 1.5, isRelative: true },
    options: { families: { rounds: 0 } },
  });
});
