// Damaged tables, graphs and models, through their readers. Circuits and libraries have tests of their own.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { exploreCommand } from "../../services/cli/commands/explore.ts";
import { readSuite } from "../../services/cli/suite-file.ts";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { builtInGraph } from "../../shared/datapath/built-in.ts";
import { elaborate } from "../../shared/datapath/elaborate.ts";
import { datapathOf } from "../../shared/datapath/graph.ts";
import { unitsOf } from "../../shared/datapath/operators.ts";
import { readSamples } from "../../shared/datapath/samples.ts";
import { readJsonFile } from "../../shared/formats/text/json.ts";
import { rungsOf } from "../../shared/planning/curve.ts";
import { readCurve } from "../../shared/planning/curve-file.ts";
import { parseVectorFile } from "../../shared/simulation/vector-file.ts";
import { DEFAULT_CELLS, readDevice } from "../../shared/voltage/device.ts";
import { damagedCopies } from "../support/damage.js";
import { scratchFolder } from "../support/run.js";

const GRAPH = `{ "name": "smooth", "rows": 1, "nodes": [
  { "id": "a", "op": "input", "width": 8 }, { "id": "b", "op": "input", "width": 8, "signed": true },
  { "id": "k", "op": "const", "value": 7 }, { "id": "m", "op": "mul", "in": ["a", "k"], "operator": "mul-t2" },
  { "id": "s", "op": "add", "in": ["m", "b"], "operator": "loa-m3" }, { "id": "h", "op": "shift", "in": ["s"], "by": -3 },
  { "id": "y", "op": "clamp", "in": ["h"], "min": 0, "max": 255 } ], "outputs": ["y"] }`;

const adder = generateCircuit("add4");
const fir = datapathOf(builtInGraph("fir"));
const isFinitePositive = (value) => Number.isFinite(value) && value > 0;

/** Each has a sample, and a function that reads one and says whether what it read makes sense. */
const READERS = {
  vectors: [
    '# trace\ntime,a,b\n0.5,12,1\n1.0,0xc,4\'h3\n1.5,"7",0b11\n',
    (file) => {
      const { count, rows } = parseVectorFile(file, adder).distribution;
      return count > 0 && rows.length === 8;
    },
  ],
  "a signal": [
    "Samples\nlevel\n12\n-700\n2e1\n33\n",
    (file) => readSamples(file, fir).values.every((value) => Number.isInteger(value) && Math.abs(value) <= 2048),
  ],
  "a curve as a table": [
    "Vdd (mV);errorRate;energy\n800;0;3.5 pJ\n700;0,1%;3 pJ\n600;2e-1;2 pJ\n",
    (file) => rungsOf(readCurve(file)).every((rung) => isFinitePositive(rung.voltage) && rung.failure <= 1),
  ],
  "a curve as JSON": [
    JSON.stringify({ curve: [0.8, 0.7].map((voltage, at) => ({ voltage, errorRate: at / 10, energy: voltage })) }),
    (file) => rungsOf(readCurve(file)).every((rung) => isFinitePositive(rung.energy) && rung.failure <= 1),
  ],
  "a graph": [GRAPH, (file) => elaborate(datapathOf(readJsonFile(file, "a graph")), unitsOf()).ports.length > 1],
  "a device": [JSON.stringify(DEFAULT_CELLS), (file) => isFinitePositive(readDevice(file).rails.core.nominalV)],
  "a suite": [
    'circuit,metric,max-error,time,set,signed\ngen:mul8,med,100,2h,anneal.temperature=2,yes\n"a b.v",er,1%,,,\n',
    async ({ bytes }, folder) => {
      writeFileSync(join(folder, "suite.csv"), bytes);
      const rows = await readSuite(join(folder, "suite.csv"), exploreCommand);
      return rows.every(({ circuit, options }) => circuit !== "" && !Object.values(options).some(Number.isNaN));
    },
  ],
};

test.each(Object.entries(READERS))("%s, damaged, is read soundly or refused clearly", async (_, [sample, read]) => {
  const folder = scratchFolder();
  const outcomeOf = async (bytes) => {
    try {
      return (await read({ name: "sample", bytes }, folder)) ? "read" : `misread: ${bytes}`;
    } catch (error) {
      const isClear = error.name === "InputError" && !/\[object|\bNaN\b/.test(error.message.replace(/"[^"]*"/g, ""));
      return isClear ? "refused" : `${error.stack}\n${bytes}`;
    }
  };
  expect(await outcomeOf(Buffer.from(sample))).toBe("read");
  const outcomes = new Set();
  for (const bytes of damagedCopies(Buffer.from(sample))) outcomes.add(await outcomeOf(bytes));
  expect([...outcomes].sort()).toEqual(["read", "refused"]);
});
