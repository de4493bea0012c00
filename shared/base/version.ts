import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { builtFile } from "./built-file.ts";

const manifest = createRequire(builtFile("shared/base/version.js"))("../../../package.json");

export const DESCRIPTION: string = manifest.description;
export const VERSION: string = manifest.version;

/** Versions of one release line, such as 1.2.0 and 1.2.7, give a job the same meaning and may share a cluster. */
export const RELEASE_LINE = VERSION.split(".", 2).join(".");

let hash: string | undefined;

/** Of the engine's code. What is only saved to spare time is stamped with it. */
export function buildHash(): string {
  hash ??= readFileSync(builtFile("build-hash.txt"), "utf8");
  return hash;
}
