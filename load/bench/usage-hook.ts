// Loaded into the measured command: leaves its processor time and peak memory in a file.
import { writeFileSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

const path = process.env.AXFRONT_USAGE_FILE;
if (path && isMainThread) process.on("exit", () => writeFileSync(path, JSON.stringify(process.resourceUsage())));
