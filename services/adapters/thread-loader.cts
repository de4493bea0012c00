// Piscina loads its entry with `require`, and Node aborts the whole process if a thread is ended while it requires an
// ES module. So the entry is this CommonJS file, which imports the real one.
const { isAbsolute }: typeof import("node:path") = require("node:path");
const { setImmediate: nextTurn }: typeof import("node:timers/promises") = require("node:timers/promises");
const { pathToFileURL }: typeof import("node:url") = require("node:url");
const { workerData }: { workerData: { entry: string; wasmMb?: number } } = require("node:worker_threads");
const { loadBundle }: import("./bundle-loader.cts").BundleLoader = require("./bundle-loader.cjs");

interface Entry {
  default(task: unknown): unknown;
}

async function load() {
  const { entry, wasmMb } = workerData;
  if (wasmMb) (await import("./wasm-limit.ts")).limitTotalWasmMemory(wasmMb);
  const { default: run }: Entry = isAbsolute(entry) ? await import(pathToFileURL(entry).href) : loadBundle(entry);
  // Piscina waits for tasks outside the event loop, and V8 keeps the last task's WebAssembly alive until the loop turns.
  return (task: unknown) => nextTurn(task).then(run);
}

module.exports = load();
