import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { sweep } from "../../shared/circuit/network.ts";
import { writeAiger, writeBlif, writeVerilog } from "../../shared/formats/write.ts";
import { remap } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { referencePath, testNeeding } from "../support/needs.js";
import { randomNetwork } from "../support/networks.js";
import { circuitOf, folderWith, icarus, parse, tool, valuesOf } from "./circuit-files.js";

/** Random cells. The last outputs are an input, a repeat and two constants. */
function randomCells(seed, { cells }) {
  const random = new Random(seed);
  const usable = cells.filter((cell) => cell.inputs.length > 0 && !(cell.inputs.length === 1 && cell.table === 2n));
  const gates = Array.from({ length: 30 }, (_, index) => {
    const { name, table, inputs } = usable[random.below(usable.length)];
    return { fanins: inputs.map(() => random.below(6 + index)), table, cell: name };
  });
  gates.push({ fanins: [], table: 0n }, { fanins: [], table: 1n });
  return circuitOf(sweep({ inputCount: 6, gates, outputs: [35, 34, 33, 32, 0, 35, 36, 37] }));
}

const cellsOf = ({ network }) => network.gates.flatMap((gate) => (gate.fanins.length > 0 ? gate.cell : [])).sort();

test("random logic comes back the same from every format", async () => {
  for (let seed = 0; seed < 40; seed++) {
    const circuit = circuitOf(randomNetwork(seed));
    const files = {
      "random.blif": writeBlif(circuit),
      "random.v": writeVerilog(circuit),
      "random.aig": writeAiger(circuit),
      "random.aag": writeAiger(circuit, "ascii"),
    };
    for (const [name, content] of Object.entries(files)) {
      const copy = await parse({ [name]: content });
      expect([copy.name, copy.ports, valuesOf(copy)]).toEqual([circuit.name, circuit.ports, valuesOf(circuit)]);
    }
  }
});

test("a mapped netlist comes back with its cells", async () => {
  const { library } = await loadTarget();
  const circuit = randomCells(1, library);
  expect(writeBlif(circuit, library)).not.toContain(".names");
  for (const files of [{ "m.blif": writeBlif(circuit, library) }, { "m.v": writeVerilog(circuit, library) }]) {
    const copy = await parse(files, { library });
    expect([cellsOf(copy), valuesOf(copy)]).toEqual([cellsOf(circuit), valuesOf(circuit)]);
  }
});

test("a netlist's own cell models win over a library's cells of the same names", async () => {
  const { library } = await loadTarget();
  const circuit = randomCells(2, library);
  const other = { ...library, cells: library.cells.map((cell) => ({ ...cell, table: cell.table ^ 1n })) };
  const copy = await parse({ "m.v": writeVerilog(circuit, library) }, { library: other });
  expect(valuesOf(copy)).toEqual(valuesOf(circuit));
});

testNeeding("iverilog")("Icarus simulates LUTs and cells as they are, whatever the ports are called", async () => {
  const { library } = await loadTarget();
  const names = ["n7", "wire", "a b", "1", 'é`x"//y', "g0"];
  for (const written of [circuitOf(randomNetwork(5, { outputs: 8 })), randomCells(3, library)]) {
    const ports = [...names.map((name) => ({ name, direction: "input" })), written.ports[1]];
    const bench = `module bench; reg [6:0] v; wire [7:0] y; \\5xp1 u (${names.map((_, bit) => `v[${bit}]`)}, y);
      initial for (v = 0; v < 64; v = v + 1) #1 $display("%0d", y); endmodule`;
    const rows = await icarus({ "m.v": writeVerilog({ ...written, name: "5xp1", ports }, library), "bench.v": bench });
    expect(rows.map(Number)).toEqual(valuesOf(written));
  }
});

testNeeding("reference", "berkeley-abc")("ABC reads mapped BLIF with genlib and Liberty", async () => {
  for (const [name, command] of [
    ["mcnc.genlib", "read_library"],
    ["nangate45_typ.lib", "read_lib"],
  ]) {
    const path = referencePath("libraries", name);
    const { library } = await loadTarget(path);
    const circuit = randomCells(4, library);
    const folder = folderWith({
      [name]: readFileSync(path),
      "m.blif": writeBlif(circuit, library),
      "m.aig": writeAiger(circuit),
    });
    const log = await tool(
      folder,
      "berkeley-abc",
      "-c",
      `${command} ${name}; read m.blif; print_stats; strash; cec m.aig`,
    );
    expect(log).toMatch(/area =.*Networks are equivalent/s);
  }
});

const COUNTER = `module counter (input clk, rst_n, set, en, input [2:0] step, output reg [2:0] count, output reg late, seen);
  always @(posedge clk or negedge rst_n) if (!rst_n) count <= 3'd5; else if (en) count <= count + step;
  always @(negedge clk) if (!rst_n) late <= 0; else late <= ^count;
  always @(posedge clk or posedge set) if (set) seen <= 1; else seen <= seen & step[0];
endmodule`;

/** Resets come and go between clock edges, so only an asynchronous one is seen in time. */
const COUNTER_BENCH = `module bench; reg clk = 0, rst_n = 1, set = 0, en = 0; reg [2:0] step = 0; integer seed = 1;
  wire [4:0] y;
  counter u (clk, rst_n, set, en, step, y[2:0], y[3], y[4]);
  initial begin
    #1 rst_n = 0; set = 1; #1 clk = 1; #1 clk = 0;
    repeat (300) begin
      #1 {en, step} = $random(seed); rst_n = $random(seed) % 8 != 0; set = $random(seed) % 8 == 0;
      #1 $display("%b", y); clk = !clk; #1 $display("%b", y);
    end
  end
endmodule`;

const simulateCounter = (text) => icarus({ "counter.v": text, "bench.v": COUNTER_BENCH });

testNeeding("iverilog", "berkeley-abc")("registers go back with their edges, enables and resets", async () => {
  const circuit = await parse({ "counter.v": COUNTER });
  const expected = await simulateCounter(COUNTER);
  expect(new Set(expected).size).toBeGreaterThan(16);
  expect(await simulateCounter(writeVerilog(circuit))).toEqual(expected);
  const blif = writeBlif(circuit);
  expect(await simulateCounter(writeVerilog(await parse({ "counter.blif": blif })))).toEqual(expected);
  expect(await tool(folderWith({ "c.blif": blif }), "berkeley-abc", "-c", "read c.blif; print_stats")).toContain("i/o");
  expect(() => writeAiger(circuit)).toThrow("AIGER cannot hold");
});

test("initial values survive every format", async () => {
  const text = `module m (input clk, d, output [2:0] y); reg a = 0, b = 1, c;
    always @(posedge clk) {a, b, c} <= {d, a, b}; assign y = {a, b, c}; endmodule`;
  const circuit = await parse({ "m.v": text });
  const initials = ({ registers }) => registers.map((register) => `${register.initial}`).sort();
  for (const files of [
    { "m.blif": writeBlif(circuit) },
    { "m.v": writeVerilog(circuit) },
    { "m.aig": writeAiger(circuit) },
  ]) {
    expect(initials(await parse(files))).toEqual(["false", "true", "undefined"]);
  }
});

for (const name of ["nangate45_typ.lib", "sg13g2_stdcell_typ_1p20V_25C.lib"]) {
  testNeeding(
    "reference",
    "iverilog",
    "yosys",
    "sta",
  )(`a sequential netlist of ${name} is all cells`, async () => {
    const path = referencePath("libraries", name);
    const target = await loadTarget(path);
    const { library } = target;
    const circuit = await parse({ "counter.v": COUNTER });
    const netlist = writeVerilog({ ...circuit, network: await remap(circuit.network, target) }, library);
    const folder = folderWith({
      "cells.lib": readFileSync(path),
      "m.v": netlist,
      "sta.tcl":
        "read_liberty cells.lib\nread_verilog m.v\nlink_design counter\ncreate_clock -period 5 clk\nreport_checks\n",
    });
    const report = await tool(folder, "sta", "-no_splash", "-exit", "sta.tcl");
    expect(report).toContain("slack (MET)");
    expect(report).not.toMatch(/Error|m\.v/);

    const expected = await simulateCounter(COUNTER);
    const script = "read_liberty -ignore_miss_func cells.lib; read_verilog m.v; synth -flatten -noabc -top counter";
    await tool(folder, "yosys", "-q", "-p", `${script}; write_verilog -noattr plain.v`);
    expect(await simulateCounter(readFileSync(join(folder, "plain.v")))).toEqual(expected);
    expect(await simulateCounter(writeVerilog(await parse({ "m.v": netlist }, { library })))).toEqual(expected);
  });
}

testNeeding("reference")("a cell with several outputs is read, and a filler is dropped", async () => {
  const { library } = await loadTarget(referencePath("libraries/nangate45_typ.lib"));
  const text = `module m (input a, b, c, output s, k);
    FA_X1 u (.A(a), .B(b), .CI(c), .S(s), .CO(k)); FILLCELL_X1 f (); endmodule`;
  expect(valuesOf(await parse({ "m.v": text }, { library }))).toEqual([0, 1, 1, 2, 1, 2, 2, 3]);
});
