// The entry point of the thread that `yosysOnThread` starts.
import { parentPort } from "node:worker_threads";
import type { Tree } from "@yowasp/yosys";
import { yosys } from "../yosys.ts";

parentPort?.on("message", async ({ script, files }: { script: string; files: Tree }) => {
  parentPort?.postMessage(await yosys(script, files));
});
