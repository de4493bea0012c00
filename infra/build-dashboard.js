// Bundles the dashboard's script, styles and licences into dist/dashboard, unless nothing that went into them has changed.
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { relative } from "node:path";
import { licencesOf } from "./licences.js";

const OUT = "dist/dashboard";
const STAMP = "node_modules/.cache/dashboard-sources.json";
const STYLES = ["base", "controls", "study"].map((name) => `services/dashboard/styles/${name}.css`);

const read = (path) => readFileSync(path, "utf8");

function isFresh() {
  if (!existsSync(STAMP) || !existsSync(`${OUT}/main.js`)) return false;
  const builtAt = statSync(`${OUT}/main.js`).mtimeMs;
  return JSON.parse(read(STAMP)).every((path) => existsSync(path) && statSync(path).mtimeMs < builtAt);
}

export async function buildDashboard() {
  if (isFresh()) return;
  const { build } = await import("rolldown");
  const {
    output: [{ code, modules, imports }],
  } = await build({
    input: "services/dashboard/main.tsx",
    platform: "browser",
    tsconfig: "services/dashboard/tsconfig.json",
    // The page takes single functions from shared/ files, and none of what their other functions import.
    treeshake: { moduleSideEffects: (id) => /node_modules[/\\](preact|d3-|@observablehq)/.test(id) },
    external: /^node:/,
    output: { format: "iife", minify: true },
    write: false,
  });
  const sources = Object.entries(modules)
    .filter(([id, { renderedLength }]) => renderedLength > 0 && existsSync(id))
    .map(([id]) => relative(".", id).replaceAll("\\", "/"));
  if (imports.length > 0) throw new Error(`the dashboard needs ${imports}, which no browser has`);
  if (/<\/script|<!--/i.test(code)) throw new Error("the dashboard's script could not stand inside a page");
  mkdirSync(OUT, { recursive: true });
  mkdirSync("node_modules/.cache", { recursive: true });
  const own = Object.keys(modules).filter((id) => existsSync(id) && !id.includes("node_modules"));
  writeFileSync(STAMP, JSON.stringify([...own, ...STYLES, "package-lock.json", "infra/build-dashboard.js"]));
  writeFileSync(`${OUT}/main.css`, STYLES.map(read).join("").replace(/\n\s*/g, " "));
  // A browser reads line ends as \n, and the page's security policy names the script by its hash.
  writeFileSync(`${OUT}/main.js`, `${code}\n/*\n${licencesOf(sources)}\n*/`.replaceAll("\r", ""));
}
