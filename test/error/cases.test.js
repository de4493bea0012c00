// Commands whose claims a sample alone gets wrong, held against truth.cpp, which samples nothing.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { projectRoot, referencePath, testNeeding } from "../support/needs.js";
import { axfront, run, scratchFolder } from "../support/run.js";
import { range } from "./brute-force.js";

const tools = mkdtempSync(join(tmpdir(), "axfront-truth-"));
afterAll(() => rmSync(tools, { recursive: true }));
let compiled;

/** By word, each metric. With `--fix` they are lower bounds. */
async function truth(cwd, ...args) {
  compiled ??= run("g++", [
    "-O2",
    "-march=native",
    "-std=c++17",
    "-o",
    join(tools, "truth"),
    join(projectRoot, "load/judge/truth.cpp"),
  ]);
  await compiled;
  const { stdout, stderr, status } = await run(join(tools, "truth"), args, { cwd });
  expect(status, stderr).toBe(0);
  const metricsOf = (line) =>
    Object.fromEntries(
      [...line.matchAll(/ (\w+) (-?[\d.]+(?:e[-+]\d+)?)/g)].map(([, name, value]) => [name, Number(value)]),
    );
  return Object.fromEntries(
    stdout
      .trim()
      .split("\n")
      .map((line) => [line.split(":")[0], metricsOf(line)]),
  );
}

async function explore(command, files = {}) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const { status, stdout, stderr } = await axfront(`explore ${command} --threads 1 --out . --name s`.split(" "), {
    cwd,
  });
  expect(status, stderr).toBe(0);
  const front = JSON.parse(readFileSync(join(cwd, "front.json"), "utf8"));
  const against = (point, ...flags) => truth(cwd, front.baseline.blif, point.blif, ...flags);
  return { cwd, front, best: front.points.find(({ id }) => id === front.best), stdout, stderr, against };
}

const withTruth = testNeeding("g++");
const fixing = (...cubes) => cubes.flatMap((cube) => ["--fix", cube]);
const WRAP32 = "module wrap32(input [31:0] a, b, output [31:0] y);\n  assign y = a + b;\nendmodule\n";

for (const [command, metric, ...checks] of [
  [
    "gen:mac8-acc32 --metric mse --max-error 1000 --jobs 3",
    "mse",
    fixing("c[31:16]=0xffff", "a[7:4]=0"),
    fixing("c[31:8]=0"),
  ],
  [
    "gen:mac8s-acc32 --metric mse --max-error 1000 --jobs 1",
    "mse",
    ["--signed", ...fixing("c[31:8]=0x7fffff", "a[7:4]=0")],
  ],
  ["gen:mac8-acc32 --metric mred --max-error 1e-5 --jobs 1", "mred", fixing("c[31:8]=0xffffff"), fixing("c[31:8]=0")],
  ["wrap32.v --inputs gaussian --metric mse --max-error 1000 --jobs 1", "mse", ["--bdd", "--gaussian"]],
]) {
  withTruth(`explore ${command} claims nothing that a wrap refutes, and names --modular`, async () => {
    const { front, stderr, against } = await explore(command, { "wrap32.v": WRAP32 });
    for (const point of front.points) {
      for (const flags of checks)
        expect((await against(point, ...flags)).y[metric]).toBeLessThanOrEqual(point.certificate.upperBound * 1.0001);
    }
    expect(stderr).toContain("give --modular");
  });
}

withTruth("the med of a wide accumulator counts its wraps, which double it", async () => {
  const { front, best, against } = await explore("gen:mac8-acc48 --metric med --max-error 20 --jobs 3");
  expect(best.area).toBeLessThan(0.9 * front.baseline.area);
  const { guarantee, estimate, upperBound } = best.certificate;
  // The top 32 bits only pass a carry on. Wraps need them all 1s or all 0s, and any other value stands for the rest.
  const [ones, zeros, other] = await Promise.all(
    ["0xffffffff", "0", "0x55555555"].map((top) => against(best, ...fixing(`c[47:16]=${top}`))),
  );
  const med = ones.y.med + zeros.y.med + 2 ** 32 * other.y.med;
  expect(guarantee).toBe("statistical");
  expect(med).toBeLessThanOrEqual(upperBound);
  expect(estimate / med).toBeCloseTo(1, 1);
});

withTruth("measure and import see the rare, long carries of a speculative adder", async () => {
  const { cwd } = await explore("gen:add32 --metric mse --max-error 1000 --jobs 1 --methods families");
  await axfront(["convert", "gen:aca32-k28", "aca.blif"], { cwd });
  const { y } = await truth(cwd, "points/p0-1.blif", "aca.blif", "--bdd");
  const { findings } = JSON.parse((await axfront("measure gen:add32 gen:aca32-k28 --json".split(" "))).stdout);
  expect(findings.mse).toMatchObject({ guarantee: "proved", upperBound: findings.mse.value });
  expect(findings.mse.value / y.mse).toBeCloseTo(1, 4);
  const [imported] = JSON.parse((await axfront("import s gen:aca32-k28 --json".split(" "), { cwd })).stdout);
  expect(imported).toMatchObject({ breaks: "error", error: findings.mse.value });
});

testNeeding("g++", "reference/cases")("measure --exact gives no mse that its own worst case contradicts", async () => {
  const files = ["exact", "best"].map((name) => referencePath(`cases/errors/mac32-${name}.blif`));
  const { y } = await truth(tools, ...files, ...fixing("c[31:16]=0xffff", "a[7:6]=3"));
  const { findings } = JSON.parse((await axfront(["measure", ...files, "--exact", "--time", "3s", "--json"])).stdout);
  expect(findings.wce.value).toBeGreaterThan(2 ** 32 - 100);
  expect(findings.mse.value).toBeGreaterThan(y.mse);
  expect(findings.mse.upperBound).toBeGreaterThan(1.2e11);
});

const FLAGS = `module flags(input [7:0] a, b, input go, output [7:0] y, output carry, zero, done);
  assign {carry, y} = a + b;
  assign zero = y == 0;
  assign done = go;
endmodule
`;

withTruth("flags beside a sum stay exact, unless that is lifted", async () => {
  const command = "flags.v --metric med --max-error 2 --jobs 3";
  const { front, stderr, against } = await explore(command, { "flags.v": FLAGS });
  expect(stderr).toMatch(/words: .*kept exact: carry, zero, done\n/);
  expect(stderr).toContain("--words y,carry");
  expect(front.points.length).toBeGreaterThan(1);
  for (const point of front.points) {
    const { y, ...flags } = await against(point);
    expect(Object.values(flags).map(({ er }) => er)).toEqual([0, 0, 0]);
    expect(y.med).toBeCloseTo(point.error, 4);
  }

  const lifted = await explore("flags.v --metric med --max-error 2 --jobs 1 --keep-exact none,done", {
    "flags.v": FLAGS,
  });
  expect(await lifted.against(lifted.best)).toMatchObject({ done: { er: 0 }, carry: { wce: 1 } });
  const measured = await axfront("measure flags.v best.blif --json".split(" "), { cwd: lifted.cwd });
  expect(JSON.parse(measured.stdout).kept).toMatchObject({ carry: "different", done: "equal" });
});

withTruth("a limit on recorded vectors is for those alone, and says how far it is from holding on others", async () => {
  const random = new Random(1);
  const vectors = `a,b\n${range(200)
    .map(() => `${random.below(256)},${random.below(256)}\n`)
    .join("")}`;
  const { cwd, best, stdout, stderr, against } = await explore(
    "gen:mul8 --inputs v.csv --metric wce --max-error 100 --jobs 4",
    { "v.csv": vectors },
  );
  expect(stdout).toContain("held out");
  expect(stderr).toContain("exact on these 200 vectors");
  expect(stderr).toMatch(/warning: on the 40 vectors that the search never saw, \d+ candidates? went over the limit/);
  expect(stderr).toContain("warning: on inputs that were not recorded, wce is over the limit");
  const { heldOut, onAnyInput } = best.certificate.recorded;
  expect(heldOut.vectors).toBe(40);
  expect(onAnyInput).toBeGreaterThan(100);
  expect(onAnyInput).toBeLessThanOrEqual((await against(best)).y.wce);
  const measured = JSON.parse(
    (await axfront("measure gen:mul8 best.blif --inputs v.csv --json".split(" "), { cwd })).stdout,
  );
  expect(measured.wce).toBe(best.error);
  expect(best.error).toBeLessThanOrEqual(100);
});

test.each([
  ["--keep-exact nothing", /--keep-exact: there is no output "nothing"/],
  ["--hold-out 95%", /at most 90%/],
])("explore refuses %s", async (flags, message) => {
  const { status, stderr } = await axfront(`explore gen:mul4 --metric med --max-error 1 ${flags}`.split(" "));
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
