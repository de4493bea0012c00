// Designs as they lie in a project: lists, folders, macros, test benches and compressed files.
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readCircuit } from "../../services/library/index.ts";
import { InputError } from "../../shared/base/input-error.ts";
import { unpacked } from "../../shared/formats/text/source-file.ts";
import { damagedCopies } from "../support/damage.js";
import { testNeeding } from "../support/needs.js";
import { axfront, run } from "../support/run.js";
import { FULL_ADDER_VALUES, FULL_ADDERS, fieldsOf, folderWith, parse, valuesOf } from "./circuit-files.js";

const PROJECT = {
  "sim/all.f": `// The design, and a bench that it does not need
    -sv +incdir+../headers +define+OFFSET=2+ROUND
    -F ../rtl/rtl.f   # relative to this list
    -y ../cells +libext+.v
    /* ../rtl/old.v */ "../sim/the bench.v"`,
  "rtl/rtl.f": "scale.v\n-v spare.v\n",
  "rtl/scale.v": `\`include "sizes.vh"
    module scale (input [\`W-1:0] x, output [\`W+1:0] y);
      wire [\`W:0] d; twice #(\`W) t (x, d);
    \`ifdef ROUND
      assign y = d + \`OFFSET;
    \`else
      assign y = d;
    \`endif
    endmodule`,
  "rtl/spare.v":
    "module spare (input a, output y); assign y = a; endmodule\nmodule scale (input a, output y); endmodule",
  "headers/sizes.vh": "`define W 3",
  "cells/twice.v": "module twice #(parameter W = 1) (input [W-1:0] a, output [W:0] y); assign y = 2 * a; endmodule",
  "sim/the bench.v": `module bench (input clk); reg [2:0] x; wire [4:0] y; event go; scale u (x, y);
      initial begin forever begin @(go); wait (y > 1); x = $random; end end
    endmodule`,
};
const scaled = (offset) => fieldsOf(3).map(([x]) => 2 * x + offset);

test("a list gives files, folders, macros and libraries, on the disk and in an upload", async () => {
  const list = join(folderWith(PROJECT), "sim/all.f");
  const notes = [];
  expect(valuesOf(await readCircuit(list, { onNote: (note) => notes.push(note) }))).toEqual(scaled(2));
  expect(notes).toEqual([`the file list's "-sv" had no effect`]);
  const flat = Object.fromEntries(Object.entries(PROJECT).map(([name, text]) => [name.replace(/.*\//, ""), text]));
  expect(valuesOf(await parse(flat, { defines: { OFFSET: 5 } }))).toEqual(scaled(5));
});

test("measure takes a list, folders, macros and a top module for each side", async () => {
  const cwd = folderWith({
    ...PROJECT,
    "two.v":
      "module a (input [2:0] x, output [4:0] y); assign y = 2 * x; endmodule\nmodule b (input [2:0] x, output [4:0] y); assign y = 2 * x + 1; endmodule",
  });
  const biasOf = async (line) => {
    const { stdout, stderr } = await axfront(["measure", ...line.split(" "), "--json"], { cwd });
    return stdout ? JSON.parse(stdout).bias : stderr;
  };
  expect(
    await biasOf("rtl/scale.v cells/twice.v two.v -I headers -D ROUND -D OFFSET=4 --approx-top b --dont-use XOR*"),
  ).toBe(-3);
  expect(await biasOf("two.v --top a --approx sim/all.f")).toBe(2);
  expect(await biasOf("-f sim/all.f --approx-define OFFSET=3")).toBe(1);
  expect(await biasOf("gen:add2 two.v")).toMatch(/choose one with --approx-top/);
});

test.each([
  [{ "a.f": "\nabsent.v" }, /a.f:2: there is no file "absent.v"/],
  [{ "a.f": "-f a.f" }, /a.f: the list names itself/],
  [{ "a.f": "// nothing" }, /a.f: the list names no files/],
  [{ "a.f": "-y" }, /a.f:1: "-y" needs a value/],
  [{ "a.f": "$AXFRONT_UNSET_FOLDER/m.v" }, /a.f:1: the environment variable \$AXFRONT_UNSET_FOLDER is not set/],
])("the list %j is refused", async (files, message) => {
  await expect(readCircuit(join(folderWith(files), "a.f"))).rejects.toThrow(message);
});

test("an uploaded list reaches no file on the disk", async () => {
  const onDisk = join(folderWith({ "fa.v": FULL_ADDERS["fa.v"] }), "fa.v");
  await expect(parse({ "a.f": onDisk })).rejects.toThrow("there is no file");
});

test("a damaged list is read or refused clearly", async () => {
  const sample = Buffer.from('// parts\n+incdir+inc +define+A=1+B -F more.f\n"rtl/fa.v" /* old */ -y lib -DX\n');
  let read = 0;
  for (const bytes of damagedCopies(sample)) {
    const circuit = await parse({ "a.f": bytes, "more.f": "fa.v", "fa.v": FULL_ADDERS["fa.v"] }).catch((error) => {
      expect(error).toBeInstanceOf(InputError);
    });
    if (circuit && ++read) expect(valuesOf(circuit)).toEqual(FULL_ADDER_VALUES);
  }
  expect(read).toBeGreaterThan(10);
});

test("a parameter may name the file of a table", async () => {
  const rom = `module rom #(parameter FILE = "data/sine.hex") (input [1:0] a, output [3:0] y);
    reg [3:0] cells [0:3]; initial $readmemh(FILE, cells); assign y = cells[a]; endmodule`;
  const folder = folderWith({ "rom.v": rom, "data/sine.hex": "8 f 8 1" });
  expect(valuesOf(await readCircuit(join(folder, "rom.v")))).toEqual([8, 15, 8, 1]);
});

test("an if-chain is a latch only if some case is left out, however wide its conditions", async () => {
  const chain = (last) => ({
    "m.sv": `module m (input [1:0] a, b, input [39:0] p, q, output logic [1:0] y, z);
      always @* if (a == 0) y = b; else if (a == 1) y = ~b; else if (a[1]) y = 3;
      always_comb if (p < q) z = 0; else if (p > q) z = 1; else if (${last}) z = 2;
    endmodule`,
  });
  await expect(parse(chain("p == q && p != 40'd123456789"))).rejects.toThrow(/m.sv:\d: this makes a latch/);
  const { network } = await parse(chain("p == q"));
  const narrow = { inputCount: 4, gates: [], outputs: [] };
  const withZeros = (signal) => (signal < 4 ? signal : signal < 84 ? 4 : signal - 79);
  narrow.gates = [
    { fanins: [], table: 0n },
    ...network.gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(withZeros) })),
  ];
  narrow.outputs = network.outputs.map(withZeros);
  expect(valuesOf({ network: narrow })).toEqual(fieldsOf(2, 2).map(([a, b]) => 8 + [b, 3 - b, 3, 3][a]));
});

test.each(Object.keys(FULL_ADDERS))("%s is read through gzip", async (name) => {
  const circuit = await readCircuit(join(folderWith({ [`${name}.gz`]: gzipSync(FULL_ADDERS[name]) }), `${name}.gz`));
  expect([circuit.name, valuesOf(circuit)]).toEqual(["fa", FULL_ADDER_VALUES]);
});

test("gzip that is damaged, or would unpack to 64 GiB, is refused", () => {
  const member = gzipSync(Buffer.alloc(2 ** 24));
  const bomb = Buffer.concat(Array.from({ length: 4096 }, () => member));
  expect(() => unpacked({ name: "a.gz", bytes: bomb })).toThrow("a.gz: once unpacked, the data is over the limit");
  expect(() => unpacked({ name: "a.gz", bytes: member.subarray(0, 100) })).toThrow("damaged or cut off");
});

testNeeding("ghdl")("the command that VHDL is answered with converts it", async () => {
  const cwd = folderWith({
    "my diff.vhd": `library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
      entity diff is port (a, b : in unsigned(2 downto 0); y : out unsigned(2 downto 0)); end;
      architecture rtl of diff is begin y <= a - b; end;`,
  });
  const { status, stderr } = await axfront(["convert", "my diff.vhd", "out.blif"], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining("VHDL is not read")]);
  await run("bash", ["-c", /ghdl --synth --out=verilog .*/.exec(stderr)[0]], { cwd });
  expect(valuesOf(await readCircuit(join(cwd, "diff.v")))).toEqual(fieldsOf(3, 3).map(([a, b]) => (a - b) & 7));
});
