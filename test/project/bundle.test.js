import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import { projectRoot } from "../support/needs.js";
import { builtCommand, run, scratchFolder } from "../support/run.js";

const LOADER = join(projectRoot, "dist/services/adapters/bundle-loader.cjs");
const { compileChunk, bytecodeFile } = createRequire(import.meta.url)(LOADER);

function exportOf(script) {
  const exports = {};
  script.runInThisContext()(exports);
  return exports.value;
}

test("bytecode is used only if it is whole, and of the same source", () => {
  const path = join(scratchFolder(), "chunk.cjs");
  writeFileSync(path, "exports.value = 1;");
  const bytecode = bytecodeFile(path, compileChunk(path));
  const load = (bytes) => {
    writeFileSync(`${path}.v8`, bytes);
    const script = compileChunk(path);
    return { isUsed: script.cachedDataRejected === false, value: exportOf(script) };
  };
  expect(load(bytecode)).toEqual({ isUsed: true, value: 1 });
  const flipped = bytecode.map((byte, index) => (index === bytecode.length - 20 ? byte ^ 1 : byte));
  for (const bytes of [flipped, bytecode.subarray(0, 50), ""]) expect(load(bytes)).toEqual({ isUsed: false, value: 1 });
  writeFileSync(path, "exports.value = 2;");
  expect(load(bytecode)).toEqual({ isUsed: false, value: 2 });
});

test("V8 accepts the build's bytecode, also after Yosys was loaded", async () => {
  const script = `
    import("#dist/shared/formats/yosys.js").then(({ yosys }) => yosys("help", {}, "bare")).then(() => {
      console.log(require(${JSON.stringify(LOADER)}).compileChunk("dist/bundle/program.cjs").cachedDataRejected);
    })`;
  expect(await run(process.execPath, ["-e", script], { cwd: projectRoot })).toMatchObject({ stdout: "false\n" });
});

test.each([
  ["--help", []],
  ["studies", ["@libsql", "@neon-rs", "detect-libc", "libsql"]],
])("%s loads no package that it does not need", async (command, needed) => {
  const hook = join(scratchFolder(), "hook.cjs");
  writeFileSync(hook, 'process.on("exit", () => console.error(Object.keys(require.cache).join("\\n")));');
  const { stderr } = await run(process.execPath, ["-r", hook, builtCommand, command], { cwd: scratchFolder() });
  const packages = new Set(stderr.match(/(?<=node_modules\/)[^/]+/g));
  expect([...packages].sort()).toEqual(needed);
});

test.each([
  ["--help", ["$ZodError", "the arena is full"]],
  ["studies", ["the arena is full"]],
])("%s loads no chunk with %j", async (command, marks) => {
  const hook = join(scratchFolder(), "hook.cjs");
  const spy = `const { readFileSync } = fs; fs.readFileSync = (path, ...rest) => (console.error(path), readFileSync(path, ...rest));`;
  writeFileSync(hook, `const fs = require("node:fs"); ${spy}`);
  const { stderr } = await run(process.execPath, ["-r", hook, builtCommand, command], { cwd: scratchFolder() });
  const textOf = (paths) => paths.map((path) => readFileSync(path, "utf8")).join("");
  const folder = join(projectRoot, "dist/bundle");
  const all = readdirSync(folder).filter((name) => name.endsWith(".cjs"));
  const loaded = all.filter((name) => stderr.includes(join(folder, name)));
  const holds = (names, mark) => textOf(names.map((name) => join(folder, name))).includes(mark);
  expect(loaded).toContain("program.cjs");
  expect(marks.map((mark) => [holds(all, mark), holds(loaded, mark)])).toEqual(marks.map(() => [true, false]));
});
