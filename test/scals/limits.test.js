// Several limits at once, and a limit of 0.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { rangeOf } from "../../shared/error/certification/bounds.ts";
import { certifyBySampling } from "../../shared/error/certification/by-sampling.ts";
import { isWithin } from "../../shared/error/certification/certificate.ts";
import { certify } from "../../shared/error/certification/certify.ts";
import { parseCircuit } from "../../shared/formats/read.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { methods } from "../../shared/methods/registry.ts";
import { studiesIn } from "../blasys/studies.js";
import { bruteForce, range, referenceOf } from "../error/brute-force.js";
import { blockAdder, rareError } from "../error/circuits.js";
import { testNeeding } from "../support/needs.js";
import { bitsOf } from "../support/networks.js";
import { axfront, run, scratchFolder } from "../support/run.js";

const flags = (text) => text.split(" ");

test("every point keeps all its limits, and its certificates are the true figures", async () => {
  const cwd = scratchFolder();
  const { status, stdout, stderr } = await axfront(
    flags(
      "explore gen:mul4 --metric er --max-error 60% --max-bias 0.4 --max-variance 9 --max-wce 10 --target lut4 " +
        "--methods scals,anneal,prune --set scals.trials=1 --set scals.iterations=24 --jobs 3 --threads 1 --name s --out out",
    ),
    { cwd },
  );
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/^words: /m);
  expect(stdout).toMatch(/bias at most +variance at most +wce at most/);
  expect(readFileSync(join(cwd, "out/front.csv"), "utf8")).toMatch(/biasUpperBound,varianceUpperBound,wceUpperBound/);
  expect((await axfront(["status", "s"], { cwd })).stdout).toContain(
    "er <= 0.6, bias <= 0.4, variance <= 9, wce <= 10",
  );

  const { points, baseline, furtherLimits } = JSON.parse(readFileSync(join(cwd, "out/front.json"), "utf8"));
  expect(points.at(-1).area).toBeLessThan(baseline.area);
  expect(points.at(-1).error).toBeGreaterThan(0);
  const reference = referenceOf(generateCircuit("mul4").network);
  const inputs = range(256).map((vector) => bitsOf(vector, 8));
  for (const { blif, furtherCertificates } of points) {
    const { network } = await parseCircuit([{ name: blif, bytes: readFileSync(join(cwd, "out", blif)) }], {});
    const { er, bias, mse, wce } = bruteForce(reference, network, inputs);
    expect(er).toBeLessThanOrEqual(0.6);
    for (const [index, truth] of [Math.abs(bias), mse - bias ** 2, wce].entries()) {
      expect(truth).toBeLessThanOrEqual(furtherLimits[index].maxError);
      expect(furtherCertificates[index].upperBound).toBeCloseTo(truth, 6);
    }
  }
}, 180_000);

test("a further limit that is not a size is refused", async () => {
  const { status, stderr } = await axfront(flags("explore gen:mul4 --metric er --max-error 1% --max-variance -1"));
  expect([status, stderr]).toEqual([2, expect.stringContaining("--max-variance")]);
});

test.each([
  ["t-test", 1],
  ["t-test", 8],
  ["distribution-free", 2],
])("a variance just over its limit seldom passes (%s, 1 in 2^%i), and one well under it does", (kind, rarity) => {
  const builder = new NetworkBuilder(48);
  const exact = builder.build(Array(6).fill(builder.constant(false)));
  const [reference, network, share] = [referenceOf(exact), rareError(exact, rarity, 5), 2 ** -rarity];
  const plan = { kind, range: rangeOf(reference, "variance"), vectors: 16_384, risk: 0.2 };
  const passes = (factor) => {
    const limit = { metric: "variance", maxError: factor * 32 ** 2 * share * (1 - share), confidence: 0.8 };
    return range(50).filter((seed) =>
      isWithin(certifyBySampling(reference, network, limit, plan, seed).certificate, limit),
    ).length;
  };
  expect(passes(1 - 1e-6)).toBeLessThan(0.2 * 50);
  expect(passes(rarity > 2 ? 1.7 : 1.2)).toBe(50);
});

test("decision diagrams give the variance of a wide circuit", async () => {
  const exact = blockAdder(32, 0, 32);
  const limit = { metric: "variance", maxError: 100, confidence: 0.95 };
  // The top sum bit is inverted, by 2^31 either way, on one input in 2^30.
  const { kind, estimate } = await certify(referenceOf(exact), rareError(exact, 30, 31), limit, { seed: 1, trial: 1 });
  expect(kind).toBe("exact");
  expect(estimate / 2 ** 32).toBeCloseTo(1, 6);
});

// Over 20 inputs, so that no certificate comes from trying them all; and plainly mapped, so that there is room to improve.
testNeeding("berkeley-abc")(
  "at a limit of 0, each method refuses or returns circuits that ABC finds equivalent, and scals is PIMap",
  async () => {
    const cwd = scratchFolder();
    const store = join(cwd, "studies.db");
    const { service, explore } = studiesIn(store);
    await axfront(flags("convert gen:add16 exact.blif"), { cwd });
    const improvers = [];
    for (const { name } of methods) {
      const options = name === "scals" ? { scals: { trials: 1, iterations: 12, size: 20 } } : {};
      const request = { circuit: "add16", metric: "med", maxError: 0, methods: [name], options };
      const study = await explore(name, { ...request, target: await loadTarget() }).catch((error) => {
        expect(error.message).toContain(`${name} cannot work on this study`);
      });
      if (!study) continue;
      expect(study.failures).toEqual([]);
      const [best] = await service.front(name);
      expect(best.certificate).toMatchObject({ kind: "exact", upperBound: 0 });
      if (best.method !== name) continue;
      improvers.push(name);
      await axfront(["export", name, "best", "--store", store, "--out", name], { cwd });
      await axfront(["convert", `${name}/${best.id}.v`, `${name}.aig`], { cwd });
      const { stdout } = await run("berkeley-abc", ["-c", `cec exact.blif ${name}.aig`], { cwd });
      expect(stdout).toContain("are equivalent");
    }
    expect(improvers).toContain("scals");
  },
  180_000,
);
