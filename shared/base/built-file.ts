import { createRequire } from "node:module";

/** The absolute path of a file under dist/, whether the caller runs from dist/ or, in tests, from the sources. */
export function builtFile(path: string): string {
  return createRequire(import.meta.url).resolve(`#dist/${path}`);
}
