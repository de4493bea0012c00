import { join } from "node:path";
import { expect, test } from "vitest";
import { SqliteStore } from "../../services/adapters/sqlite-store.ts";
import { contentHash } from "../../shared/base/hash.ts";
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { heldOutCount, splitRecorded } from "../../shared/error/certification/held-out.ts";
import { readReference } from "../../shared/error/reference.ts";
import { estimateError } from "../../shared/error/sampling/estimate.ts";
import { encodeNetwork } from "../../shared/formats/network-codec.ts";
import { costsOf } from "../../shared/mapping/costs.ts";
import { PLAIN, remap } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { methods } from "../../shared/methods/registry.ts";
import { vectorAt } from "../../shared/simulation/vectors.ts";
import { runTask } from "../../shared/study/jobs/run-task.ts";
import { gatherOutputs } from "../../shared/study/jobs/task.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { prepareStudy } from "../../shared/study/setup/prepare.ts";
import { cautionsOf } from "../../shared/study/view/cautions.ts";
import { range } from "../error/brute-force.js";
import { rareError } from "../error/circuits.js";
import { axfront, scratchFolder } from "../support/run.js";
import { madeUpMethod } from "./rig.js";
import { sampleJob, sampleOutcome, samplePoint } from "./samples.js";

const target = await loadTarget();
const mapped = (network) => remap(network, target, { recipe: PLAIN });
const gen = async (name) => (await loadCircuit(`gen:${name}`)).network;

/** Runs one job of a made-up method on a real study, and returns its outcome. */
async function runJob(circuit, { reading, job, ...request }, run) {
  const { reference } = readReference(circuit, reading);
  const { submission, blobs } = prepareStudy({ circuit, target, reference, budget: { jobs: 1 }, ...request });
  const outputs = [];
  const task = { spec: submission.spec, job: sampleJob("s", 1, { inputs: [], ...job }), blobs };
  await runTask(task, [...methods, madeUpMethod("sample", { run })], (output) => outputs.push(output));
  return { spec: submission.spec, ...gatherOutputs(outputs) };
}
const offering = (network) => async (context) => void (await context.offer(network));
const limitOf = (metric, maxError) => ({ metric, maxError, confidence: 0.95 });

test("an error that cannot be bounded reads about, and --guaranteed refuses it", async () => {
  const [circuit, network] = [await loadCircuit("gen:mul16"), await mapped(await gen("mul16-t12"))];
  const limit = limitOf("mred", 0.001);
  const { spec, points } = await runJob(circuit, { limit }, offering(network));
  expect(points[0].certificate).toMatchObject({ kind: "t-test", guarantee: "none", tail: 0 });
  expect(cautionsOf(spec, undefined, points)).toEqual([expect.stringMatching(/"about".*--guaranteed/)]);
  expect(await runJob(circuit, { limit, guaranteed: true }, offering(network))).toMatchObject({
    points: [],
    findings: { refusals: { unproved: 1 } },
  });
  const bounded = await runJob(circuit, { limit: limitOf("mse", 2e8), guaranteed: true }, offering(network));
  expect(bounded.points[0].certificate).toMatchObject({ guarantee: "statistical", range: 45_057 });
});

test("the witnesses that refute a candidate show in the samples of later jobs", async () => {
  const circuit = await loadCircuit("gen:mul16");
  const network = await mapped(rareError(await gen("mul16-t4"), 30, 29));
  const limit = limitOf("mse", 1000);
  const { points, findings } = await runJob(circuit, { limit }, offering(network));
  expect([points, findings.refusals]).toEqual([[], { tail: 1 }]);
  const estimates = [];
  for (const witnesses of [undefined, findings.witnesses]) {
    await runJob(circuit, { limit, job: { witnesses } }, async ({ problem }) => {
      estimates.push(estimateError(problem, network, "mse", { vectors: 8192, seed: 1 }));
    });
  }
  expect(estimates.map((estimate) => estimate > 1000)).toEqual([false, true]);
});

test("a kept output that is wrong on one input in 2^40 gets its exact logic back", async () => {
  const circuit = await loadCircuit("gen:add24");
  const network = await mapped(rareError(await gen("loa24-m4"), 40, 24));
  const worstCase = async (keepExact) => {
    const { points } = await runJob(circuit, { limit: limitOf("wce", 100), reading: { keepExact } }, offering(network));
    return points[0]?.error;
  };
  expect(await worstCase(undefined)).toBeUndefined();
  const builder = new NetworkBuilder(48);
  const low = builder.build(builder.instantiate(circuit.network, range(48)).with(0, builder.constant(false)));
  const { points } = await runJob(
    circuit,
    { limit: limitOf("wce", 100), reading: { keepExact: "y[24]" } },
    offering(await mapped(rareError(low, 40, 24))),
  );
  expect(points[0].certificate).toMatchObject({ guarantee: "proved", upperBound: 1 });
});

test("held-out vectors are a part of the file that the search lacks, unless the file has every input", async () => {
  const circuit = await loadCircuit("gen:mul3");
  const fileOf = (count) => ({
    name: "v.csv",
    bytes: Buffer.from(
      `a,b\n${range(count)
        .map((at) => `${at & 7},${at >> 3}\n`)
        .join("")}`,
    ),
  });
  const inputsOf = (count) => readReference(circuit, { inputs: fileOf(count) }).reference.inputs;
  expect([64, 60, 4].map((count) => heldOutCount(inputsOf(count), 0.2))).toEqual([0, 12, 0]);
  const listed = ({ count, rows }) => range(count).map((vector) => vectorAt(rows, vector).join(""));
  const { searched, heldOut } = splitRecorded(inputsOf(60), 12);
  expect([...listed(searched), ...listed(heldOut)].sort()).toEqual(listed(inputsOf(60)).sort());

  const network = await mapped(await gen("mul3-t2"));
  const { spec, points } = await runJob(
    circuit,
    { limit: limitOf("med", 9), reading: { inputs: fileOf(60) } },
    async (context) => {
      expect(listed(context.problem.inputs)).toEqual(listed(searched));
      await context.offer(network);
    },
  );
  const { vectors, recorded } = points[0].certificate;
  expect([vectors, recorded.heldOut.vectors]).toEqual([60, 12]);
  const warningsAt = (maxError) => cautionsOf({ ...spec, limit: limitOf("med", maxError) }, undefined, points).slice(1);
  expect(warningsAt(recorded.heldOut.error)).toEqual([]);
  expect(warningsAt(0.99 * recorded.heldOut.error)).toEqual([expect.stringContaining("med is over the limit in p1-1")]);
});

test("resume examines stored t-tests again: a refuted point stays, marked, and what it dominated returns", async () => {
  const cwd = scratchFolder();
  const command = async (line) => JSON.parse((await axfront(`${line} --store s.db --json`.split(" "), { cwd })).stdout);
  await command("explore gen:mul16 --metric med --max-error 300 --jobs 1 --methods merge --name s --threads 1");
  const sound = await mapped(await gen("mul16-t6"));
  const stored = [
    // Dominated by the next, whose rare error is far over the limit. The last has one that is within it.
    [sound, 2000, 80.25],
    [await mapped(rareError(sound, 20, 31)), 1900, 80.2],
    [await mapped(rareError(await gen("mul16-t2"), 26, 31)), 2100, 1.25],
  ];
  const blobs = new Map();
  const points = stored.map(([network, area, error], index) => {
    const bytes = encodeNetwork(network);
    blobs.set(contentHash(bytes), bytes);
    const certificate = {
      kind: "t-test",
      metric: "med",
      estimate: error,
      upperBound: 1.01 * error,
      confidence: 0.95,
      vectors: 2 ** 22,
    };
    const costs = { ...costsOf(sound, target, { kind: "uniform" }), area };
    return samplePoint(`p9-${index + 1}`, { ...costs, error, certificate, netlist: contentHash(bytes) });
  });
  const store = new SqliteStore(join(cwd, "s.db"));
  await store.addJob(sampleJob("s", 9, { inputs: [] }));
  await store.finishJob(sampleJob("s", 9, { inputs: [] }), sampleOutcome(points), blobs);
  await store.close();

  const summary = ({ points }) => points.map(({ id, certificate }) => `${id} ${certificate.guarantee}`);
  const before = await command("front s");
  expect(summary(before)).toEqual(["p0-1 proved", "p9-3 none", "p9-2 none"]);
  expect(before.cautions[0]).toContain("axfront resume");
  const table = await axfront("front s --store s.db".split(" "), { cwd });
  expect(table.stdout).toContain("about 80.2");
  // The error rate beside it has a binomial bound of its own.
  expect(table.stdout.replace(/ [01][.\d]*, at most [01][.\d]* /g, "") + table.stderr).not.toMatch(/at most|certified/);

  const after = await command("resume s --threads 1");
  expect(after.points.filter(({ id }) => id.startsWith("p9")).map(({ id }) => id)).toEqual(["p9-1"]);
  const refuted = await command("export s p9-2 --out out");
  expect(refuted.refuted.estimate / (80.25 + 2 ** 11)).toBeCloseTo(1, 0);
  const { methods: ran, findings } = await command("status s");
  expect(findings).toMatchObject({ refuted: 2, unreviewed: 0 });
  expect(ran.find(({ method }) => method === "review")).toMatchObject({ jobs: 3, points: 1 });
});
