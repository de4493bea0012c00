// Loaded into the measured command: leaves its processor time and memory in a file.
import { writeFileSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

const SAMPLE_MS = 2000;

const path = process.env.AXFRONT_USAGE_FILE;
if (path && isMainThread) {
  const megabytes: number[] = [];
  setInterval(() => megabytes.push(process.memoryUsage.rss() / 2 ** 20), SAMPLE_MS).unref();
  process.on("exit", () => writeFileSync(path, JSON.stringify({ ...process.resourceUsage(), megabytes })));
}
