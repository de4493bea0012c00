import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { portsOfBits } from "../../shared/formats/netlist/ports.ts";
import { parseCircuit } from "../../shared/formats/read.ts";
import { allOutputs, numberOf } from "../support/networks.js";
import { run, scratchFolder } from "../support/run.js";

/** Reads a circuit from `{ name: text or bytes }`. */
export const parse = (files, options) =>
  parseCircuit(
    Object.entries(files).map(([name, content]) => ({ name, bytes: Buffer.from(content) })),
    options,
  );

/** All outputs as one number, for each input vector in counting order. */
export const valuesOf = (circuit) => allOutputs(circuit.network).map((bits) => Number(numberOf(bits)));

export function circuitOf(network, name = "random") {
  const bits = (base, count) => Array.from({ length: count }, (_, bit) => `${base}[${bit}]`);
  const ports = portsOfBits(bits("x", network.inputCount), bits("y", network.outputs.length));
  return { name, ports, registers: [], network };
}

export function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The output of a tool that must succeed. */
export async function tool(folder, command, ...args) {
  const { status, stdout, stderr } = await run(command, args, { cwd: folder });
  expect(status, stdout + stderr).toBe(0);
  return stdout + stderr;
}

export async function icarus(files) {
  const folder = folderWith(files);
  await tool(folder, "iverilog", "-o", "simulation", ...Object.keys(files));
  return (await tool(folder, "vvp", "-n", "simulation")).trim().split("\n");
}

/** A full adder in each format: inputs a, b, c; outputs s, k. */
export const FULL_ADDERS = {
  "fa.blif": `# A full adder, café
.model fa
.inputs a b \\
 c
.outputs s k
.subckt half x=a y=b sum=p carry=g
.subckt half x=p y=c sum=s carry=h
.names g h k
00 0
.end

.model half
.inputs x y
.outputs sum carry
.names x y sum
10 1
01 1
.names x y carry
11 1
.end
`,
  "fa.bench": `# A full adder, café
INPUT(a)
INPUT(b)
INPUT(c)
OUTPUT(s)
OUTPUT(k)
k = NAND(m, n)
s = XOR(a, b, c)
m = NAND(a, b)
p = OR(a, b)
n = NAND(p, c)
`,
  "fa.pla": `# A full adder, café
.i 3
.o 2
.ilb a b c
.ob s k
.p 7
100 10
010 10
001 10
111 1~
11- 01
1-1 01
-11 01
.e
`,
  "fa.aag": `aag 10 3 0 2 7
2
4
6
18
21
8 2 4
10 3 5
12 9 11
14 12 6
16 13 7
18 15 17
20 9 15
i0 a
i1 b
i2 c
o0 s
o1 k
c
A full adder, café
`,
  "fa.v": `// A full adder, café
module fa (a, b, c, s, k);
  input a, b, c;
  output s, k;
  wire [1:0] t;
  xor first (t[0], a, b);
  assign t[1] = a & b, s = t[0] ^ c;
  assign k = t[1] | (t[0] & c);
endmodule
`,
};

export const FULL_ADDER_VALUES = [0, 1, 1, 2, 1, 2, 2, 3];

/** Every input vector in counting order, as numbers of these widths. */
export const fieldsOf = (...widths) =>
  Array.from({ length: 2 ** widths.reduce((sum, width) => sum + width) }, (_, vector) => {
    let start = 0;
    return widths.map((width) => {
      start += width;
      return (vector >> (start - width)) % 2 ** width;
    });
  });

export const signedOf = (value, width) => (value << (32 - width)) >> (32 - width);
