// What the manual's examples take to be in the current folder.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { projectRoot, referencePath } from "../support/needs.js";
import { axfront, run } from "../support/run.js";

const ALU = "module alu(input [3:0] a, b, input op, output [4:0] y);\n  assign y = op ? a - b : a + b;\nendmodule\n";
const adder = (value) => `module adder(input [7:0] a, b, output [7:0] sum, output cout);
  assign {cout, sum} = ${value};
endmodule
`;
const tinyLibrary = readFileSync(join(projectRoot, "test/fixtures/mapping/tiny.lib"), "utf8");

const TEXTS = {
  "alu.v": ALU,
  "cells.lib": tinyLibrary,
  "adder.v": adder("a + b"),
  "best.v": adder("(a + b) | 1"),
  "mac.v": "module mac(input [3:0] x, input [7:0] sum, output [7:0] y);\n  assign y = sum + 3 * x;\nendmodule\n",
  "fir.v": `module fir #(parameter TAPS = 2) (input [4*TAPS-1:0] x, output [7:0] y);
  mac last (x[4*TAPS-1 -: 4], {4'b0, x[3:0]}, y);
endmodule
`,
  "systolic.v": readFileSync(join(projectRoot, "test/fixtures/clocked/systolic.v"), "utf8"),
  "fir.f": "fir.v\nmac.v\n",
  "mapped.blif": ".model m\n.inputs a\n.outputs y\n.gate INV A=a Y=y\n.end\n",
  "loop.blif": ".model m\n.inputs a\n.outputs y\n.names a p y\n11 1\n.names y p\n1 1\n.end\n",
  "night.csv": "circuit,metric,max-error,target,jobs\ngen:mul8,med,100,,1\nalu.v,er,1%,cells.lib,1\n",
  "board.csv": "mhz,errorRate\n136,0\n220,0\n230,1e-8\n240,1e-6\n",
  "curve.csv": "voltage,errorRate,energy,delay,clock\n0.8,0,8e-11,1,1\n0.7,1e-9,6e-11,1.2,1\n0.6,0.001,4e-11,1.5,1\n",
  "operands.csv": "value,a,b\n-20,,5\n-3,,20\n0,60,30\n4,20,25\n31,12,4\n90,3,\n",
  "signal.csv": Array.from({ length: 100 }, (_, at) => `${Math.round(1000 * Math.sin(at / 5))}\n`).join(""),
};

/** Public files, by the names that the examples give them. */
export const PUBLIC_FILES = {
  "c432.bench": "circuits/iscas85/c432.bench",
  "c880.bench": "circuits/iscas85/c880.bench",
  "s27.bench": "circuits/iscas89/s27.bench",
  "rd73.pla": "circuits/mcnc/rd73.pla",
  "hyp.aig": "circuits/epfl/hyp.aig",
  "multiplier.aig": "circuits/epfl/multiplier.aig",
  "mkDelayWorker32B.blif": "circuits/vtr/mkDelayWorker32B.blif",
  "evoapprox/mul8u": "circuits/evoapprox/mul8u",
  "nangate45_typ.lib": "libraries/nangate45_typ.lib",
  "typ_1v2.lib": "libraries/sg13g2_stdcell_typ_1p20V_25C.lib",
  "typ_1v5.lib": "libraries/sg13g2_stdcell_typ_1p50V_25C.lib",
  "slow_1v08.lib": "libraries/sg13g2_stdcell_slow_1p08V_125C.lib",
};

export async function writeExampleFiles(folder, { withPublic }) {
  for (const [name, text] of Object.entries(TEXTS)) writeFileSync(join(folder, name), text);
  for (const [name, path] of withPublic ? Object.entries(PUBLIC_FILES) : []) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    cpSync(referencePath(path), join(folder, name), { recursive: true });
  }
  await run(process.execPath, [join(projectRoot, "dist/load/datapath/main.js"), "scene", join(folder, "scene.png")]);
  cpSync(join(folder, "scene.png"), join(folder, "photo.png"));
  await axfront(["gen", "add8", "--out", "design.blif"], { cwd: folder });
}
