import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { enumerateSpace, smallFilter } from "../../load/datapath/enumeration.ts";
import { scene } from "../../load/datapath/scene.ts";
import { pngOf } from "../../shared/datapath/picture.ts";
import { studiesIn } from "../blasys/studies.js";
import { testNeeding } from "../support/needs.js";
import { axfront, run, scratchFolder } from "../support/run.js";
import { constant, input, node } from "./support.js";

function workplace(files) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(cwd, name), name.endsWith(".json") ? JSON.stringify(content) : content);
  }
  const json = async (line) => {
    const { status, stdout, stderr } = await axfront([...line.split(" "), "--json"], { cwd });
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  return { cwd, json };
}

test("the search, stopped and resumed, comes within 2% of the true front's hypervolume", async () => {
  const [graph, operators] = [
    smallFilter([11, 29]),
    ["mul-t2", "mul-t3-mean", "mul-t5-variable", "loa-m3", "trunc-m3", "ama-m5-type5"],
  ];
  const { json } = workplace({ "filter.json": graph });
  await json(`datapath explore filter.json --metric med --max-error 16 --operators ${operators} --jobs 1 --threads 1`);
  await json("resume filter-1 --jobs 1 --threads 1");
  const { points } = await json("front filter-1 --objectives error,energy");
  const { size, shareOf } = await enumerateSpace(graph, operators, 16);
  expect(size).toBe(64);
  expect(Math.max(...points.map(({ certificate }) => certificate.upperBound))).toBeLessThanOrEqual(16);
  expect(shareOf(points.map(({ note }) => note.operators))).toBeGreaterThan(0.98);
}, 300_000);

testNeeding("iverilog")(
  "a study's multipliers go into a filter, whose Verilog gives Icarus the picture's pixels",
  async () => {
    const nodes = [
      ...[input("left"), input("here"), constant("near", 29), constant("far", 3)],
      ...[node("p", "mul", ["left", "far"]), node("q", "mul", ["here", "near"]), node("s", "add", ["p", "q"])],
      ...[node("t", "shift", ["s"], { by: -5 }), node("output", "clamp", ["t"], { min: 0, max: 255 })],
    ];
    const { cwd, json } = workplace({
      "g.json": { name: "smear", nodes, outputs: ["output"] },
      "p.png": pngOf([scene(24)]),
    });
    mkdirSync(join(cwd, ".axfront"));
    const { explore, service } = studiesIn(join(cwd, ".axfront/studies.db"));
    await explore("m", { circuit: "mul8x5", metric: "med", maxError: 60, methods: ["families"], goal: "bound" });
    await service.close();
    const front = await json(
      "datapath explore g.json --max-error 30 --operators study:m --inputs p.png --jobs 1 --out front",
    );
    const best = front.points.find(({ id }) => id === front.best);
    expect(best.note.operators.q).toMatch(/^study:m\/p/);

    const { mse } = await json("datapath run study:smear-1 p.png --out . --testbench");
    expect([best.certificate.kind, best.error]).toEqual(["exact", expect.closeTo(mse, 9)]);
    const pixels = PNG.sync.read(readFileSync(join(cwd, "result.png"))).data.filter((_, at) => at % 4 === 0);
    const expected = readFileSync(join(cwd, "vectors.hex"), "utf8").match(/\w+$/gm);
    expect(expected.map((digits) => Number.parseInt(digits, 16))).toEqual([...pixels]);
    const icarus = async (netlist) => {
      expect((await run("iverilog", ["-o", "bench", "testbench.v", netlist], { cwd })).stderr).toBe("");
      return (await run("vvp", ["bench"], { cwd })).stdout;
    };
    await json("datapath export study:smear-1 --out plain.v");
    for (const netlist of ["front/best.v", "plain.v"]) expect(await icarus(netlist)).toContain("PASS: 576 of 576");
    expect(await icarus(`front/${front.baseline.verilog}`)).toContain("FAIL");
  },
  300_000,
);

test("an exported graph reads back, and estimates as the built-in one does", async () => {
  const { json } = workplace({});
  await json("datapath export gen:adder --use add=loa-m2 --out adder.json");
  const { interval, affine, simulation } = await json("datapath estimate adder.json --simulate");
  for (const { med } of [interval, affine, simulation]) expect(med).toBeCloseTo(0.625, 1);
}, 60_000);

test.each([
  ["estimate loop.json", 'loop.json: node "a": it lies on a cycle'],
  [
    "estimate gen:fir --use mul3=gen:mul8-t4",
    'gen:fir: node "mul3": operator "gen:mul8-t4": it takes 8 and 8 unsigned bits',
  ],
  ["explore gen:tree --max-error 1 --operators lao-m4", 'fits no node; node "add0": operator "lao-m4"'],
  ["run gen:blur p.png --techniques sign", "--techniques needs --volts"],
])(
  "datapath %s is refused",
  async (line, message) => {
    const { cwd } = workplace({ "loop.json": { nodes: [node("a", "abs", ["a"])], outputs: ["a"] } });
    const { status, stderr } = await axfront(["datapath", ...line.split(" ")], { cwd });
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  },
  60_000,
);
