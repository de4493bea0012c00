// Where the public circuits and libraries are. The benchmarks run this from dist/, and the tests from its source.
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

function enclosingPackage(folder: string): string {
  return existsSync(join(folder, "package.json")) ? folder : enclosingPackage(dirname(folder));
}

export const projectRoot = enclosingPackage(import.meta.dirname);

/** Where `npm run fetch` puts the files. */
export const referenceCache = join(projectRoot, ".axfront/reference");

/** AXFRONT_REFERENCE, or else a `shared` folder beside the project, or else the cache. */
function referenceRoot(): string {
  if (process.env.AXFRONT_REFERENCE) return resolve(projectRoot, process.env.AXFRONT_REFERENCE);
  const beside = resolve(projectRoot, "../shared");
  return existsSync(join(beside, "circuits")) ? beside : referenceCache;
}

export const referencePath = (...parts: string[]) => join(referenceRoot(), ...parts);

/** For a file that must be there. */
export function requiredReference(path: string): string {
  const found = referencePath(path);
  if (!existsSync(found)) throw new Error(`${found} is missing; "npm run fetch" gets the public files`);
  return found;
}
