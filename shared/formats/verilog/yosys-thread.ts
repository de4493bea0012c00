// The entry point of the thread that `yosysOnThread` starts.
import { parentPort } from "node:worker_threads";
import type { Tree } from "@yowasp/yosys";
import { type YosysBuild, yosys } from "../yosys.ts";

parentPort?.on("message", async ({ script, files, build }: { script: string; files: Tree; build?: YosysBuild }) => {
  parentPort?.postMessage(await yosys(script, files, build));
});
