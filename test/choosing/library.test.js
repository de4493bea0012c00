import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError, measure, openStudies } from "axfront";
import { expect, test } from "vitest";
import { projectRoot } from "../support/needs.js";
import { run, scratchFolder } from "../support/run.js";
import { oldStore } from "./support.js";

test("a program opens a stored study, chooses by any metric, and writes the point under a name of its own", async () => {
  const { store, cwd } = oldStore();
  const studies = await openStudies({ store });
  const { best, baseline, cautions } = await studies.front("anneal", { maxEr: "50%", maxDelay: "1.0x" });
  await studies.export("anneal", cwd, { maxWce: 2, lookupTable: "npy" });
  await expect(studies.front("anneal", { maxEr: 5 })).rejects.toThrow("for a percentage write 5%");
  await expect(studies.front("anneal", { maxWce: "much" })).rejects.toThrow(/^maxWce: expected a number/);
  await expect(studies.submit("gen:mul4", { metric: "er", maxError: 0 })).rejects.toThrow("needs a server");
  await studies.close();
  expect({ id: best.id, cautions, exactArea: baseline.area }).toEqual({ id: "p3-1", cautions: [], exactArea: 164 });
  expect((await measure("gen:mul4", best.circuit(), { confidence: "99%" })).mse).toBe(best.metrics.mse.value);
  expect(best.verilog({ module: "near" })).toMatch(/^\/\/ Point p3-1 .*\nmodule near \(/s);
  expect(JSON.parse(readFileSync(join(cwd, "front.json"))).best).toBe("p2-1");
  expect(existsSync(join(cwd, "best_table.npy"))).toBe(true);
  await expect(openStudies(join(cwd, "absent.db"))).rejects.toThrow(InputError);
});

test("the library's types need no other package, and every call has an example that compiles", async () => {
  const seen = new Set([join(projectRoot, "dist/services/library/index.d.ts")]);
  for (const file of seen) {
    for (const [, path] of readFileSync(file, "utf8").matchAll(/(?:from |import\()"([^"]+)"/g)) {
      expect(path, file).toMatch(/^\./);
      seen.add(join(dirname(file), path.replace(/\.[jt]s$/, ".d.ts")));
    }
  }
  const folder = join(projectRoot, "services/library");
  const sources = readdirSync(folder)
    .map((file) => readFileSync(join(folder, file), "utf8"))
    .join("\n");
  const examples = [...sources.matchAll(/@example(.*?)\*\//gs)].map(([, code]) => code.replace(/^ *\*/gm, ""));
  const types = readFileSync(join(folder, "types.ts"), "utf8");
  const methods = [...types.matchAll(/^ {2}(\w+)\(/gm)].map(([, name]) => name);
  const calls = ["readCircuit", "measure", "explore", "openStudies", ...methods];
  expect(calls.filter((name) => !examples.some((code) => code.includes(`${name}(`)))).toEqual([]);

  const cwd = scratchFolder();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(projectRoot, join(cwd, "node_modules/axfront"));
  symlinkSync(join(projectRoot, "node_modules/@types"), join(cwd, "node_modules/@types"));
  const pages = ["library", "networks"].map((page) => readFileSync(join(projectRoot, `docs/${page}.md`), "utf8"));
  const programs = [
    `import { writeFileSync } from "node:fs";
     import { type Design, explore, measure, openStudies, readCircuit, type Studies } from "axfront";
     declare const studies: Studies; declare const best: Design;
     ${examples.map((code) => `{${code}}`).join("\n")}`,
    ...[...pages.join("").matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code),
  ];
  for (const [at, code] of programs.entries()) writeFileSync(join(cwd, `${at}.mts`), code);
  const flags = "--strict --noEmit --skipLibCheck --module nodenext --target es2023 --types node".split(" ");
  const files = programs.map((_, at) => `${at}.mts`);
  expect(await run(join(projectRoot, "node_modules/.bin/tsc"), [...flags, ...files], { cwd })).toMatchObject({
    status: 0,
    stdout: "",
  });
});
