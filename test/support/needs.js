import { accessSync, constants, existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "vitest";
import { projectRoot, referencePath } from "../../load/reference/paths.ts";
import { skippedName } from "./skips.js";

export { projectRoot, referencePath };

export function commandPath(command) {
  const isExecutable = (path) => {
    try {
      accessSync(path, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  };
  return process.env.PATH.split(delimiter)
    .map((folder) => join(folder, command))
    .find(isExecutable);
}

const isFile = (need) => /^reference\b/.test(need);

/** A need is a command, "reference" for the files of `npm run fetch`, or "reference/PATH" for another in that folder. */
export function isAvailable(need) {
  if (!isFile(need)) return commandPath(need) !== undefined;
  return existsSync(referencePath(need.slice("reference/".length) || "circuits"));
}

/**
 * A `test` for things outside the project. Without them it skips, naming what is missing. In CI it fails instead for a
 * missing command, which .ci/run installs, and when AXFRONT_REFERENCE names a folder without the public files.
 */
export function testNeeding(...needs) {
  const missing = needs.filter((need) => !isAvailable(need));
  if (missing.length === 0) return test;
  const isPromised = (need) => !isFile(need) || (need === "reference" && Boolean(process.env.AXFRONT_REFERENCE));
  return (name) => {
    if (!process.env.CI || !missing.some(isPromised)) return test.skip(skippedName(name, missing));
    return test(name, () => {
      throw new Error(`missing in CI: ${missing.join(", ")}`);
    });
  };
}
