import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { evoApproxFamily } from "../../load/reference/evoapprox.ts";
import { Random } from "../../shared/base/random.ts";
import { matchPorts } from "../../shared/circuit/match-ports.ts";
import { measureErrors } from "../../shared/error/measure.ts";
import { readReference } from "../../shared/error/reference.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { referencePath, testNeeding } from "../support/needs.js";
import { axfront, judge, scratchFolder } from "../support/run.js";
import { range } from "./brute-force.js";

/** Half a unit of a printed figure's last digit. */
function rounding(printed) {
  const [, fraction = "", exponent = 0] = /^\d+(?:\.(\d+))?(?:e(\d+))?$/.exec(printed);
  return 0.5 * 10 ** (Number(exponent) - fraction.length) * (1 + 1e-9);
}

/** The library's relative error leaves out the inputs whose exact result is 0. */
function inputsOfNonzeroResult({ op, width }) {
  const isKept = (vector) => (op === "add" ? vector > 0 : vector % 2 ** width > 0 && vector >> width > 0);
  const kept = range(4 ** width).filter(isKept);
  const rows = range(2 * width).map((input) => {
    const row = new Uint32Array(Math.ceil(kept.length / 32));
    for (let at = 0; at < kept.length; at++) row[at >> 5] |= ((kept[at] >> input) & 1) << at;
    return row;
  });
  return { kind: "recorded", count: kept.length, rows };
}

testNeeding("reference")(
  "EvoApproxLib's published figures, for all its circuits of up to 16 inputs",
  async () => {
    const small = ["add8u", "mul7u", "mul8u", "mul8s"].flatMap(evoApproxFamily);
    const misses = [];
    for (const { name, file, published } of small) {
      const [, op, width, sign] = /^(add|mul)(\d)([us])/.exec(name);
      const signed = sign === "s";
      const exact = await loadCircuit(`gen:${op}${width}${signed ? "s" : ""}`);
      const { network } = matchPorts(exact, await loadCircuit(referencePath(file)), file);
      const { reference } = readReference(exact, { signed });
      const { er, med, wce, mse } = measureErrors(reference, network).findings;
      const { mred } = measureErrors({ ...reference, inputs: inputsOfNonzeroResult({ op, width }) }, network).findings;
      const ours = { MAE: med.value, WCE: wce.value, "EP%": 100 * er.value, MSE: mse.value, "MRE%": 100 * mred.value };
      for (const [key, value] of Object.entries(ours)) {
        if (!(Math.abs(value - published[key]) <= rounding(published[key])))
          misses.push(`${name} ${key}: ${value}, not ${published[key]}`);
      }
    }
    expect(small).toHaveLength(36);
    expect(misses).toEqual([]);
  },
  120_000,
);

const measure = async (...args) => JSON.parse((await axfront(["measure", ...args, "--json"])).stdout);

test("measure has a key for each metric, and shows failing inputs", async () => {
  const report = await measure("gen:mul4", "gen:mul4-t1", "--failing", "1");
  expect(report).toMatchObject({
    er: 0.25,
    nhd: 0.25 / 8,
    med: 0.25,
    nmed: 0.25 / 255,
    mse: 0.25,
    bias: -0.25,
    wce: 1,
  });
  expect(report.failing).toEqual([
    { bits: "10001000", inputs: { a: "1", b: "1" }, exact: { y: "1" }, approximate: { y: "0" } },
  ]);
  expect(report.words[0].histogram).toEqual([
    { from: -1, to: -1, share: 0.25 },
    { from: 0, to: 0, share: 0.75 },
  ]);
});

test("measure says how it read the words, and what stands behind each figure", async () => {
  const { stdout } = await axfront(["measure", "gen:mul16", "gen:mul16-t4", "--vectors", "100000", "--details"]);
  expect(stdout).toMatch(/words +y \(32 bits, unsigned, y\[0\] least significant\)/);
  expect(stdout).toMatch(/^wce +49 .*exact$/m);
  expect(stdout).toMatch(/^flips .*lower bound$/m);
  expect(stdout).toMatch(/^mred .*about; no guarantee$/m);
  expect(stdout).toMatch(/^er .*\(binomial\)$/m);
});

test("measure takes recorded inputs", async () => {
  const file = join(scratchFolder(), "my vectors.csv");
  writeFileSync(file, "b,a\n3,1\n2,2\n4,7\n");
  expect(await measure("gen:mul4", "gen:mul4-t1", "--inputs", file)).toMatchObject({ er: 1 / 3, vectors: 3 });
});

testNeeding("python3", "berkeley-abc")(
  "the judge agrees on a file of bits, read as signed",
  async () => {
    const folder = scratchFolder();
    const [exact, approximate, vectors] = ["exact.blif", "approximate.blif", "vectors.txt"].map((name) =>
      join(folder, name),
    );
    await axfront(["convert", "gen:mul12s", exact]);
    await axfront(["convert", "gen:mul12s-t9", approximate]);
    const random = new Random(1);
    writeFileSync(
      vectors,
      range(5000)
        .map(() =>
          range(24)
            .map(() => random.below(2))
            .join(""),
        )
        .join("\n"),
    );
    const theirs = await judge(exact, approximate, "--signed", "--inputs-from-file", vectors);
    const ours = await measure(exact, approximate, "--signed", "--inputs", vectors);
    for (const metric of ["er", "nhd", "med", "nmed", "mred", "wce"])
      expect(ours[metric] / theirs[metric]).toBeCloseTo(1, 10);
  },
  60_000,
);

test("measure --exact agrees with the analytic model of a 64-bit GeAr adder", async () => {
  const report = await measure("gen:add64", "gen:gear64-r8-s8", "--exact");
  const model = JSON.parse((await axfront(["model", "adder", "gear64-r8-s8", "--json"])).stdout);
  for (const metric of ["er", "med", "mse", "wce"]) {
    expect(report.findings[metric].kind).toBe("exact");
    expect(report[metric] / Number(model[metric])).toBeCloseTo(1, 10);
  }
  expect(BigInt(report.worst.exact.y) - BigInt(report.worst.approximate.y)).toBe(BigInt(report.worst.error));
}, 60_000);

test.each([
  [["gen:mul4", "gen:mul5"], /ports do not match/],
  [["gen:mul4", "gen:mul4", "--inputs", "normal"], /neither a file nor one of/],
  [["gen:mul4", "gen:mul4", "--confidence", "95"], /such as 0.99 or 99%/],
  [["gen:mul4", "gen:mul4", "--words", "q"], /no output "q"/],
])("measure %j is bad usage", async (args, message) => {
  expect(await axfront(["measure", ...args])).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});
