import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { axfront } from "../support/run.js";
import { folderWith, parse, valuesOf } from "./circuit-files.js";

test("convert takes parameters, makes the folder, and says that error is per cycle", async () => {
  const cwd = folderWith({
    "my design.V":
      "module m #(parameter W = 1) (input c, input [W-1:0] d, output reg [W-1:0] q);\nalways @(posedge c) q <= ~d;\nendmodule",
  });
  const result = await axfront(["convert", "my design.V", "new/M.BLIF", "--param", "W=3", "--json"], { cwd });
  expect(result.stderr).toContain("per cycle");
  expect(JSON.parse(result.stdout)).toEqual({
    file: "new/M.BLIF",
    module: "m",
    inputs: 4,
    outputs: 3,
    registers: 3,
    gates: 3,
  });
  expect(readFileSync(join(cwd, "new/M.BLIF"), "utf8")).toContain(".inputs c d[0] d[1] d[2]");
});

test("convert writes a built-in circuit", async () => {
  const cwd = folderWith({});
  await axfront(["convert", "gen:mul3", "m.aig"], { cwd });
  const circuit = await parse({ "m.aig": readFileSync(join(cwd, "m.aig")) });
  expect(valuesOf(circuit)).toEqual(Array.from({ length: 64 }, (_, vector) => (vector % 8) * (vector >> 3)));
});

test.each([
  [["bad.bench", "old.blif"], 'bad.bench:1: nothing drives net "y"'],
  [["absent.v", "old.blif"], "absent.v: there is no such file"],
  [["old.blif", "./old.blif"], "./old.blif: this is the file being read; name another to write"],
  [["gen:add2", "new.pla"], "new.pla: the file to write must end in .blif, .v, .aig, .aag"],
  [["gen:add2", "old.blif/new.v"], "old.blif/new.v: it cannot be written"],
])("convert %s fails with one message and harms no file", async (args, message) => {
  const cwd = folderWith({ "bad.bench": "OUTPUT(y)\n", "old.blif": "earlier" });
  const { status, stdout, stderr } = await axfront(["convert", ...args], { cwd });
  expect([status, stdout, stderr.split("\n").length]).toEqual([2, "", 2]);
  expect(stderr).toContain(message);
  expect([readdirSync(cwd).length, readFileSync(join(cwd, "old.blif"), "utf8")]).toEqual([2, "earlier"]);
});
