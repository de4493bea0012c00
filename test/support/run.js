import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { projectRoot } from "./needs.js";

export const builtCommand = join(projectRoot, "dist/services/cli/main.js");

/** A folder that is removed when the running test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "axfront-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Resolves to { status, stdout, stderr }, whatever the status. */
export function run(command, args, options = {}) {
  return new Promise((resolve) => {
    execFile(command, args, { maxBuffer: 2 ** 28, ...options }, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

/** Runs the built command, by default in a scratch folder. */
export const axfront = (args, options = {}) =>
  run(process.execPath, [builtCommand, ...args], { ...options, cwd: options.cwd ?? scratchFolder() });

/** The independent judge's figures. Needs "python3" and "berkeley-abc". */
export async function judge(exact, approximate, ...flags) {
  const { status, stdout, stderr } = await run("python3", [
    join(projectRoot, "load/judge/judge.py"),
    exact,
    approximate,
    ...flags,
  ]);
  if (status !== 0) throw new Error(`the judge failed: ${stderr}`);
  return JSON.parse(stdout);
}
