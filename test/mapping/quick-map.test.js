import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { areaOf, isMappedTo } from "../../shared/mapping/costs.ts";
import { PLAIN, remap } from "../../shared/mapping/map.ts";
import { quickMap } from "../../shared/mapping/quick-map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { allOutputs, randomNetwork } from "../support/networks.js";

const onlyNors = { dontUse: ["NAND*", "AND*", "OR*", "?OI*", "OAI*", "X*", "M*", "ZERO", "ONE"] };

test.each([["built-in"], ["built-in", onlyNors], ["lut2"], ["lut6"]])("%s %j keeps any function", async (...args) => {
  const target = await loadTarget(...args);
  for (let seed = 0; seed < 25; seed++) {
    const network = randomNetwork(seed, { outputs: 8 });
    const mapped = quickMap(network, target);
    expect(isMappedTo(mapped, target)).toBe(true);
    expect(allOutputs(mapped)).toEqual(allOutputs(network));
  }
});

test.each(["built-in", "lut4"])("a multiplier on %s is nearly as small as ABC maps it", async (name) => {
  const [{ network }, target] = [generateCircuit("mul8"), await loadTarget(name)];
  const byAbc = areaOf(await remap(network, target, { recipe: PLAIN }), target);
  expect(areaOf(quickMap(network, target), target)).toBeLessThan(1.15 * byAbc);
});
