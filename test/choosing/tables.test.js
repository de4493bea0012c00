import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readReference } from "../../shared/error/reference.ts";
import { writeVerilog } from "../../shared/formats/write.ts";
import { writeModel } from "../../shared/models/write.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { testNeeding } from "../support/needs.js";
import { run, scratchFolder } from "../support/run.js";

/** One output takes the first operand's lowest bit, so that a table which is transposed differs. */
async function lopsided(name) {
  const { network: exact, ...shell } = await loadCircuit(name);
  const network = { ...exact, outputs: exact.outputs.with(2, 0) };
  return { ...readReference({ ...shell, network: exact }).reference, shell, network };
}

testNeeding("iverilog", "cc")("the signed tables hold what Icarus computes, indexed by bit patterns", async () => {
  const [cwd, subject] = [scratchFolder(), await lopsided("gen:mul8s")];
  const files = {
    "netlist.v": writeVerilog({ ...subject.shell, network: subject.network }),
    "main.v": `module main; integer i; wire signed [15:0] y; mul8s m (i[15:8], i[7:0], y);
      initial for (i = 0; i < 65536; i = i + 251) #1 $display("%0d", y); endmodule`,
    "lut.h": writeModel("lookupTable", subject, "adapt"),
    "main.c": `#include <stdio.h>\n#include "lut.h"
      int main(void) { for (int i = 0; i < 65536; i += 251) printf("%d\\n", lut[i >> 8][i & 255]); }`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  await run("iverilog", ["-o", "bench", "main.v", "netlist.v"], { cwd });
  expect(await run("cc", ["-Wall", "-o", "print", "main.c"], { cwd })).toMatchObject({ status: 0, stderr: "" });
  const wanted = (await run("vvp", ["bench"], { cwd })).stdout.trim().split("\n").map(Number);
  expect((await run("./print", [], { cwd })).stdout.trim().split("\n").map(Number)).toEqual(wanted);
  const [bin, npy] = ["bin", "npy"].map((format) => Buffer.from(writeModel("lookupTable", subject, format)));
  expect([bin.length, npy.length]).toEqual([2 ** 17, 128 + 2 ** 18]);
  expect(wanted.map((_, at) => bin.readInt16LE(2 * 251 * at))).toEqual(wanted);
  expect(wanted.map((_, at) => npy.readInt32LE(128 + 4 * 251 * at))).toEqual(wanted);
});

test("an array has an axis as long as each operand needs, and a reader's own format takes only what it reads", async () => {
  const subject = await lopsided("gen:mul4x3");
  const npy = Buffer.from(writeModel("lookupTable", subject, "npy"));
  expect(npy.toString("latin1", 0, 128)).toBe(
    `\x93NUMPY\x01\0v\0${"{'descr': '<i4', 'fortran_order': False, 'shape': (16, 8), }".padEnd(117)}\n`,
  );
  expect(npy.readInt32LE(128 + 4 * (13 * 8 + 7))).toBe((13 * 7) | 4);
  expect(() => writeModel("lookupTable", subject, "bin")).toThrow(
    /TFApprox reads two operands of 8 bits.*a \(4 bits\)/,
  );
  const unsigned = await lopsided("gen:mul8");
  expect(() => writeModel("lookupTable", unsigned, "adapt")).toThrow(/AdaPT reads signed operands/);
  const three = await lopsided("gen:mac2");
  expect(() => writeModel("lookupTable", three, "npy")).toThrow(/needs two operands and one result/);
});
