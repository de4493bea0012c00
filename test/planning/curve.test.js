import { expect, test } from "vitest";
import { InputError } from "../../shared/base/input-error.ts";
import { clockStepsOf, rungsOf } from "../../shared/planning/curve.ts";
import { readCurve } from "../../shared/planning/curve-file.ts";

const read = (text, encoding) => readCurve({ name: "c.csv", bytes: Buffer.from(text, encoding) });
const RUNGS = [
  { voltage: 0.7, energy: 2e-12, failure: 0.007 },
  { voltage: 1.125, energy: 3.5e-12, failure: 0 },
];

test.each([
  ["plain", "voltage,errorRate,energy\n1.125,0,3.5e-12\n0.7,0.007,2e-12\n"],
  ["with a title and units", "Board 7\n\nVdd (mV),Note,Error rate (%),Energy [pJ]\r\n700,hot,0.7,2\r\n1125,,0,3.5\r\n"],
  ["with decimal commas", "\ufeffVoltage;error_rate;Energy\n0,7;0,7 %;2E-12\n1,125;0;3,5 pJ\n;;\n"],
  ["from NumPy", "# voltage p energy\n0.7 7e-3 2e-12\n1.125 0 3.5e-12\n"],
  ["as JSON", JSON.stringify({ curve: RUNGS.map(({ failure, ...rest }) => ({ ...rest, errorRate: failure })) })],
  ["in UTF-16", "\ufeffvoltage\ter\tenergy\n0.7\t0.007\t2e-12\n1.125\t0\t3.5e-12\n", "utf16le"],
])("a curve is read %s", (_, text, encoding) => {
  expect(rungsOf(read(text, encoding))).toEqual(RUNGS);
});

test.each([
  ["v,p\n1,0\n0.9,1.2", /c.csv:3: errorRate is 1.2, but must be from 0 to 1/],
  ["v,p\n1,-0.1", /c.csv:2: errorRate is -0.1/],
  ["v,p\n0,0", /c.csv:2: voltage is 0, but must be above 0/],
  ["v,p\n0.9,0.2\n1,0.01", /c.csv:3: the curve has no error-free voltage.*0.01/],
  ["v,p,errorRateBound\n1,0,1e-4", /c.csv:2: the curve has no error-free voltage.*up to 0.0001/],
  ["v,p,errorRateBound\n1,0.2,0.1", /c.csv:2: errorRateBound is below/],
  ["v,p\n1,0\n1.0,0.1", /c.csv:3: an earlier row has the voltage 1/],
  ["v,p\n1,0\n0.9,#N/A", /c.csv:3: the errorRate "#N\/A" is not a number/],
  ["v,p\n1,0\n0.9,", /c.csv:3: the errorRate "" is empty/],
  ["v,p\n1,0\n0,9,0,1", /c.csv:3: this row has 4 cells/],
  ["v;p\n1,200;0", /c.csv:2: .*thousands separator/],
  ["v,p (ppm)\n1,0", /c.csv:2: .*"ppm"/],
  ["v,p,er\n1,0,0", /c.csv:1: two columns/],
  ["1,0\n0.9,0.1", /c.csv:1: no row names the columns/],
  ["mhz,p\n100,0", /c.csv:2: this plan needs a column "voltage"/],
  ["", /no curve here/],
  ['{"mode":"power"}', /no curve here/],
  ['{"curve":[', /not a curve in JSON/],
  ['[{"voltage":1,"errorRate":0},{"voltage":0.9,"errorRate":"x"}]', /row 2: errorRate is "x"/],
])("%j is refused with its row", (text, message) => {
  expect(() => rungsOf(read(text))).toThrow(InputError);
  expect(() => rungsOf(read(text))).toThrow(message);
});

const TIMED = "voltage,errorRate,errorRateBound,delay,clock\n";

test("a late voltage is not safe for having shown no error, and rates never fall with the voltage", () => {
  const notes = [];
  const rows = read(`${TIMED}1,0,0,8,10\n0.9,0,0.001,11,10\n0.8,0.2,0.3,12,10\n0.7,0.1,0.2,16,10`);
  expect(rungsOf(rows, (note) => notes.push(note)).map(({ failure }) => failure)).toEqual([0.3, 0.3, 0.001, 0]);
  expect(notes).toEqual([expect.stringContaining("0.7 V is taken as 0.3")]);
  expect(clockStepsOf(rows).map(({ mhz }) => mhz)).toEqual([100, 137.5, 150, 200].map((mhz) => expect.closeTo(mhz, 9)));
});

test("an approximate netlist's own errors are not retried", () => {
  const rungs = rungsOf(read(`${TIMED}1,0.5,0.51,8,10\n0.9,0.49,0.5,11,10\n0.8,0.6,0.61,12,10`));
  expect(rungs.map(({ failure }) => failure)).toEqual([0.22, 0.02, 0].map((failure) => expect.closeTo(failure, 9)));
});
