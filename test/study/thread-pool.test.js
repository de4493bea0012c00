import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ThreadPool } from "../../services/adapters/thread-pool.ts";
import { projectRoot } from "../support/needs.js";
import { run } from "../support/run.js";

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

test("threads can be ended at any moment of their start", async () => {
  const script = `
    const { ThreadPool } = await import("#dist/services/adapters/thread-pool.js");
    for (let ms = 30; ms < 600; ms += 60) {
      const pool = new ThreadPool({ threads: 2 });
      await new Promise((resolve) => setTimeout(resolve, ms));
      await pool.close();
    }`;
  const program = `(async () => { ${script} })()`;
  expect(await run(process.execPath, ["-e", program], { cwd: projectRoot })).toMatchObject({ status: 0, stderr: "" });
});
