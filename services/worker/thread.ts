// The entry point of a pool thread.
import { compiledYosys } from "../../shared/formats/yosys.ts";
import type { Json } from "../../shared/methods/method.ts";
import { methods } from "../../shared/methods/registry.ts";
import { compileKernels } from "../../shared/simulation/arena.ts";
import { runTask } from "../../shared/study/jobs/run-task.ts";
import type { ThreadTask } from "../adapters/thread-pool.ts";

// Before any thread compiles Yosys, whose flags would keep these from being optimised early.
for (const folder of ["simulation", "error", "anneal"]) compileKernels(folder);

export default async function run({ task, stopFlag, port, yosys }: ThreadTask): Promise<Json> {
  compiledYosys.module ??= yosys;
  try {
    return await runTask({ ...task, stopFlag }, methods, (output) => port.postMessage(output));
  } finally {
    if (!yosys && compiledYosys.module) port.postMessage(compiledYosys.module);
  }
}
