import { join, resolve } from "node:path";

export const projectRoot = resolve(import.meta.dirname, "../../..");

/** Benchmarks, libraries, targets and the judge, which are no part of the project. */
export function referencePath(...parts: string[]): string {
  return join(resolve(projectRoot, process.env.AXFRONT_REFERENCE ?? "../shared"), ...parts);
}

/** A LUT size as it is, a library by its path. */
export const targetPath = (target: string) => (/^lut\d$/.test(target) ? target : referencePath(target));
