// The entry point of a pool thread.
import type { MessagePort } from "node:worker_threads";
import type { Json } from "../../shared/methods/method.ts";
import { methods } from "../../shared/methods/registry.ts";
import { runTask } from "../../shared/study/run-task.ts";
import type { Task } from "../../shared/study/task.ts";

export default function run({ task, port }: { task: Task; port: MessagePort }): Promise<Json> {
  return runTask(task, methods, (finding) => port.postMessage(finding));
}
