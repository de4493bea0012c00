import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { Bdd } from "../../shared/error/exact/bdd.ts";
import { measureExactly } from "../../shared/error/exact/measure-exactly.ts";
import { pairOf } from "../../shared/error/exact/miter.ts";
import { attempt, ProverLimit } from "../../shared/error/exact/prover-limit.ts";
import { SatAnalysis } from "../../shared/error/exact/sat-analysis.ts";
import { SatSolver } from "../../shared/error/exact/sat-solver.ts";
import { measureErrors } from "../../shared/error/measure.ts";
import { QUANTITIES } from "../../shared/error/metrics.ts";
import { evaluate, randomNetwork } from "../support/networks.js";
import { bruteForce, isClose, mutated, range, referenceOf } from "./brute-force.js";
import { blockAdder, multiplier, offByOne, rareError } from "./circuits.js";

const unlimited = () => new ProverLimit(Number.POSITIVE_INFINITY);
const valuesOf = ({ findings }) => Object.fromEntries(QUANTITIES.map((name) => [name, findings[name].value]));

function randomCase(seed, inputs) {
  const exact = randomNetwork(seed, { inputs, gates: 80, outputs: 9, maxFanins: 4 });
  const signed = seed % 2 === 1;
  const words = [
    { name: "p", bits: [4, 2, 0, 8, 6], signed },
    { name: "q", bits: [1, 3, 5], signed },
  ];
  return { reference: referenceOf(exact, { words }), network: mutated(exact, seed, 10) };
}

test.each([
  ["bdd", 30],
  ["sat", 6],
  ["simulation", 2],
])("%s agrees with trying every input", async (engine, cases) => {
  for (const seed of range(cases)) {
    const { reference, network } = randomCase(seed, engine === "simulation" ? 21 : 8 + (seed % 8));
    const want = measureErrors(reference, network, { vectors: 2 ** 21 });
    const got = await measureExactly(reference, network, { engine, threads: 2, failing: 5 });
    for (const name of QUANTITIES.filter((each) => each !== "mred" || engine !== "bdd")) {
      expect(got.findings[name].kind, `${name} of seed ${seed}`).toBe("exact");
      expect(isClose(got.findings[name].value, want.findings[name].value), `${name} of seed ${seed}`).toBe(true);
    }
    expect(got.wrongAt).toEqual(want.wrongAt);
    expect(got.words.map((word) => word.histogram)).toEqual(want.words.map((word) => word.histogram));
    expect(new Set(got.failing.map(String)).size).toBe(Math.min(5, want.findings.er.value * want.vectors));
    for (const input of got.failing) expect(evaluate(network, input)).not.toEqual(evaluate(reference.exact, input));
    if (got.worst.input) expect(bruteForce(reference, network, [got.worst.input]).wce).toBe(want.findings.wce.value);
  }
});

// Abed, Behiry and Ahmad (2020) publish the first row's rate and mean; the others were counted by brute force.
test.each([
  [2, 2, 12288, 7.5, 64, 5],
  [1, 1, 39424, 31.5, 168, 7],
  [2, 1, 19712, 15.5, 144, 6],
  [3, 1, 8192, 7.5, 128, 5],
  [4, 1, 3072, 3.5, 128, 4],
  [4, 2, 1536, 1.5, 64, 3],
])(
  "the 8-bit adder with %i bits of prediction and %i of result",
  async (predicting, results, failures, med, wce, flips) => {
    for (const engine of [undefined, "bdd", "sat"]) {
      const measured = await measureExactly(referenceOf(blockAdder(8, 0, 8)), blockAdder(8, predicting, results), {
        engine,
      });
      expect(valuesOf(measured)).toMatchObject({ er: failures / 65536, med, wce, flips });
    }
  },
);

test("an adder that is off by one fails everywhere", async () => {
  const measured = await measureExactly(referenceOf(blockAdder(4, 0, 4)), offByOne(4), { engine: "sat" });
  expect(valuesOf(measured)).toMatchObject({ er: 1, med: 1, wce: 1, flips: 5 });
});

test.each(["bdd", "sat"])("%s finds an error that strikes one input in 2^60", async (engine) => {
  const exact = blockAdder(32, 0, 32);
  const measured = await measureExactly(referenceOf(exact), rareError(exact, 60, 20), { engine, failing: 100 });
  expect(valuesOf(measured)).toMatchObject({ er: 2 ** -60, med: 2 ** -40, mse: 2 ** -20, wce: 2 ** 20, flips: 1 });
  expect(measured.failing).toHaveLength(16);
});

test.each(["simulation", "sat"])("when %s cannot finish, the proved bounds hold the true values", async (engine) => {
  const [reference, network] = [referenceOf(blockAdder(22, 0, 22)), blockAdder(22, 4, 2)];
  const truth = await measureExactly(reference, network);
  const { findings } = await measureExactly(reference, network, { engine, seconds: 0.7, threads: 1 });
  for (const name of ["er", "nhd", "med", "nmed", "mse", "bias"]) {
    expect(findings[name].kind).not.toBe("exact");
    expect(findings[name].proved.least).toBeLessThanOrEqual(Math.abs(truth.findings[name].value));
    expect(findings[name].proved.most).toBeGreaterThanOrEqual(Math.abs(truth.findings[name].value));
  }
  expect(findings.wce.value).toBeLessThanOrEqual(truth.findings.wce.value);
});

test("diagrams that run out of memory still bound the error rate from below", async () => {
  const exact = multiplier(12);
  const { findings } = await measureExactly(
    referenceOf(exact),
    rareError(rareError(multiplier(12, true), 2, 0), 24, 20),
    {
      engine: "bdd",
      memoryMiB: 1,
    },
  );
  expect(findings.er).toMatchObject({ kind: "binomial", proved: { least: 0.25, most: 1 } });
});

test("the solver's largest error is the true one", () => {
  for (const seed of range(50)) {
    const { reference, network } = randomCase(seed, 12);
    const sat = new SatAnalysis(pairOf(reference.exact, network));
    const { words } = measureErrors(reference, network);
    for (const [index, word] of reference.words.entries()) {
      const { least, most } = sat.largestError([word], { least: { size: 0n }, most: 1000n }, unlimited());
      expect([least.size, most].map(Number)).toEqual([words[index].wce, words[index].wce]);
    }
  }
});

test("the solver and the diagrams agree on random formulas at the threshold", () => {
  const answers = range(30).map((seed) => {
    const random = new Random(seed);
    const [solver, bdd] = [new SatSolver(), new Bdd(range(24), unlimited(), Number.POSITIVE_INFINITY)];
    for (const _ of range(24)) solver.newLiteral();
    const clauses = range(104).map(() => range(3).map(() => 2 + random.below(48)));
    const falsity = (clause) => clause.reduce((all, at) => bdd.and(all, bdd.input((at >> 1) - 1) ^ (at & 1) ^ 1), 1);
    for (const clause of clauses) solver.addClause(clause);
    const answer = solver.solve([], unlimited());
    expect(answer).toBe(clauses.reduce((all, clause) => bdd.and(all, falsity(clause) ^ 1), 1) !== 0);
    if (answer) expect(clauses.every((clause) => clause.some((literal) => solver.isTrue(literal)))).toBe(true);
    return answer;
  });
  expect(new Set(answers).size).toBe(2);
});

test("the solver refutes nine pigeons in eight holes, also after running out of budget", () => {
  const solver = new SatSolver();
  const sits = range(9).map(() => range(8).map(() => solver.newLiteral()));
  const isNinthHome = solver.newLiteral();
  for (const [pigeon, holes] of sits.entries()) {
    solver.addClause(pigeon === 8 ? [...holes, isNinthHome ^ 1] : holes);
    for (const other of sits.slice(0, pigeon))
      for (const hole of range(8)) solver.addClause([holes[hole] ^ 1, other[hole] ^ 1]);
  }
  expect(attempt(() => solver.solve([isNinthHome], new ProverLimit(1)))).toBeUndefined();
  expect(solver.solve([isNinthHome], unlimited())).toBe(false);
  expect(solver.solve([], unlimited())).toBe(true);
});
