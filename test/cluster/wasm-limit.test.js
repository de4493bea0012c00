import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ThreadPool } from "../../services/adapters/thread-pool.ts";
import { limitEachWasmMemory } from "../../services/adapters/wasm-limit.ts";

test("a job that outgrows its WebAssembly memory fails with the limit named, and the next one runs", async () => {
  const entry = join(import.meta.dirname, "wasm-thread.js");
  const pool = new ThreadPool({ threads: 1, heapMb: 256, limitsWasm: true, entry });
  onTestFinished(() => pool.close());
  // That limit is the whole process's, in which other files run next.
  onTestFinished(() => limitEachWasmMemory(Number.POSITIVE_INFINITY));
  const run = (task) => pool.run(task, () => {}, new AbortController().signal);
  await expect(run("a huge file")).rejects.toThrow("256 MB of WebAssembly memory");
  await expect(run("many arenas at once")).rejects.toThrow("256 MB of WebAssembly memory");
  expect(await run("many arenas in turn")).toBe(20);
  expect(await run("a small design")).toBe(true);
});
