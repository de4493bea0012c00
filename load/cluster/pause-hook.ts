// Loaded with `node --import`. On SIGUSR2 it prints the longest pause of the event loop since the last such signal.
import { readFileSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

const TICK_MS = 5;

/** The main thread's own time on a core, which other work on the machine does not add to. */
const cpuMs = () => Number.parseInt(readFileSync("/proc/thread-self/schedstat", "utf8"), 10) / 1e6;

if (isMainThread) {
  let last = { wallMs: performance.now(), cpuMs: cpuMs() };
  let longest = { wallMs: 0, cpuMs: 0 };
  setInterval(() => {
    const now = { wallMs: performance.now(), cpuMs: cpuMs() };
    longest.wallMs = Math.max(longest.wallMs, now.wallMs - last.wallMs);
    longest.cpuMs = Math.max(longest.cpuMs, now.cpuMs - last.cpuMs);
    last = now;
  }, TICK_MS).unref();
  process.on("SIGUSR2", () => {
    console.log(`longest pause ${JSON.stringify(longest)}`);
    longest = { wallMs: 0, cpuMs: 0 };
  });
}
