// The entry point of a pool thread.

import type { MessagePort } from "node:worker_threads";
import { loadYosys } from "../../shared/formats/yosys.ts";
import type { Json } from "../../shared/methods/method.ts";
import { methods } from "../../shared/methods/registry.ts";
import { runTask } from "../../shared/study/jobs/run-task.ts";
import type { Task } from "../../shared/study/jobs/task.ts";

// ABC takes a second to load, which an idle thread can spend while another maps the baseline.
// If that fails, so does the first job that needs it.
loadYosys().catch(() => {});

export default function run({ task, port }: { task: Task; port: MessagePort }): Promise<Json> {
  return runTask(task, methods, (output) => port.postMessage(output));
}
