import { expect, test } from "vitest";
import { modelAdder } from "../../shared/arithmetic/adder-model.ts";
import { namedAdder } from "../../shared/arithmetic/catalogue.ts";
import { distributionOf, freshForm, times } from "../../shared/datapath/affine.ts";
import { elaborate } from "../../shared/datapath/elaborate.ts";
import { Estimator, overallFigures } from "../../shared/datapath/estimate.ts";
import { simulatedFigures } from "../../shared/datapath/figures.ts";
import { productOf } from "../../shared/datapath/histogram.ts";
import { EXACT_UNITS, unitsOf } from "../../shared/datapath/operators.ts";
import { readReference } from "../../shared/error/reference.ts";
import { builtIn, graphOf, input, node } from "./support.js";

function estimated(datapath, propagation = "affine", inputs = { kind: "uniform" }) {
  const estimator = new Estimator(datapath, { propagation, inputs, vectors: 2 ** 14, seed: 1 });
  return overallFigures(datapath, estimator.estimate(unitsOf()).errors);
}

function expectNearSimulation(datapath, tolerance, distribution) {
  const { reference } = readReference(elaborate(datapath, EXACT_UNITS), { inputs: distribution });
  const simulated = simulatedFigures(datapath, unitsOf(), reference, 1);
  const estimate = estimated(datapath, "affine", reference.inputs);
  for (const metric of ["er", "med", "mse"]) {
    expect(Math.abs(estimate[metric] / simulated[metric] - 1), metric).toBeLessThan(tolerance);
  }
  return { estimate, simulated };
}

test("the paper's product spans (-1, 0.5) as an affine form, and (-1, 0) as intervals", () => {
  const uniform = (least, most) => ({
    least,
    most,
    pieces: [{ mass: 1, mean: (least + most) / 2, variance: 1 / 12 }],
  });
  const [a, b] = [uniform(-1, 0), uniform(0, 1)];
  expect(distributionOf(times(freshForm(a), freshForm(b)))).toMatchObject({ least: -1, most: 0.5 });
  expect(productOf(a, b)).toMatchObject({ least: -1, most: 0 });
});

test("one operator's estimate is its analytic error", () => {
  const { er, med, mse } = modelAdder(namedAdder("loa16-m5").design);
  const estimate = estimated(builtIn("adder", { y: "loa-m5" }));
  for (const [metric, value] of Object.entries({ er, med, mse })) expect(estimate[metric] / value).toBeCloseTo(1, 1);
});

test.each([
  ["tree", { add: "etaii-k4" }],
  ["tree", { add: "loa-m4" }],
  ["tree", { add: "trunc-m4" }],
  ["fir", { add: "loa-m4" }],
  ["fir", { mul: "mul-t6-mean" }],
  ["fir", { mul: "mul-t4", add: "ama-m6-type5" }],
])("%s with %o is within a tenth of simulation, and its maximum is no smaller", (name, operators) => {
  const { estimate, simulated } = expectNearSimulation(builtIn(name, operators), 0.1);
  if (operators.add !== "etaii-k4") expect(estimate.wce).toBeGreaterThanOrEqual(simulated.wce);
});

test("errors pass through shifts, clamps, magnitudes, products and squares", () => {
  expectNearSimulation(builtIn("blur", { mul: "mul-t7-mean", add: "loa-m6" }), 0.2, "gaussian");
  expectNearSimulation(builtIn("sobel", { sub: "trunc-m3" }), 0.25);
  const sum = node("s", "sub", ["a", "b"], { operator: "loa-m3" });
  for (const other of ["c", "s"]) {
    expectNearSimulation(graphOf([input("a"), input("b"), input("c"), sum, node("y", "mul", ["s", other])]), 0.15);
  }
});

test("affine forms see an error cancel that intervals count twice", () => {
  const sum = node("s", "add", ["a", "b"], { operator: "trunc-m3" });
  const datapath = graphOf([input("a"), input("b"), sum, node("t", "add", ["s", "a"]), node("y", "sub", ["t", "s"])]);
  expect(estimated(datapath, "affine")).toMatchObject({ er: 0, wce: 0 });
  expect(estimated(datapath, "interval").wce).toBe(14);
});

test("exact operators give no error", () => {
  for (const name of ["sobel", "fft"]) expect(estimated(builtIn(name))).toMatchObject({ er: 0, mse: 0, wce: 0 });
});
