// npm run bench:dashboard: how long a study of 50,000 points takes from the address to the drawn front, in Chromium.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { type Browser, chromium } from "playwright-core";
import { type LocalService, startService } from "../infra/local/cluster.ts";
import { SqliteStore } from "../services/adapters/sqlite-store.ts";
import { printTable } from "../services/cli/output.ts";
import { fillStudy } from "./cluster/fill.ts";
import { cpuMeter, MUL8_LIMIT, studyOf, verdict } from "./cluster/measure.ts";

const TARGET_MS = 2000;
/** A new tab keeps the browser busy for a while, whatever it is to show. */
const TAB_SETTLING_MS = 3000;
const VISITS = ["first after the server's start", "second", "third"];

const { values } = parseArgs({
  options: { points: { type: "string", default: "50000" }, chromium: { type: "string", default: "/usr/bin/chromium" } },
});

async function visit(browser: Browser, server: LocalService) {
  const page = await browser.newPage();
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable", { timeDomain: "threadTicks" });
  await sleep(TAB_SETTLING_MS);
  const serverCpu = cpuMeter({ server: server.process });
  await page.goto(`${server.url}/#/studies/large`);
  const drawnAt = await page.waitForFunction(
    () => document.querySelector(".pareto .front circle") && performance.now(),
  );
  const { metrics } = await session.send("Performance.getMetrics");
  const pageSeconds = metrics.find(({ name }) => name === "TaskDuration")?.value ?? Number.NaN;
  const times = { ms: Number(await drawnAt.jsonValue()), server: serverCpu().server, page: pageSeconds };
  // Measuring the best point would else run into the next visit.
  await page.getByText("mean squared error").waitFor();
  await page.close();
  return times;
}

const folder = mkdtempSync(join(tmpdir(), "axfront-dashboard-"));
const path = join(folder, "studies.db");
const store = new SqliteStore(path);
const { submission, blobs } = await studyOf("gen:mul8", { limit: MUL8_LIMIT, budget: { jobs: 1 } });
await store.addBlobs(blobs);
await fillStudy(store, "large", submission.spec, Number(values.points));
await store.close();

const server = await startService(["serve", "--threads=1", `--store=${path}`]);
const browser = await chromium.launch({ executablePath: values.chromium });
try {
  const rows = [];
  for (const name of VISITS) rows.push({ name, ...(await visit(browser, server)) });
  printTable(rows, {
    visit: (row) => row.name,
    "ms to the front": (row) => Math.round(row.ms),
    "server CPU s": (row) => row.server.toFixed(2),
    "page CPU s": (row) => row.page.toFixed(2),
  });
  verdict(
    `it opens in under ${TARGET_MS} ms`,
    rows.every((row) => row.ms < TARGET_MS),
  );
} finally {
  await browser.close();
  await server.process.stop();
  rmSync(folder, { recursive: true });
}
