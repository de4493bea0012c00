import { readdirSync, readFileSync } from "node:fs";
import { dirname, extname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { projectRoot } from "../support/needs.js";

/** A folder may import only from the lines below its own. */
const LAYERS = [
  ["load"],
  ["infra"],
  ["services/cli", "services/library", "services/dashboard"],
  ["services/coordinator"],
  ["services/worker"],
  ["services/adapters"],
  ["shared/study"],
  ["shared/methods", "shared/models"],
  ["shared/planning"],
  ["shared/datapath"],
  ["shared/voltage"],
  ["shared/arithmetic"],
  ["shared/partition", "shared/pareto", "shared/clocked"],
  ["shared/error"],
  ["shared/mapping"],
  ["shared/simulation"],
  ["shared/formats"],
  ["shared/circuit"],
  ["shared/base"],
];

const folderOf = (file) => LAYERS.flat().find((folder) => file.startsWith(`${folder}/`));
const depthOf = (file) => LAYERS.findIndex((layer) => layer.includes(folderOf(file)));

const sources = ["load", "infra", "services", "shared"]
  .flatMap((top) => readdirSync(join(projectRoot, top), { recursive: true }).map((file) => `${top}/${file}`))
  .filter((file) => /\.(c?ts|tsx|js)$/.test(file));

const imports = sources.flatMap((from) => {
  const text = readFileSync(join(projectRoot, from), "utf8");
  return [...text.matchAll(/(?:from |import\(? ?)"(\.[^"]+)"/g)].map(([, path]) => {
    // AssemblyScript leaves the extension out.
    return { from, to: relative(projectRoot, join(projectRoot, dirname(from), extname(path) ? path : `${path}.ts`)) };
  });
});

test("every source file lies in a layer", () => {
  expect(sources.filter((file) => depthOf(file) < 0)).toEqual([]);
});

test("imports point downwards", () => {
  const between = imports.filter(({ from, to }) => folderOf(from) !== folderOf(to));
  expect(between.length).toBeGreaterThan(100);
  expect(between.filter(({ from, to }) => depthOf(to) <= depthOf(from))).toEqual([]);
});

/** The first circle of imports, type-only ones included, or nothing. */
function findCircle(edges) {
  const cleared = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) return [...path.slice(path.indexOf(file)), file];
    if (cleared.has(file)) return undefined;
    for (const { to } of edges.filter(({ from }) => from === file)) {
      const circle = visit(to, [...path, file]);
      if (circle) return circle;
    }
    cleared.add(file);
  };
  return edges.reduce((circle, { from }) => circle ?? visit(from, []), undefined);
}

test("no imports form a circle", () => {
  expect(findCircle(imports)).toBeUndefined();
  const [{ from, to }] = imports;
  expect(findCircle([...imports, { from: to, to: from }])).toContain(from);
});

test("no method imports another, but for the merge step that they share", () => {
  const methodOf = (file) => /^shared\/methods\/([^/]+)\//.exec(file)?.[1];
  const across = imports.filter(({ from, to }) => methodOf(from) && methodOf(to) && methodOf(from) !== methodOf(to));
  expect(across.filter(({ to }) => methodOf(to) !== "merge")).toEqual([]);
});
