import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { circuitOfPla, parsePla } from "../../shared/formats/pla/reader.ts";
import { writePla } from "../../shared/formats/pla/writer.ts";
import { approximateTwoLevel } from "../../shared/methods/two-level/approximate.ts";
import { minimise } from "../../shared/methods/two-level/minimise.ts";
import { errorOfCover, specifyNetwork } from "../../shared/methods/two-level/specification.ts";
import { estimateYield } from "../../shared/methods/two-level/yield.ts";
import { referencePath, testNeeding } from "../support/needs.js";
import { allOutputs, randomNetwork } from "../support/networks.js";
import { axfront, run, scratchFolder } from "../support/run.js";

const approximate = (source, maxError, effort = 0.01) =>
  approximateTwoLevel(source, { maxError, effort, seed: 1, exactYield: 0.7 });

/** Counted from the text of the written file. */
function literalsIn(text) {
  const rows = [...text.matchAll(/^([01-]+) ([01]+)$/gm)];
  return rows.reduce(
    (sum, [, inputs, outputs]) => sum + `${inputs.replaceAll("-", "")}${outputs.replaceAll("0", "")}`.length,
    0,
  );
}

describe("the four-input example of Shin and Gupta", () => {
  const ON_SET = [0b0101, 0b0111, 0b1111, 0b1001];
  const plaOf = (minterms) =>
    parsePla(`.i 4\n.o 1\n${minterms.map((one) => `${one.toString(2).padStart(4, "0")} 1\n`).join("")}`, "figure.pla");

  test("has the published cost after each single flip", () => {
    const costs = Array.from({ length: 16 }, (_, flip) => {
      const flipped = ON_SET.includes(flip) ? ON_SET.filter((one) => one !== flip) : [...ON_SET, flip];
      return approximate(plaOf(flipped), 0).exact.literals;
    });
    expect(costs).toEqual([18, 12, 18, 17, 13, 9, 17, 15, 12, 8, 18, 12, 18, 7, 13, 9]);
  });

  test("gets its one best flip", () => {
    const { pla, exact, approximate: result } = approximate(plaOf(ON_SET), 1 / 16);
    expect([exact.literals, result.literals, result.wrongVectors]).toEqual([13, 7, 1]);
    expect(pla.cubes.map((cube) => cube.inputs)).toEqual(["-1-1", "1-01"]);
  });

  test("gets no flip from a limit just short of one vector", () => {
    expect(approximate(plaOf(ON_SET), 0.0624).approximate).toMatchObject({ literals: 13, er: 0 });
  });
});

test.each([
  [886, 903, 0.7045],
  [866, 903, 0.7099],
  [314, 347, 0.723],
  [329, 347, 0.713],
])("the yield of %i literals out of %i", (literals, exactLiterals, published) => {
  expect(estimateYield(literals, exactLiterals)).toBeCloseTo(published, 3);
});

test("the written PLA of random logic has the stated error and literals, within the limit", () => {
  const random = new Random(1);
  for (let seed = 0; seed < 40; seed++) {
    const [inputs, outputs] = [1 + random.below(7), random.pick([1, 3, 32])];
    const network = randomNetwork(seed, { inputs, outputs, gates: 25 });
    const port = (name, direction, width) => ({ name, direction, range: { left: width - 1, right: 0 } });
    const circuit = {
      name: "c",
      ports: [port("a b", "input", inputs), port("y", "output", outputs)],
      registers: [],
      network,
    };
    const limit = random.pick([0, 0.02, 0.1, 0.4, 1]);
    const result = approximate(circuit, limit, 0.003);
    const text = writePla(result.pla);
    const [before, after] = [network, circuitOfPla(parsePla(text, "c.pla")).network].map(allOutputs);
    const wrong = before.filter((bits, vector) => `${bits}` !== `${after[vector]}`).length;
    expect(wrong / before.length).toBeLessThanOrEqual(limit);
    expect(result.approximate).toMatchObject({ wrongVectors: wrong, literals: literalsIn(text) });
    expect(result.approximate.literals).toBeLessThanOrEqual(result.exact.literals);
  }
});

test.each([
  ["fd", "11 1\n10 -", "1-"],
  ["fr", "11 1\n00 0\n01 0", "1-"],
  ["r", "0- 0", "1-"],
  ["f", "11 1\n10 -", "11"],
])("a PLA of type %s keeps its don't cares", (type, rows, cube) => {
  const { pla } = approximate(parsePla(`.i 2\n.o 1\n.type ${type}\n${rows}\n`, "x.pla"), 0);
  expect(pla.cubes).toEqual([{ inputs: cube, outputs: "1" }]);
});

test("recorded inputs weigh the error, and vectors that never occur are free", () => {
  const parity = { inputCount: 3, gates: [{ fanins: [0, 1, 2], table: 0x96n }], outputs: [3] };
  // Four vectors: 000 twice, 100 and 010.
  const rows = [0b0100, 0b1000, 0].map((bits) => Uint32Array.of(bits));
  const specification = specifyNetwork(parity, { kind: "recorded", count: 4, rows });
  const at = (maxErrorRate) => minimise(specification, { maxErrorRate, work: 10, random: new Random(1) });
  expect(
    at(0)
      .map((cube) => cube.free)
      .sort(),
  ).toEqual([0b101, 0b110]);
  expect([at(0.25).length, errorOfCover(specification, at(0.25)).rate]).toEqual([1, 0.25]);
});

for (const [name, inputs, exhaustive] of [
  ["rd73", 7, 845],
  ["5xp1", 7, 300],
  ["clip", 9, 745],
]) {
  testNeeding("reference")(`${name} with two flips is no larger than in the paper's exhaustive search`, () => {
    const pla = parsePla(readFileSync(referencePath(`circuits/mcnc/${name}.pla`), "utf8"), name);
    expect(approximate(pla, 2 / 2 ** inputs, 0.15).approximate.literals).toBeLessThanOrEqual(exhaustive);
  });
}

describe("the command", () => {
  testNeeding("berkeley-abc")("exports a study's covers as PLAs that equal their netlists", async () => {
    const cwd = scratchFolder();
    const study = "--metric er --max-error 10% --methods two-level --target lut4 --jobs 2 --threads 1 --name s";
    await axfront(`explore gen:mul3 ${study} --store s.db`.split(" "), { cwd });
    await axfront("export s --objectives error,literals --out out --store s.db".split(" "), { cwd });
    const { points } = JSON.parse(readFileSync(`${cwd}/out/front.json`, "utf8"));
    expect(points.length).toBe(2);
    for (const { pla, blif, objectives } of points) {
      expect(literalsIn(readFileSync(`${cwd}/out/${pla}`, "utf8"))).toBe(objectives.literals);
      expect((await run("berkeley-abc", ["-c", `cec out/${pla} out/${blif}`], { cwd })).stdout).toContain(
        "are equivalent",
      );
    }
  });

  testNeeding("reference", "berkeley-abc")("at no error writes a PLA that ABC finds equivalent", async () => {
    const cwd = scratchFolder();
    writeFileSync(`${cwd}/in.pla`, readFileSync(referencePath("circuits/mcnc/misex1.pla")));
    const { stdout } = await axfront("two-level in.pla --max-error 0 --effort 0.1 --out out.pla --json".split(" "), {
      cwd,
    });
    expect(JSON.parse(stdout).approximate.literals).toBe(literalsIn(readFileSync(`${cwd}/out.pla`, "utf8")));
    expect((await run("berkeley-abc", ["-c", "cec in.pla out.pla"], { cwd })).stdout).toContain("are equivalent");
  });

  test.each([
    ["gen:mul16 --max-error 1%", /at most 20 inputs/],
    ["gen:vlsa4-clocked --max-error 1%", /has registers/],
    ["gen:mul2 --max-error 5", /from 0 to 1/],
    ["gen:mul2 --max-error 1% --out x.v", /must end in .pla/],
  ])("refuses %s", async (line, message) => {
    const { status, stderr } = await axfront(["two-level", ...line.split(" ")]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});
