import { join } from "node:path";
import { expect, test } from "vitest";
import { z } from "zod";
import { TABLES } from "../../shared/circuit/truth-table.ts";
import { ErrorEvaluator, estimateError } from "../../shared/error/sampling/estimate.ts";
import { areaOf } from "../../shared/mapping/costs.ts";
import { chooseVariants } from "../../shared/methods/merge/choose.ts";
import { merge } from "../../shared/methods/merge/index.ts";
import { variantSetSchema } from "../../shared/methods/variant-set.ts";
import { keepVariants } from "../../shared/methods/variants.ts";
import { partMaker, stitch } from "../../shared/partition/part.ts";
import { partition } from "../../shared/partition/partition.ts";
import { mergeStudies } from "../../shared/study/jobs/merge.ts";
import { studiesIn } from "../blasys/studies.js";
import { axfront, scratchFolder } from "../support/run.js";

const OPTIONS = { jobs: 4, worker: "test" };
const and = (left, right) => ({ fanins: [left, right], table: TABLES.and });

function zeros(part) {
  const inputCount = part.inputs.length;
  return { inputCount, gates: [{ fanins: [], table: TABLES.zero }], outputs: part.outputs.map(() => inputCount) };
}

/** The last choice under an error rate, each variant's error measured alone. */
function bestChoice(base, replacements, errorBudget) {
  const reference = { exact: base, words: [], inputs: { kind: "uniform" } };
  const errorOf = (network) => estimateError(reference, network, "er", { vectors: 4096, seed: 1 });
  const variants = replacements.map((one) => ({ gain: 1, ...one, error: errorOf(stitch(base, [one])) }));
  const measureBudgetUsed = (network) => errorOf(network) / errorBudget;
  return chooseVariants(base, variants, { baseError: 0, errorBudget, trials: 50, measureBudgetUsed }).at(-1);
}

test("errors are resimulated: those on the same inputs count once, and others add up", () => {
  const base = { inputCount: 4, gates: [and(0, 1), and(0, 1), and(0, 1), and(2, 3)], outputs: [4, 5, 6, 7] };
  const parts = base.outputs.map((gate) => partMaker(base)([gate]));
  const { variants, budgetUsed } = bestChoice(
    base,
    parts.map((part) => ({ part, network: zeros(part) })),
    0.25,
  );
  expect(variants.map(({ part }) => part.gates[0]).sort()).toEqual([4, 5, 6]);
  expect(budgetUsed).toBe(1);
});

test("of overlapping variants it takes one, and of those that feed each other not both", () => {
  const base = { inputCount: 2, gates: [and(0, 1), and(0, 1), and(3, 0), and(2, 1)], outputs: [4, 5] };
  const partOf = partMaker(base);
  const crossed = [partOf([2, 4]), partOf([3, 5])].map((part) => ({
    part,
    network: { inputCount: 3, gates: [], outputs: [2, 2] },
  }));
  expect(() => stitch(base, crossed)).toThrow(/loop/);
  expect(bestChoice(base, crossed, 1).variants).toHaveLength(1);
  const nested = [partOf([2]), partOf([2, 5])].map((part) => ({ part, network: zeros(part), gain: part.gates.length }));
  expect(bestChoice(base, nested, 1).gain).toBe(2);
});

/** Stores variants and offers nothing, as a study does that is stopped before it merges. */
const zeroing = {
  name: "zeroing",
  options: z.object({}),
  params: z.any(),
  report: z.object({ variants: variantSetSchema.optional(), greatestGain: z.number() }),
  plan: ({ baseline }) => ({
    observe() {},
    propose: () => ({ params: baseline, inputs: [baseline.netlist], key: "once" }),
  }),
  async run(context, point) {
    const { problem } = context;
    const base = context.network(point.netlist);
    const evaluator = new ErrorEvaluator(problem, { vectors: 16_384, seed: 1 });
    const variants = partition(base, { maxGates: 2 }).map((part) => {
      const changed = stitch(base, [{ part, network: zeros(part) }]);
      const [gain, error] = [point.area - areaOf(changed, problem.target), evaluator.estimate(changed, "nmed")];
      return { part, network: zeros(part), gain, error };
    });
    const gains = variants.filter(({ error }) => error <= problem.limit.maxError).map(({ gain }) => gain);
    return { variants: keepVariants(context, point, variants), greatestGain: Math.max(...gains) };
  },
};

const ZEROING = { circuit: "mul14", metric: "nmed", maxError: 0.001, methods: ["zeroing"], goal: "bound" };

test("from the store alone, the command beats every single variant", async () => {
  const path = join(scratchFolder(), "studies.db");
  const { service, explore } = studiesIn(path, [zeroing]);
  const { baseline, best } = await explore("stopped", ZEROING);
  expect(best).toEqual(baseline);
  const { greatestGain } = (await service.results("stopped", 0, 10))[1].outcome.report;

  const { status, stdout } = await axfront(["merge", "stopped", "--store", path, "--json"]);
  expect(status).toBe(0);
  const merged = (await service.status("stopped")).best;
  expect(merged).toMatchObject({ method: "merge", parent: baseline.id });
  expect(merged.area).toBeLessThan(baseline.area - 2 * greatestGain);
  expect(merged.certificate.upperBound).toBeLessThanOrEqual(0.001);
  expect(JSON.parse(stdout).points.map(({ id }) => id)).toContain(merged.id);
  expect((await axfront(["merge", "stopped", "absent", "--store", path])).status).toBe(2);
});

test("merging runs once during a study, and another study certifies those points for itself", async () => {
  const { store, service, explore } = studiesIn(":memory:", [zeroing, merge]);
  const narrow = await explore("narrow", { ...ZEROING, methods: ["zeroing", "merge"], jobs: 5 });
  expect(narrow.tally.jobs).toBe(2);
  expect(narrow.best.method).toBe("merge");
  await explore("wide", { ...ZEROING, maxError: 0.002, methods: ["merge"] });

  const summary = await mergeStudies(store, ["narrow", "wide"], OPTIONS);
  expect(summary).toMatchObject({ into: "wide", offered: 1, adopted: 1 });
  const front = await service.front("wide");
  const adopted = front.find((point) => point.netlist === narrow.best.netlist);
  expect(adopted.note.from).toMatchObject({ study: "narrow", id: narrow.best.id });
  expect(adopted.certificate.estimate).not.toBe(narrow.best.certificate.estimate);
  expect(front.at(-1).area).toBeLessThan(narrow.best.area);
  expect(await service.status("narrow")).toMatchObject({ tally: narrow.tally });
  expect((await mergeStudies(store, ["narrow", "wide"], { ...OPTIONS, jobs: 0 })).offered).toBe(0);
});

test.each([
  [{ circuit: "mul5" }, /differ in circuit \(mul4 and mul5\)$/],
  [{ target: { kind: "lut", size: 6 } }, /differ in target \(lut4 and lut6\)$/],
  [{ metric: "mse" }, /differ in metric \(med and mse\)$/],
  [{ signed: true }, /differ in metric \(they read/],
  [
    { inputs: { kind: "gaussian", words: [] }, metric: "er" },
    /metric \(med and er\), inputs \(uniform and gaussian\)$/,
  ],
  [{}, /has not mapped/],
])("refuses a second study with %o", async (changes, message) => {
  const { store, submit } = studiesIn();
  const request = { circuit: "mul4", metric: "med", maxError: 1 };
  await submit("a", request);
  await submit("b", { ...request, ...changes });
  await expect(mergeStudies(store, ["a", "b"], OPTIONS)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});
