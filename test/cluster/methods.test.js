// The real methods, over two worker processes.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { methods } from "../../shared/methods/registry.ts";
import { projectRoot, referencePath, testNeeding } from "../support/needs.js";
import { axfront, judge, scratchFolder } from "../support/run.js";
import { call, ended, eventually, resultsOf, submit, useCluster } from "./support.js";

const cluster = useCluster();
let url;

beforeAll(async () => {
  const services = [["serve"], ["worker", "--threads=1"], ["worker", "--threads=1"]];
  [{ url }] = await Promise.all(services.map((args) => cluster().add(args)));
});

test("jobs of every method pass through NATS, and both workers take some", async () => {
  const names = methods.map(({ name }) => name);
  const study = { circuit: "gen:mul3", target: "lut4", metric: "er", maxError: 0.1, budget: { jobs: 1000 } };
  // One study would give most of its time to the strongest method. `merge` needs the variants that `blasys` leaves.
  const groups = names
    .filter((name) => name !== "blasys")
    .map((name) => (name === "merge" ? ["blasys", name] : [name]));
  const start = async (group) => {
    const accumulator = join(projectRoot, "test/fixtures/clocked/accumulator.v");
    const command = {
      datapath: ["datapath", "explore", "gen:adder"],
      "in-context": ["explore", accumulator, "--cycles=4"],
    }[group[0]];
    if (!command) return submit(url, { ...study, methods: group, ...(group.length === 1 && { budget: { jobs: 1 } }) });
    const flags = ["--metric=med", "--max-error=4", "--jobs=1", "--detach", `--server=${url}`];
    const { status, stdout, stderr } = await axfront([...command, ...flags]);
    expect(status, stderr).toBe(0);
    return stdout.trim();
  };
  const done = [];
  for (const group of groups) {
    const name = await start(group);
    await eventually(async () => {
      const ran = (await resultsOf(url, name)).map(({ job }) => job.method);
      expect(ran).toEqual(expect.arrayContaining(group));
    });
    await call(url, `/studies/${name}/cancel`, { method: "POST" });
    expect((await ended(url, name)).failures).toEqual([]);
    done.push(...(await resultsOf(url, name)).filter(({ outcome }) => outcome.state === "done"));
  }
  expect(done.map(({ job }) => job.method)).toEqual(expect.arrayContaining(names));
  expect(new Set(done.map(({ outcome }) => outcome.worker)).size).toBe(2);
});

testNeeding(
  "reference",
  "python3",
  "berkeley-abc",
)("the judge confirms a front of EPFL sin", async () => {
  const [sin, maxError] = [referencePath("circuits/epfl/sin.aig"), 0.001];
  const name = await submit(url, {
    circuit: sin,
    target: "lut6",
    metric: "nmed",
    maxError,
    budget: { jobs: 2 },
    methods: ["prune", "anneal"],
  });
  expect(await ended(url, name)).toMatchObject({ state: "finished", failures: [] });
  const out = scratchFolder();
  expect((await axfront(["export", name, `--out=${out}`, `--server=${url}`])).status).toBe(0);
  const { baseline, points } = JSON.parse(readFileSync(join(out, "front.json"), "utf8"));
  const best = points.at(-1);
  expect(best.area).toBeLessThan(baseline.area / 2);
  const judged = await judge(sin, join(out, best.blif));
  expect(judged.luts).toBe(best.area);
  // The judge samples, so its figure strays a little from ours.
  expect(best.error).toBeLessThanOrEqual(maxError);
  expect(Math.abs(judged.nmed - best.error)).toBeLessThan(0.05 * maxError);
});
