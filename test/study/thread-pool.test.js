import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ThreadPool } from "../../services/adapters/thread-pool.ts";

test.each([
  ["throw", /a fault/],
  ["exit", /exited/],
  ["hoard", /more than its thread's 64 MB/],
  ["spin", /abort/i],
])("a job told to %s keeps its findings, and the pool goes on", async (task, reason) => {
  const pool = new ThreadPool({ threads: 1, heapMb: 64, entry: join(import.meta.dirname, "unruly-thread.js") });
  onTestFinished(() => pool.close());
  const found = [];
  const run = (what, end = new AbortController().signal) => pool.run(what, ({ hash }) => found.push(hash), end);
  await run("before");
  await expect(run(task, task === "spin" ? AbortSignal.timeout(1500) : undefined)).rejects.toThrow(reason);
  expect(await run("after")).toBe("report");
  expect(found).toEqual(["before", task, "after"]);
});
