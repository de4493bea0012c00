import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { startService } from "../../infra/local/cluster.ts";
import { SqliteStore } from "../../services/adapters/sqlite-store.ts";
import { sampleJob, sampleOutcome } from "../study/samples.js";
import { commandPath } from "../support/needs.js";

/** Long, so that a busy machine fails nothing. */
const PATIENCE_MS = 150_000;

export const AWKWARD_NAME = `=1+1 "it's" </script><script>window.injected=1</script> <img src=x> a/b?c#d%`;

export const soon = (read) => expect.poll(read, { timeout: PATIENCE_MS, interval: 100 });

/** Stores a study of made-up results: one for each list of points or outcome, the baseline's first. */
export async function addStudy(path, study, outcomes) {
  const store = new SqliteStore(path);
  await store.addStudy(study);
  for (const [serial, outcome] of outcomes.entries()) {
    const job = sampleJob(study.name, serial, { method: serial === 0 ? "baseline" : "sample" });
    await store.addJob(job);
    await store.finishJob(job, Array.isArray(outcome) ? sampleOutcome(outcome) : outcome, new Map());
  }
  await store.close();
}

/** `axfront serve` on an embedded store, for a file's tests. The result has `url` and `store` once they run. */
export function useServer(env = {}, fillStore = () => {}) {
  const server = {};
  let folder;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "axfront-dashboard-"));
    server.store = join(folder, "studies.db");
    fillStore(server.store);
    Object.assign(server, await startService(["serve", "--threads=1", `--store=${server.store}`], { env }));
  });
  afterAll(async () => {
    await server.process?.stop("SIGKILL");
    rmSync(folder, { recursive: true, force: true });
  });
  return server;
}

/** Call the result to open a page. Its test fails if the page throws, breaks its policy or asks for anything elsewhere. */
export function useBrowser() {
  let browser;
  afterAll(() => browser?.close());
  return async (url) => {
    browser ??= await chromium.launch({ executablePath: commandPath("chromium") });
    const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
    page.setDefaultTimeout(PATIENCE_MS);
    const faults = [];
    const isOwn = (address) => address.startsWith(url.split("#")[0]) || /^(blob|data):/.test(address);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => /Content Security Policy/i.test(message.text()) && faults.push(message.text()));
    page.on("request", (request) => isOwn(request.url()) || faults.push(request.url()));
    onTestFinished(async () => {
      const injected = await page.evaluate(() => window.injected);
      await page.close();
      expect({ faults, injected }).toEqual({ faults: [], injected: undefined });
    });
    await page.goto(url);
    return page;
  };
}

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

export async function download(page, button) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
  return { name: file.suggestedFilename(), text: readFileSync(await file.path(), "utf8") };
}

/** The texts of a table's body, row by row. */
export const cellsOf = (region) =>
  region.locator("tbody tr").evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));

export const frontDots = (page) => page.locator(".pareto .front circle");

/** With the mouse, as a person does: the figure itself takes no events. */
export async function clickDot(page, dot) {
  await page.locator(".pareto").scrollIntoViewIfNeeded();
  const { x, y, width, height } = await dot.boundingBox();
  await page.mouse.click(x + width / 2, y + height / 2);
}
