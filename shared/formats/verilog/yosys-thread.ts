// The entry point of the thread that `yosysOnThread` starts.
import { parentPort, workerData } from "node:worker_threads";
import type { Tree } from "@yowasp/yosys";
import { compiledYosys, type YosysBuild, yosys } from "../yosys.ts";

compiledYosys.module = workerData.module;

parentPort?.on("message", async ({ script, files, build }: { script: string; files: Tree; build?: YosysBuild }) => {
  parentPort?.postMessage({ result: await yosys(script, files, build), module: compiledYosys.module });
});
