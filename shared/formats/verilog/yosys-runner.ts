import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Tree } from "@yowasp/yosys";
import { builtFile } from "../../base/built-file.ts";
import { compiledYosys, type YosysBuild, type YosysResult } from "../yosys.ts";

/** Long enough to serve a run of files, since a thread takes a while to start. */
const IDLE_MS = 5000;

let worker: Worker | undefined;
let idleTimer: NodeJS.Timeout | undefined;
let lastRun: Promise<unknown> = Promise.resolve();

function stopWorker(): void {
  worker?.terminate();
  worker = undefined;
}

/**
 * Runs Yosys on a thread, one run at a time, so that a user's design can neither block the caller nor run for ever.
 * A run that is out of time, memory or stack fails with the cause as its log.
 */
export function yosysOnThread(
  script: string,
  files: Tree,
  limitSeconds: number,
  build?: YosysBuild,
): Promise<YosysResult> {
  const run = lastRun.then(() => runAlone(script, files, limitSeconds, build));
  lastRun = run.catch(() => undefined);
  return run;
}

async function runAlone(script: string, files: Tree, limitSeconds: number, build?: YosysBuild): Promise<YosysResult> {
  clearTimeout(idleTimer);
  worker ??= new Worker(builtFile("shared/formats/verilog/yosys-thread.js"), {
    execArgv: [],
    workerData: compiledYosys,
    resourceLimits: { stackSizeMb: 256 },
  });
  worker.ref();
  worker.postMessage({ script: script.replaceAll("\n", " "), files, build });
  const signal = AbortSignal.timeout(limitSeconds * 1000);
  try {
    const [{ result, module }] = await once(worker, "message", { signal });
    compiledYosys.module ??= module;
    worker.unref();
    idleTimer = setTimeout(stopWorker, IDLE_MS).unref();
    return result;
  } catch (error) {
    stopWorker();
    const isTrap = error instanceof Error && /^(RuntimeError|RangeError)$/.test(error.name);
    if (!signal.aborted && !isTrap) throw error;
    const cause = signal.aborted
      ? `Yosys had not finished after ${limitSeconds} s; look for a loop or a recursion without end`
      : "Yosys gave up: the design is too large or too deeply nested for it, or uses a construct it cannot handle";
    return { succeeded: false, files: {}, log: `ERROR: ${cause}` };
  }
}
