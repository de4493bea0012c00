import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { Random } from "../../shared/base/random.ts";
import { writeVerilog } from "../../shared/formats/write.ts";
import { costsOf } from "../../shared/mapping/costs.ts";
import { glitchActivityOf, timedInputsOf } from "../../shared/mapping/glitch-power.ts";
import { mapAll, remap } from "../../shared/mapping/map.ts";
import { powerOf, signalProbabilities } from "../../shared/mapping/power.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { TimedSimulator } from "../../shared/mapping/timed-simulator.ts";
import { packInto } from "../../shared/simulation/vectors.ts";
import { projectRoot, referencePath, testNeeding } from "../support/needs.js";
import { evaluate, randomNetwork } from "../support/networks.js";
import { run, scratchFolder } from "../support/run.js";
import { targetWith } from "./adder-library.js";

const UNIFORM = { kind: "uniform" };

function recorded(vectors) {
  const rows = vectors[0].map(() => new Uint32Array(Math.ceil(vectors.length / 32)));
  packInto(rows, vectors);
  return { kind: "recorded", count: vectors.length, rows };
}

const randomVectors = (random, count, width) =>
  Array.from({ length: count }, () => Array.from({ length: width }, () => random.below(2)));

test("a pulse passes a gate that is faster than it is long, and no other", () => {
  const target = targetWith("");
  // An input against itself, delayed by inverters of delay 1, into an XOR of delay 3.4.
  const togglesAfter = (inverters) => {
    const chain = Array.from({ length: inverters }, (_, at) => ({ fanins: [at], table: 1n, cell: "INV" }));
    const gates = [...chain, { fanins: [0, inverters], table: 6n, cell: "XOR2" }];
    const network = { inputCount: 1, gates, outputs: [inverters + 1] };
    return glitchActivityOf(network, target, recorded([[0], [1], [0], [1], [0]])).toggles.at(-1);
  };
  expect([1, 3, 4, 6].map(togglesAfter)).toEqual([0, 0, 2, 2]);
});

test("recorded vectors count in their order, each step once", async () => {
  const target = await loadTarget("lut4");
  const wire = { inputCount: 1, gates: [{ fanins: [0], table: 1n }], outputs: [1] };
  const togglesOf = (valueAt, length = 1001) =>
    glitchActivityOf(wire, target, recorded(Array.from({ length }, (_, at) => [valueAt(at)]))).toggles[1];
  expect(togglesOf((at) => at % 2)).toBe(1);
  expect(togglesOf((at) => Number(at > 500))).toBeCloseTo(1 / 1000, 12);
  expect(togglesOf(() => 1, 1)).toBe(0);
  // Too long to simulate whole, and busy only in its last quarter.
  expect(togglesOf((at) => (at > 75_000 ? at % 2 : 0), 100_000)).toBeCloseTo(0.25, 1);
});

test("every signal settles to its value, and a run that reuses another gives the same", async () => {
  const target = targetWith("");
  const seeds = Array.from({ length: 8 }, (_, seed) => seed);
  const networks = await mapAll(
    seeds.map((seed) => randomNetwork(seed, { gates: 15 })),
    target,
    { recipe: "plain" },
  );
  const vectors = randomVectors(new Random(1), 60, 6);
  const inputs = timedInputsOf(recorded(vectors), 6, vectors.length - 1, 0);
  for (const network of networks) {
    const simulator = new TimedSimulator(target, network);
    const whole = simulator.run(network, inputs);
    const settled = vectors.map((vector) => evaluate(network, vector));
    network.outputs.forEach((output, at) => {
      const changes = settled.filter((values, step) => step > 0 && values[at] !== settled[step - 1][at]).length;
      const extra = Math.round(whole.toggles[output] * inputs.steps) - changes;
      expect([extra >= 0, extra % 2]).toEqual([true, 0]);
    });
    const changed = {
      ...network,
      gates: network.gates.map((gate, at) => (at % 5 === 4 ? { ...gate, fanins: gate.fanins.toReversed() } : gate)),
    };
    expect(simulator.run(changed, inputs, whole).toggles).toEqual(simulator.run(changed, inputs).toggles);
  }
});

async function judged(circuit, path, { library }, vectors, ...flags) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "top.v"), writeVerilog(circuit, library));
  writeFileSync(join(cwd, "vectors.txt"), vectors.map((vector) => vector.join("")).join("\n"));
  const args = [join(projectRoot, "load/judge/power.py"), "top.v", path, "--inputs-from-file", "vectors.txt", ...flags];
  const { status, stdout, stderr } = await run("python3", args, { cwd });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

const missOf = (ours, theirs) => Math.abs(ours / theirs - 1);
const loaded = new Map();

for (const name of ["nangate45_typ.lib", "sky130hd_tt.lib.gz"]) {
  const path = referencePath("libraries", name);
  const check = testNeeding(`reference/libraries/${name}`, "python3", "sta", "iverilog");
  const targetOf = () => loaded.get(name) ?? loaded.set(name, loadTarget(path)).get(name);

  check(`on ${name}, power with glitches is within 10% of Icarus's, and so is internal power without`, async () => {
    const target = await targetOf();
    const circuit = generateCircuit("mul5");
    const network = await remap(circuit.network, target, { recipe: "plain" });
    const vectors = randomVectors(new Random(2), 250, network.inputCount);
    const timed = await judged({ ...circuit, network }, path, target, vectors);
    const settled = await judged({ ...circuit, network }, path, target, vectors, "--zero-delay");
    const { internal } = powerOf(network, target, signalProbabilities(network, UNIFORM));
    expect(timed.toggles).toBeGreaterThan(settled.toggles);
    expect(missOf(costsOf(network, target, recorded(vectors), "glitch").power, timed.power)).toBeLessThan(0.1);
    expect(missOf(internal, settled.internal)).toBeLessThan(0.1);
  });

  check(`on ${name}, each larger cell's internal power is within 1% of its tables read toggle by toggle`, async () => {
    const target = await targetOf();
    const { cells, multiOutputCells = [] } = target.library;
    const byFunction = new Map(cells.toReversed().map((cell) => [`${cell.inputs.length} ${cell.table}`, [cell]]));
    const larger = [...byFunction.values(), ...multiOutputCells.map(({ outputs }) => outputs)].filter(
      (outputs) => outputs.length > 1 || outputs[0].inputs.length > 2,
    );
    const networkOf = (outputs) => {
      const gates = outputs.map(({ name: cell, inputs, table }) => ({ fanins: [...inputs.keys()], table, cell }));
      return { inputCount: 6, gates, outputs: gates.map((_, at) => 6 + at) };
    };
    // Every step of one input, in both directions from every state: a cause is then never in doubt.
    const walk = [0];
    const taken = new Set();
    const visit = (state) => {
      for (let bit = 0; bit < 6; bit++) {
        const next = state ^ (1 << bit);
        if (taken.has(`${next & state} ${bit}`)) continue;
        taken.add(`${next & state} ${bit}`);
        walk.push(next);
        visit(next);
        walk.push(state);
      }
    };
    visit(0);
    const vectors = walk.map((state) => Array.from({ length: 6 }, (_, bit) => (state >> bit) & 1));
    const network = networkOf(larger.flat());
    const port = (portName, direction, width) => ({ name: portName, direction, range: { left: width - 1, right: 0 } });
    const ports = [port("x", "input", 6), port("y", "output", network.outputs.length)];
    const theirs = await judged({ name: "top", ports, registers: [], network }, path, target, vectors);
    const misses = larger.map((outputs) => {
      const { internal } = glitchActivityOf(networkOf(outputs), target, recorded(vectors));
      return { cell: outputs[0].name, miss: missOf(internal, theirs.internal_by_cell[outputs[0].name]) };
    });
    expect(misses.length).toBeGreaterThan(12);
    expect(misses.filter(({ miss }) => !(miss < 0.01))).toEqual([]);
  });
}
