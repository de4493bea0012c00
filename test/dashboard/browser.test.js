import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "csv-parse/sync";
import { describe, expect } from "vitest";
import { fillStudy } from "../../load/cluster/fill.ts";
import { SqliteStore } from "../../services/adapters/sqlite-store.ts";
import { writeBlif } from "../../shared/formats/write.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { call, ended, submit } from "../cluster/support.js";
import { sampleOutcome, samplePoint, sampleSpec, sampleStudy } from "../study/samples.js";
import { testNeeding } from "../support/needs.js";
import { axfront, scratchFolder } from "../support/run.js";
import {
  AWKWARD_NAME,
  addStudy,
  cellsOf,
  clickDot,
  download,
  frontDots,
  press,
  soon,
  useBrowser,
  useServer,
} from "./support.js";

const test = testNeeding("chromium");
const open = useBrowser();
const region = (page, name) => page.getByRole("region", { name, exact: true });
const panelOf = (page) => page.getByRole("complementary");
const upload = (name, text) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });
const blifOf = async (name) => writeBlif(await loadCircuit(name));

async function expectMeasuresAsShown(page, netlist) {
  const file = join(scratchFolder(), netlist.name);
  writeFileSync(file, netlist.text);
  const measured = JSON.parse((await axfront(["measure", "gen:mul4", file, "--json"])).stdout);
  await panelOf(page).getByText("mean error distance", { exact: true }).waitFor();
  const rows = await cellsOf(panelOf(page));
  for (const name of ["area", "delay", "power", "er", "med", "wce"]) {
    const shown = Number(rows.find(([label]) => label.startsWith(name))[1].replaceAll(",", ""));
    expect(Math.abs(measured[name] - shown), name).toBeLessThanOrEqual(5e-4 * shown);
  }
  expect(measured.med).toBeGreaterThan(0);
}

describe("on an embedded store", () => {
  const server = useServer();
  const studyUrl = (name, query = "") => `${server.url}/#/studies/${encodeURIComponent(name)}${query}`;

  test("upload a circuit, watch points arrive, and download one that measures as shown", async () => {
    const page = await open(server.url);
    await page.getByRole("link", { name: "Start a study" }).click();
    await page.getByLabel("Error limit").fill("6");
    await page.getByLabel("Metric").selectOption("med");
    await page.getByLabel("Name").fill(AWKWARD_NAME);
    await page
      .getByLabel(/^Files/)
      .setInputFiles(upload("bad.blif", ".model m\n.inputs a\n.outputs y\n.names a y\nx 1\n"));
    await press(page, "Start");
    await soon(() => page.getByRole("alert").textContent()).toMatch(/^bad\.blif:5: /);

    await page.getByLabel(/^Files/).setInputFiles(upload("mul4.blif", await blifOf("gen:mul4")));
    await page.getByRole("spinbutton", { name: "Budget" }).fill("4");
    await page.getByLabel("Unit", { exact: true }).selectOption("seconds");
    await press(page, "Start");
    await soon(() => page.getByRole("heading", { level: 1 }).textContent()).toBe(AWKWARD_NAME);
    const atFirst = await frontDots(page).count();
    // More time than any machine needs: the study is cancelled once it has a front.
    await press(page, "Extend…");
    await page.getByLabel("Unit", { exact: true }).selectOption("hours");
    await press(page, "Add");
    await soon(() => frontDots(page).count()).toBeGreaterThan(Math.max(atFirst, 3));
    await press(page, "Cancel");
    await page.getByText("cancelled", { exact: true }).waitFor();
    const path = `/studies/${encodeURIComponent(AWKWARD_NAME)}`;
    await soon(async () => (await call(server.url, path)).body.pendingJobs).toBe(0);
    const { items: front } = (await call(server.url, `${path}/front?limit=1000`)).body;
    await page.reload();
    await soon(() => frontDots(page).count()).toBe(front.length);

    await clickDot(page, frontDots(page).nth(2));
    await soon(() => panelOf(page).getByRole("heading", { level: 2 }).textContent()).toBe(front[2].id);
    await panelOf(page).getByText("All 256 inputs were tried.").waitFor();
    const netlist = await download(page, "Verilog");
    expect(netlist.name).toBe(`${front[2].id}.v`);
    await expectMeasuresAsShown(page, netlist);
    await soon(() => page.getByRole("img", { name: "Error rate of each output bit" }).locator("rect").count()).toBe(8);
    expect((await download(page, "C model")).text).toContain("uint8_t approx_mul4(uint8_t in_a, uint8_t in_b)");
    const csv = parse((await download(page, "CSV")).text, { columns: true });
    expect(csv.map(({ id }) => id)).toEqual(front.map(({ id }) => id));

    const externals = [
      upload("=<b>near.blif", await blifOf("gen:mul4-t2")),
      upload("far.blif", await blifOf("gen:mul4-t6")),
    ];
    await page.locator("input[type=file]").setInputFiles(externals);
    await page.getByText("Imported 2 netlists, 1 within the limits.").waitFor();
    await soon(async () =>
      (await cellsOf(region(page, "Imported netlists"))).map((row) => [row[0], row.at(-1)]),
    ).toEqual([
      ["=<b>near.blif", expect.stringMatching(/on the front|dominated/)],
      ["far.blif", "outside the limits"],
    ]);
  });

  test("a report opens from disk alone, with its netlists, heat map and voltage curve", async () => {
    const name = `report ${AWKWARD_NAME}`;
    const study = { circuit: "gen:mul4", metric: "med", maxError: 6, budget: { jobs: 1 }, methods: ["prune"], name };
    await ended(server.url, await submit(server.url, study));
    const [out, elsewhere] = [scratchFolder(), join(scratchFolder(), "report.html")];
    for (const args of [
      ["voltage", name, "--mode=overscale", "--ambient=40"],
      ["export", name, `--out=${out}`],
    ]) {
      const { status, stderr } = await axfront([...args, `--server=${server.url}`]);
      expect(status, stderr).toBe(0);
    }
    const front = JSON.parse(readFileSync(join(out, "front.json"), "utf8"));
    renameSync(join(out, "report.html"), elsewhere);

    const page = await open(pathToFileURL(elsewhere).href);
    await soon(() => frontDots(page).count()).toBe(front.points.length);
    await soon(() => page.title()).toBe(`${name} · axfront`);
    expect(await page.getByRole("heading", { level: 1 }).textContent()).toBe(name);
    expect(await panelOf(page).getByRole("heading", { level: 2 }).textContent()).toBe(front.best);
    const netlist = await download(page, "BLIF");
    expect(netlist.text).toBe(readFileSync(join(out, "best.blif"), "utf8"));
    await expectMeasuresAsShown(page, netlist);

    const safe = front.voltage.filter(({ operating }) => operating.mode === "power");
    const { heatMap, curve } = safe.sort((first, second) => first.power - second.power)[0].operating;
    const marksIn = (chart, mark) => region(page, "Voltage").getByRole("img", { name: chart }).locator(mark).count();
    await soon(() => marksIn("Heat map", "rect")).toBe(heatMap.celsius.length);
    await soon(() => marksIn("Error against voltage", "circle")).toBe(curve.length);
  });

  test("studies that are ticked in the list can be merged", async () => {
    const study = { circuit: "gen:mul4", metric: "med", budget: { jobs: 1 }, methods: ["prune"] };
    for (const [name, maxError] of [
      ["tight", 2],
      ["loose", 12],
    ]) {
      await ended(server.url, await submit(server.url, { ...study, name, maxError }));
    }
    const page = await open(server.url);
    for (const name of ["tight", "loose"]) await page.getByLabel(`Select ${name}`).check();
    await press(page, "Merge");
    await page.getByText(/Merged into loose: it gained [1-9]/).waitFor();
    await press(page, "Compare");
    await soon(async () => (await cellsOf(region(page, "Points"))).map((row) => row.slice(1, 3))).toContainEqual([
      "loose",
      "merge",
    ]);
  });

  test("axes, limits, zoom, order and overlays are all in the URL", async () => {
    const point = (id, error, area, latency) => samplePoint(id, { error, area, objectives: latency && { latency } });
    const finished = (name, changes) => sampleStudy(name, { state: "finished", ...changes });
    const found = [point("p1-1", 0.01, 80, 3), point("p1-2", 0.05, 60, 5), point("p1-3", 0.06, 90, 1)];
    await addStudy(server.store, finished("first"), [[point("p0-1", 0, 100)], found]);
    const spec = sampleSpec({ limit: { metric: "nhd", maxError: 0.1, confidence: 0.95 } });
    await addStudy(server.store, finished("second", { spec }), [[point("p0-1", 0, 100)], [point("p1-1", 0.02, 70)]]);
    const listed = async (page) => (await cellsOf(region(page, "Points"))).map(([id]) => id);

    const page = await open(studyUrl("first"));
    await soon(() => listed(page)).toEqual(["p1-2", "p1-1", "p0-1"]);
    // Of the box of 0.1 by 100, the front covers 0.04 by 20 and 0.05 by 40.
    expect(await page.locator(".figures").textContent()).toContain("Hypervolume28.0%");
    await page.getByLabel("y axis").selectOption("latency");
    await soon(() => listed(page)).toEqual(["p1-3", "p1-1"]);
    await page.getByLabel("y axis").selectOption("area");
    await page.getByLabel("er ≤", { exact: true }).fill("2%");
    await page.keyboard.press("Enter");
    await soon(() => listed(page)).toEqual(["p1-1", "p0-1"]);
    await page.getByLabel("Compare with").selectOption("second");
    await page.getByText("second differs in metric").waitFor();
    await soon(() => frontDots(page).count()).toBe(4);
    await press(page, "log x");
    await region(page, "Points")
      .getByRole("button", { name: /^area( ↑)?$/ })
      .click();
    await page.locator(".pareto").scrollIntoViewIfNeeded();
    const { x, y, width, height } = await page.locator(".pareto").boundingBox();
    await page.mouse.move(x + width / 3, y + 10);
    await page.mouse.down();
    await page.mouse.move(x + width - 5, y + height - 20);
    await page.mouse.up();
    await soon(() => frontDots(page).count()).toBe(2);

    const copy = await open(page.url());
    await soon(() => frontDots(copy).count()).toBe(2);
    expect(await listed(copy)).toEqual(["p0-1", "p0-1", "p1-1", "p1-1"]);
    expect(await copy.getByLabel("log x").getAttribute("aria-pressed")).toBe("true");
    await press(copy, "Reset zoom");
    await soon(() => frontDots(copy).count()).toBe(4);
    await press(copy, "Merge");
    await copy.getByText("cannot be merged").waitFor();
  });

  test("failures show with their reasons, and a missing study says so", async () => {
    const failure = sampleOutcome([], { state: "failed", reason: AWKWARD_NAME });
    await addStudy(server.store, sampleStudy("broken", { state: "failed", reason: "no mapping" }), [failure]);
    const page = await open(server.url);
    await page.getByRole("link", { name: "broken" }).click();
    expect(await page.getByRole("alert").textContent()).toBe("The study failed: no mapping");
    expect(await cellsOf(region(page, "Failed jobs"))).toEqual([["0", "baseline", AWKWARD_NAME]]);
    await page.goto(studyUrl("absent"));
    await page.getByText('no study named "absent"').waitFor();
  });

  test("a study is deleted with its button, once that is confirmed", async () => {
    await addStudy(server.store, sampleStudy("unwanted", { state: "finished" }), [[samplePoint("p0-1")]]);
    const page = await open(studyUrl("unwanted"));
    page.once("dialog", (dialog) => dialog.dismiss());
    await press(page, "Delete…");
    expect((await call(server.url, "/studies/unwanted")).status).toBe(200);
    page.once("dialog", (dialog) => dialog.accept());
    await press(page, "Delete…");
    await page.getByRole("heading", { name: "Studies" }).waitFor();
    expect((await call(server.url, "/studies/unwanted")).status).toBe(404);
  });

  test("50,000 points all reach the page, but not its document", async () => {
    const store = new SqliteStore(server.store);
    await fillStudy(store, "large", sampleSpec(), 50_000);
    await store.close();
    const page = await open(studyUrl("large", "?all=1"));
    await page.getByText("1–10 of 50,000").waitFor();
    await frontDots(page).first().waitFor();
    expect(await page.locator("*").count()).toBeLessThan(2000);
  });
});

describe("with a token", () => {
  const token = "a-token-for-this-test";
  const server = useServer({ AXFRONT_TOKEN: token });

  test("the page asks for it, and keeps it out of the URL", async () => {
    expect((await call(server.url, "/dashboard/studies/any")).status).toBe(401);
    const page = await open(server.url);
    const enter = async (text) => {
      await page.getByLabel("Token", { exact: true }).fill(text);
      await press(page, "Continue");
    };
    await enter("a-mistyped-token");
    await page.getByText("does not accept this token").waitFor();
    await enter(token);
    await page.getByText("No studies yet").waitFor();
    await page.reload();
    await page.getByText("No studies yet").waitFor();
    expect(page.url()).not.toContain(token);
  });
});
