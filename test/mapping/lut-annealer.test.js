import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { Random } from "../../shared/base/random.ts";
import { abcBlif } from "../../shared/mapping/abc-files.ts";
import { areaOf, delayOf, isMappedTo } from "../../shared/mapping/costs.ts";
import { annealLuts } from "../../shared/mapping/luts/lut-annealer.ts";
import { remap } from "../../shared/mapping/map.ts";
import { testNeeding } from "../support/needs.js";
import { allOutputs, randomNetwork } from "../support/networks.js";
import { run, scratchFolder } from "../support/run.js";

const luts = (size) => ({ kind: "lut", size });
const mapped = (name, size) => remap(generateCircuit(name).network, luts(size), { recipe: "plain" });

test.each([2, 3, 4, 5, 6])("random networks of %i-input LUTs keep their function on every input", (lutSize) => {
  let saved = 0;
  for (let seed = 1; seed <= 8; seed++) {
    const given = randomNetwork(seed, { inputs: 8, gates: 40, outputs: 5, maxFanins: lutSize });
    const { network } = annealLuts(given, { lutSize, work: 8 }, new Random(seed));
    expect(isMappedTo(network, luts(lutSize))).toBe(true);
    expect(allOutputs(network)).toEqual(allOutputs(given));
    saved += areaOf(given, luts(lutSize)) - areaOf(network, luts(lutSize));
  }
  expect(saved).toBeGreaterThan(0);
});

// A wide comparison or carry is right on any signature and wrong on some input, so only the proofs keep these equal.
testNeeding("berkeley-abc")("ABC finds wide circuits equal after annealing, and they are smaller", async () => {
  const folder = scratchFolder();
  for (const name of ["add64", "mul7"]) {
    const given = await mapped(name, 6);
    const { network } = annealLuts(given, { lutSize: 6, work: 200 }, new Random(1));
    const files = [given, network].map((each, at) => {
      writeFileSync(join(folder, `${at}.blif`), abcBlif(each));
      return join(folder, `${at}.blif`);
    });
    expect((await run("berkeley-abc", ["-c", `cec ${files.join(" ")}`])).stdout).toMatch(/are equivalent/);
    expect(areaOf(network, luts(6))).toBeLessThan(0.9 * areaOf(given, luts(6)));
  }
});

test("deadlines hold the depth, and a seed gives one result", async () => {
  const given = await mapped("mul10", 6);
  const depth = delayOf(given, luts(6));
  const deadlines = { arrivals: Array(given.inputCount).fill(0), required: given.outputs.map(() => depth) };
  const anneal = (more) => annealLuts(given, { lutSize: 6, work: 150, ...more }, new Random(1)).network;
  const held = anneal({ deadlines });
  expect(delayOf(held, luts(6))).toBeLessThanOrEqual(depth);
  expect(areaOf(held, luts(6))).toBeLessThan(areaOf(given, luts(6)));
  expect(delayOf(anneal(), luts(6))).toBeGreaterThan(depth);
  expect(anneal({ deadlines })).toEqual(held);
});
