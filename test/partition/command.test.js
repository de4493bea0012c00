import { expect, test } from "vitest";
import { axfront } from "../support/run.js";

test("the command lists parts within the limits that hold all gates", async () => {
  const { status, stdout } = await axfront(["partition", "gen:mul8", "--max-inputs", "7", "--json"]);
  const { gates, cut, parts } = JSON.parse(stdout);
  expect(status).toBe(0);
  expect(parts.reduce((sum, part) => sum + part.gates, 0)).toBe(gates);
  expect(parts.filter((part) => part.inputs > 7 || part.outputs > 10)).toEqual([]);
  expect(cut).toBeGreaterThan(0);
});

test("limits that no gate fits are bad input", async () => {
  const { status, stderr } = await axfront(["partition", "gen:mul8", "--max-inputs", "1"]);
  expect(status).toBe(2);
  expect(stderr).toMatch(/raise the limits/);
});
