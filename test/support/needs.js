import { accessSync, constants, existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { test } from "vitest";

export const projectRoot = resolve(import.meta.dirname, "../..");

/** Public benchmarks, libraries and the judge. They are not part of the project; AXFRONT_REFERENCE says where they are. */
const referenceRoot = resolve(projectRoot, process.env.AXFRONT_REFERENCE ?? "../shared");

export const referencePath = (...parts) => join(referenceRoot, ...parts);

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

/** Whether "reference" (the files above) or a command is here. */
export const isAvailable = (need) =>
  need === "reference" ? existsSync(referencePath("circuits")) : commandPath(need) !== undefined;

/** A `test` for things outside the project. Without them it skips, naming what is missing; in CI it fails. */
export function testNeeding(...needs) {
  const missing = needs.filter((need) => !isAvailable(need)).join(", ");
  if (!missing) return test;
  return (name) => {
    if (!process.env.CI) return test.skip(`${name} (needs ${missing})`);
    return test(name, () => {
      throw new Error(`missing in CI: ${missing}`);
    });
  };
}
