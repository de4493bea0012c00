import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { judged } from "../../load/bench/judge.ts";
import { sumOf } from "../../shared/base/numbers.ts";
import { range } from "../error/brute-force.js";
import { testNeeding } from "../support/needs.js";
import { axfront, judge, scratchFolder } from "../support/run.js";

const testJudge = testNeeding("python3", "berkeley-abc");

/** A circuit that copies the word `a` to `y`, but for the bits that `covers` gives as [fanins, row]. */
function wires(width, covers = {}, otherInputs = []) {
  const bits = (name) => range(width).map((bit) => `${name}[${bit}]`);
  const gates = range(width).map((bit) => {
    const [fanins, row] = covers[bit] ?? [[`a[${bit}]`], "1 1"];
    return `.names ${[...fanins, `y[${bit}]`].join(" ")}\n${row}\n`;
  });
  const inputs = [...otherInputs.flatMap(bits), ...bits("a")].join(" ");
  const path = join(scratchFolder(), "wires.blif");
  writeFileSync(path, `.model wires\n.inputs ${inputs}\n.outputs ${bits("y").join(" ")}\n${gates.join("")}.end\n`);
  return path;
}

testJudge("the stratified mred is right where a plain sample misses most of it, and is repeatable", async () => {
  // Bit 40 stuck at 1 adds 2^40 to each value that lacks it: those below 2^40, and then the first half of each 2^41.
  const [exact, stuck] = [wires(64, {}, ["b"]), wires(64, { 40: [[], "1"] }, ["b"])];
  const belowBit = 1 + 40 * Math.LN2 + 0.5772;
  const aboveBit = sumOf(range(2 ** 10 - 1).map((block) => Math.log1p(1 / (2 * block + 2)))) + (13 * Math.LN2) / 2;
  const truth = 2 ** -24 * (belowBit + aboveBit);
  const measure = () => judge(exact, stuck, "--metric", "mred", "--batches", "6");
  const { mred, standard_error: standardError } = await measure();
  expect(mred / truth).toBeCloseTo(1, 1);
  expect(Math.abs(mred - truth)).toBeLessThan(4 * standardError);
  expect((await measure()).mred).toBe(mred);
  expect((await judge(exact, stuck, "--batches", "1")).mred).toBeLessThan(truth / 2);
});

testJudge("a worst case that no sample shows is refuted by SAT, and a true one is proved", async () => {
  // Bit 20 is wrong only where the other 39 inputs have one pattern.
  const inputs = range(40).map((bit) => `a[${bit}]`);
  const rare = "0110".repeat(10);
  const others = range(40).flatMap((bit) =>
    bit === 20
      ? []
      : range(40)
          .map((at) => (at === 20 ? "1" : at === bit ? 1 - rare[bit] : "-"))
          .join(""),
  );
  const [exact, faulty] = [wires(40), wires(40, { 20: [inputs, others.map((cube) => `${cube} 1`).join("\n")] })];
  const prove = (bound) => judge(exact, faulty, "--metric", "wce", "--prove", `${bound}`, "--batches", "2");
  expect(await prove(2 ** 20 - 1)).toMatchObject({ wce: 0, proved: false });
  expect(await prove(2 ** 20)).toMatchObject({ wce: 0, proved: true });
});

testJudge("a point of a generated circuit counts only within its bound and at its true area", async () => {
  const folder = scratchFolder();
  await axfront(["gen", "loa16-m4", "--out", join(folder, "point.blif")]);
  const { luts } = await judge(join(folder, "point.blif"), join(folder, "point.blif"), "--batches", "1");
  const terms = { circuit: "gen:add16", target: "lut6", metric: "wce" };
  const verdict = (bound, area) => judged({ ...terms, bound }, folder, { blif: "point.blif", area });
  // A lower-part OR adder of m low bits errs by at most 2^(m - 1).
  expect(await verdict(8, luts)).toMatchObject({ area: luts, error: 8, isProved: true });
  await expect(verdict(7, luts - 1)).rejects.toThrow(/error 8 is over the bound; area \d+ was reported/);
});
