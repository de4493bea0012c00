import { describe, expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { runTasks } from "../../shared/mapping/abc-mapper.ts";
import { isMappedTo } from "../../shared/mapping/costs.ts";
import { mapBaseline, provedEquivalent, RECIPES } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { allOutputs, randomNetwork } from "../support/networks.js";

const samples = Array.from({ length: 8 }, (_, seed) => randomNetwork(seed, { gates: 1 + 4 * seed, outputs: 1 + seed }));

describe.each(["built-in", "lut2", "lut4", "lut6"])("mapping to %s", (spec) => {
  test.each([undefined, 0])("every stage of every recipe keeps the function, with delay limit %s", async (maxDelay) => {
    const target = await loadTarget(spec);
    const networks = [...samples, await mapBaseline(samples[7], target, { effort: "quick" })];
    const tasks = RECIPES.flatMap((recipe, turn) =>
      networks.filter((_, at) => (at + turn) % 3 === 0 || at === 8).map((network) => ({ network, recipe, maxDelay })),
    );
    const results = await runTasks(tasks, target, new Random(1));
    results.forEach((candidates, task) => {
      expect(candidates.length).toBeGreaterThan(0);
      for (const candidate of candidates) {
        expect(isMappedTo(candidate, target)).toBe(true);
        expect(allOutputs(candidate)).toEqual(allOutputs(tasks[task].network));
      }
    });
  });
});

test("equivalence is proved for a mapping, and never for a network that differs", async () => {
  const network = samples[7];
  const mapped = await mapBaseline(network, await loadTarget(), { effort: "quick" });
  expect(await provedEquivalent(network, mapped)).toBe(true);
  expect(await provedEquivalent(network, { ...mapped, outputs: mapped.outputs.toReversed() })).toBe(false);
});
