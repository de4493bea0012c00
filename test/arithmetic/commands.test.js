import { expect, test } from "vitest";
import { axfront } from "../support/run.js";

test("gen lists its families, and writes Verilog to standard output", async () => {
  const families = JSON.parse((await axfront(["gen", "--json"])).stdout);
  expect(families.map((family) => family.form)).toContain("gearN[s]-rR-sS");
  expect((await axfront(["gen", "gear16-r4-s4"])).stdout).toMatch(/module gear16_r4_s4\b/);
});

test("model adder prints wide errors in full", async () => {
  const report = JSON.parse((await axfront(["model", "adder", "gen:gda128-s64-r8", "--json"])).stdout);
  expect(report).toMatchObject({ wce: String(2n ** 64n), isExact: true, er: expect.closeTo(2 ** -9, 12) });
});

test.each([
  ["gen --out x.v", /name the circuit/],
  ["gen mul8 --out x.txt", /must end in/],
  ["model adder mul8", /not an approximate adder/],
  ["model adder loa8-m2 --inputs geometric:1", /P below 1/],
  ["model adder loa8-m2 --inputs gaussian:900,4", /outside the operands' range/],
])("%s is refused", async (line, message) => {
  expect(await axfront(line.split(" "))).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});
