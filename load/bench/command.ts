import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import type { ExportedPoint } from "../../shared/study/export/exported-point.ts";
import type { FrontDocument } from "../../shared/study/front/front-document.ts";
import { projectRoot } from "../reference/paths.ts";

export const builtCommand = join(projectRoot, "dist/services/cli/main.js");

export const run = (command: string, args: readonly string[], env?: NodeJS.ProcessEnv) =>
  promisify(execFile)(command, args, { env: { ...process.env, ...env }, maxBuffer: 2 ** 28 });

export interface Usage {
  readonly wallSeconds: number;
  readonly cpuSeconds: number;
  readonly peakMegabytes: number;
}

export type ExportedFront = FrontDocument<ExportedPoint>;

export const bestOf = ({ points, best }: ExportedFront) => points.find(({ id }) => id === best);

export const explore = (folder: string, args: readonly string[]) => runStudy(folder, ["explore", ...args]);

/** Runs a command that ends in a front, with its store and its output in `folder`. `megabytes` is its memory over time. */
export async function runStudy(
  folder: string,
  args: readonly string[],
): Promise<{ front: ExportedFront; usage: Usage; megabytes: readonly number[] }> {
  const usageFile = join(folder, "usage.json");
  const hook = new URL("usage-hook.js", import.meta.url).href;
  const command = [builtCommand, ...args];
  const places = ["--store", join(folder, "store.db"), "--out", folder, "--json"];
  const start = performance.now();
  const { stdout } = await run(process.execPath, ["--import", hook, ...command, ...places], {
    AXFRONT_USAGE_FILE: usageFile,
  });
  const wallSeconds = (performance.now() - start) / 1000;
  const { userCPUTime, systemCPUTime, maxRSS, megabytes }: NodeJS.ResourceUsage & { megabytes: number[] } = JSON.parse(
    readFileSync(usageFile, "utf8"),
  );
  return {
    front: JSON.parse(stdout),
    megabytes,
    usage: { wallSeconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakMegabytes: maxRSS / 1024 },
  };
}
