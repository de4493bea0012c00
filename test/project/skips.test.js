// What .ci/run does about skipped tests, shown on a copy of the test support that has nothing beside it.
import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { projectRoot } from "../support/needs.js";
import { run, scratchFolder } from "../support/run.js";

async function runInClone(env, { isFetched = false } = {}) {
  const clone = join(scratchFolder(), "clone");
  for (const path of ["package.json", "vitest.config.js", "test/support", "load/reference/paths.ts"]) {
    cpSync(join(projectRoot, path), join(clone, path), { recursive: true });
  }
  cpSync(join(projectRoot, "test/fixtures/skips/sample.js"), join(clone, "test/fixtures/skips/sample.test.js"));
  symlinkSync(join(projectRoot, "node_modules"), join(clone, "node_modules"));
  if (isFetched) mkdirSync(join(clone, ".axfront/reference/circuits"), { recursive: true });
  const options = { cwd: clone, env: { PATH: process.env.PATH, NO_COLOR: "1", CI: "true", ...env } };
  const { status, stdout, stderr } = await run(process.execPath, ["node_modules/vitest/vitest.mjs", "run"], options);
  return { status, output: stdout + stderr };
}

const endsWith = (status, text) => ({ status, output: expect.stringContaining(text) });

test("without the public files CI passes and names what it skips; with them nothing is skipped", async () => {
  const env = { SAMPLE_NEED: "reference" };
  expect(await runInClone(env)).toEqual(endsWith(0, "Skipped:\n  the second test (needs reference)"));
  expect(await runInClone(env, { isFetched: true })).toEqual(endsWith(0, "Tests  2 passed (2)"));
});

test("CI fails on any other skip, on a missing tool, and on a wrong AXFRONT_REFERENCE", async () => {
  expect(await runInClone({}, { isFetched: true })).toEqual(
    endsWith(1, "may not be skipped in CI:\n  the second test"),
  );
  expect(await runInClone({ SAMPLE_NEED: "no-such-tool" })).toEqual(endsWith(1, "missing in CI: no-such-tool"));
  const misdirected = { SAMPLE_NEED: "reference", AXFRONT_REFERENCE: "nowhere" };
  expect(await runInClone(misdirected)).toEqual(endsWith(1, "missing in CI: reference"));
});
