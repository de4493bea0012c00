// Bundles the command and its threads into dist/bundle, for services/adapters/bundle-loader.cts.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import { build } from "rolldown";
import { licencesOf } from "./licences.js";

const OUT = "dist/bundle";

const ENTRIES = {
  program: "dist/services/cli/program.js",
  thread: "dist/services/worker/thread.js",
  // For tests and benchmarks that add a method.
  registry: "dist/shared/methods/registry.js",
};

/** Plain JavaScript that short commands load. Other packages read files of their own, or only servers need them. */
const INLINED = /^(commander|csv-parse|csv-stringify|fflate|jstat|lru-cache|zod)(\/|$)/;

const isPackage = (id) => /^[@\w]/.test(id) && !/^(dist\/|\w:)/.test(id);

/** A script that comes from bytecode cannot import, so the loader does it for the chunk. */
const withLoaderImports = (code) => code.replace(/\bimport\((?=")|(?<=await )import\(/g, "importExternal(");

const OUTPUT = { format: "cjs", entryFileNames: "[name].cjs", chunkFileNames: "[name]-[hash].cjs", comments: false };

/** With every function compiled, not only those that loading runs. */
function writeBytecode(path) {
  const { compileChunk, bytecodeFile } = createRequire(import.meta.url)("../dist/services/adapters/bundle-loader.cjs");
  setFlagsFromString("--no-lazy");
  const script = compileChunk(path);
  setFlagsFromString("--lazy");
  writeFileSync(`${path}.v8`, bytecodeFile(path, script));
}

export async function buildBundle() {
  const { output } = await build({
    input: ENTRIES,
    platform: "node",
    tsconfig: false,
    external: (id) => isBuiltin(id) || (isPackage(id) && !INLINED.test(id)),
    treeshake: { moduleSideEffects: "no-external" },
    checks: { ineffectiveDynamicImport: false },
    output: { ...OUTPUT, exports: "named", strict: true, keepNames: true },
    write: false,
  });
  rmSync(OUT, { recursive: true, force: true });
  mkdirSync(OUT);
  for (const { fileName, code } of output) {
    const path = resolve(OUT, fileName);
    writeFileSync(path, withLoaderImports(code));
    writeBytecode(path);
  }
  writeFileSync(`${OUT}/licences.txt`, licencesOf(output.flatMap(({ moduleIds }) => moduleIds)));
}
