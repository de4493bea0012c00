import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { add, fullAdder } from "../../shared/arithmetic/sums.ts";
import { Random } from "../../shared/base/random.ts";
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { inTopologicalOrder } from "../../shared/circuit/network.ts";
import { decodeNetwork, encodeNetwork } from "../../shared/formats/network-codec.ts";
import { parseCircuit } from "../../shared/formats/read.ts";
import { writeBlif, writeVerilog } from "../../shared/formats/write.ts";
import { areaOf, costsOf, isMappedTo } from "../../shared/mapping/costs.ts";
import { designCostsOf } from "../../shared/mapping/design-costs.ts";
import { betterOfGiven, mapAll, remap } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { referencePath, testNeeding } from "../support/needs.js";
import { allOutputs } from "../support/networks.js";
import { run, scratchFolder } from "../support/run.js";
import { ADDER_CELLS, countOf, targetWith } from "./adder-library.js";

const UNIFORM = { kind: "uniform" };
const parse = (name, text, { library }) => parseCircuit([{ name, bytes: new TextEncoder().encode(text) }], { library });

/** Adders on one another's signals in any polarity, with other gates between them and outputs left unused. */
function randomAdders(seed) {
  const random = new Random(seed);
  const builder = new NetworkBuilder(6);
  const signals = [0, 1, 2, 3, 4, 5];
  const any = () => (random.chance(0.3) ? builder.not(random.pick(signals)) : random.pick(signals));
  for (let step = 0; step < 10; step++) {
    const { sum, carry } = fullAdder(
      builder,
      any(),
      any(),
      random.chance(0.8) ? any() : builder.constant(random.chance(0.5)),
    );
    signals.push(sum, carry, ...(random.chance(0.3) ? [builder.and(any(), any())] : []));
  }
  return builder.build(signals.filter(() => random.chance(0.7)));
}

test.each(Object.keys(ADDER_CELLS))("mapping to %s adder cells keeps the function, and uses them", async (kind) => {
  const target = targetWith(ADDER_CELLS[kind]);
  const networks = Array.from({ length: 12 }, (_, seed) => randomAdders(seed));
  const mapped = await mapAll(networks, target, { recipe: "plain" });
  for (const [at, network] of mapped.entries()) {
    expect(isMappedTo(network, target)).toBe(true);
    expect(allOutputs(network)).toEqual(allOutputs(networks[at]));
  }
  expect(mapped.filter((network) => countOf("FA", network) > 0).length).toBeGreaterThan(5);
});

test("a ripple adder is its cells alone, unless they are not to be used or delay is minimised", async () => {
  const { network } = generateCircuit("add4");
  const target = targetWith(ADDER_CELLS.plain);
  expect(areaOf(await remap(network, target), target)).toBe(3 * 11 + 6);
  expect(countOf("FA", await remap(network, targetWith(ADDER_CELLS.plain, { dontUse: ["FA"] })))).toBe(0);
  expect(countOf("FA", await remap(network, target, { minimize: "delay" }))).toBe(0);
});

// A cell twice on the same nets, one with an output left open, and one of three outputs.
const NETLIST = `module m (input a, b, c, output s, k, t, l, u, x, z);
  FA u1 (.A(a), .B(b), .C(c), .S(s), .CO(k));
  FA u2 (.A(a), .B(b), .C(c), .S(t), .CO(l));
  FA u3 (.A(s), .B(k), .C(c), .CO(u));
  TRIO u4 (.A(a), .B(u), .X(x), .Z(z));
endmodule`;

test("instances are counted once, and come back from every writer and the store", async () => {
  const target = targetWith(ADDER_CELLS.odd);
  const circuit = await parse("m.v", NETLIST, target);
  const costs = costsOf(circuit.network, target, UNIFORM);
  expect([costs.area, costs.delay]).toEqual([3 * 11 + 5, 15]);
  const texts = { "m.blif": writeBlif(circuit, target.library), "m.v": writeVerilog(circuit, target.library) };
  for (const [name, text] of Object.entries(texts)) {
    expect(text.match(/^(\.gate| ) FA /gm)).toHaveLength(3);
    const { network } = await parse(name, text, target);
    expect(allOutputs(network)).toEqual(allOutputs(circuit.network));
    expect(costsOf(network, target, UNIFORM)).toEqual(costs);
  }
  expect(decodeNetwork(encodeNetwork(circuit.network))).toEqual(circuit.network);
});

test("a cell's pins are one load, however many outputs it has", async () => {
  const target = targetWith(ADDER_CELLS.plain);
  const { network } = await parse(
    "m.v",
    "module m (input a, b, output s, k); HA u (.A(a), .B(b), .S(s), .CO(k)); endmodule",
    target,
  );
  // Two pins of load 3 toggle half the time; the outputs, of load 1, in 1/2 and 3/8 of the vectors.
  expect(costsOf(network, target, UNIFORM).power).toBeCloseTo(3 + 0.5 + 0.375, 1);
});

test("a netlist that is only partly cells keeps them, and competes", async () => {
  const target = targetWith(ADDER_CELLS.odd);
  const text = `.model m\n.inputs a b\n.outputs x y w\n.gate TRIO A=a B=b X=x Y=y Z=z\n.names z b w\n11 0\n.end\n`;
  const { network } = await parse("m.blif", text, target);
  const best = await betterOfGiven(network, await remap(network, target), target, {});
  expect([areaOf(best, target), countOf("TRIO", best)]).toEqual([5 + 2, 3]);
  expect(allOutputs(best)).toEqual(allOutputs(network));
});

test("gates in a loop have no order", () => {
  const gates = [2, 1].map((other) => ({ fanins: [0, other], table: 8n }));
  expect(inTopologicalOrder({ inputCount: 1, gates, outputs: [1] })).toBeUndefined();
});

const NANGATE = referencePath("libraries/nangate45_typ.lib");
let loading;
const nangate = () => {
  loading ??= loadTarget(NANGATE);
  return loading;
};

testNeeding("reference")(
  "multipliers start no larger than Dadda's and a published netlist of adder cells",
  async () => {
    const [target, gscl] = [await nangate(), await loadTarget(referencePath("libraries/gscl45nm.lib"))];
    const { network: published } = await loadCircuit(referencePath("circuits/evoapprox/mul8s/mul8s_1KV8.v"));
    expect(areaOf(await remap(generateCircuit("mul8").network, target), target)).toBeLessThanOrEqual(284);
    expect(areaOf(await remap(generateCircuit("mul16").network, target), target)).toBeLessThanOrEqual(1216);
    expect(areaOf(await remap(published, gscl, { recipe: "plain" }), gscl)).toBeLessThanOrEqual(729.8);
  },
);

testNeeding("reference", "yosys")(
  "Yosys counts the total area of an export with adder cells and registers",
  async () => {
    const target = await nangate();
    const registers = [
      ...[false, true, false, true].map((value) => ({ reset: { input: 1, level: true, value }, edge: "rising" })),
      { edge: "falling" },
    ].map(({ edge, reset }, at) => ({ name: `r${at}`, clock: { input: 0, edge }, reset }));
    // The registers are one operand, and take the sum.
    const builder = new NetworkBuilder(11);
    const sum = add(builder, [2, 3, 4, 5], [6, 7, 8, 9]);
    const network = await remap(builder.build([10, ...sum]), target, { recipe: "plain" });
    const ports = [..."crabde"]
      .map((name) => ({ name, direction: "input" }))
      .concat({ name: "y", direction: "output" });
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "top.v"), writeVerilog({ name: "top", ports, registers, network }, target.library));
    const script = `read_liberty -lib ${NANGATE}; read_verilog top.v; stat -liberty ${NANGATE}`;
    const { stdout } = await run("yosys", ["-p", script], { cwd });
    const { area, registerArea, totalArea } = designCostsOf(network, { target, inputs: UNIFORM, registers });
    expect(stdout).toMatch(/FA_X1 +3/);
    expect(totalArea).toBeCloseTo(Number(/Chip area.*: ([\d.]+)/.exec(stdout)[1]), 3);
    expect(area + registerArea).toBeCloseTo(totalArea, 6);
  },
);
