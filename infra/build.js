// Builds dist/: the TypeScript sources, each `kernels/index.ts` (AssemblyScript) as WebAssembly, the bundle and the dashboard.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildBundle } from "./build-bundle.js";
import { buildDashboard } from "./build-dashboard.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const require = createRequire(import.meta.url);

function runTool(packageName, command, args) {
  const manifest = require.resolve(`${packageName}/package.json`);
  const script = join(dirname(manifest), require(manifest).bin[command]);
  try {
    execFileSync(process.execPath, [script, ...args], { stdio: "inherit" });
  } catch {
    process.exit(1);
  }
}

function buildKernels() {
  const sources = readdirSync("shared", { recursive: true })
    .map((path) => join("shared", path))
    .filter((path) => basename(dirname(path)) === "kernels");
  mkdirSync("dist/wasm", { recursive: true });
  for (const entry of sources.filter((path) => basename(path) === "index.ts")) {
    const output = `dist/wasm/${basename(dirname(dirname(entry)))}.wasm`;
    // Kernels import only from their own folder and from the simulator's.
    const read = sources.filter((path) =>
      [dirname(entry), join("shared", "simulation", "kernels")].includes(dirname(path)),
    );
    const lastEdit = Math.max(...read.map((path) => statSync(path).mtimeMs));
    if (existsSync(output) && statSync(output).mtimeMs > lastEdit) continue;
    const flags = "-O3 --noAssert --runtime stub --enable simd --importMemory --use abort=".split(" ");
    runTool("assemblyscript", "asc", [entry, "--outFile", output, ...flags]);
  }
}

/** tsc leaves the output of a source that has been moved or deleted, and it would be packed. */
function removeOrphans() {
  for (const path of readdirSync("dist", { recursive: true })) {
    const [, stem] = /^((?:shared|services|infra|load)\b.*?)\.(?:js|d\.ts)$/.exec(path) ?? [];
    if (stem && !existsSync(`${stem}.ts`)) rmSync(join("dist", path));
  }
}

/** Snapshots of studies are stamped with this, so that none is read by other code than wrote it. */
function writeBuildHash() {
  const hash = createHash("sha256");
  for (const path of readdirSync("dist/shared", { recursive: true }).sort()) {
    if (path.endsWith(".js")) hash.update(readFileSync(join("dist/shared", path)));
  }
  writeFileSync("dist/build-hash.txt", hash.digest("hex"));
}

runTool("typescript", "tsc", []);
removeOrphans();
writeBuildHash();
buildKernels();
await buildBundle();
await buildDashboard();
for (const command of Object.values(require("../package.json").bin)) {
  if (existsSync(command)) chmodSync(command, 0o755);
}
