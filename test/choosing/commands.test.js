import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { measure, openStudies } from "axfront";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { limitUnder } from "../../shared/error/metric-names.ts";
import { METRICS } from "../../shared/error/metrics.ts";
import { testNeeding } from "../support/needs.js";
import { run } from "../support/run.js";
import { oldStore } from "./support.js";

const RELEASED_COLUMNS =
  "id,area,delay,power,metric,error,upperBound,certificate,confidence,vectors,method,parent,wceUpperBound";

test("the points of an old study get the metrics that their netlists measure at, after the old columns", async () => {
  const { command, cwd } = oldStore();
  expect((await command("export", "anneal", "--out", "out")).status).toBe(0);
  const text = readFileSync(join(cwd, "out/front.csv"), "utf8");
  expect(text.startsWith(RELEASED_COLUMNS)).toBe(true);
  const rows = parse(text, { columns: true });
  expect(rows).toHaveLength(4);
  for (const row of rows) {
    const measured = await measure("gen:mul4", join(cwd, "out", row.blif));
    for (const metric of METRICS) {
      const figures = [Number(row[metric]), Number(row[`${metric}AtMost`]), row[`${metric}Guarantee`]];
      expect(figures, metric).toEqual([measured[metric], Math.abs(measured[metric]), "proved"]);
    }
  }
});

test("front shows, filters and ranks by any metric, under any of its names", async () => {
  const { command } = oldStore();
  const { stdout, stderr } = await command(
    "front",
    "anneal",
    "--max-EP",
    "60%",
    "--max-mhd",
    "1",
    "--objectives",
    "MSE,area",
  );
  const [header, ...rows] = stdout
    .trim()
    .split("\n")
    .slice(2)
    .map((line) => line.split(/\s\s+/));
  const column = (name) => rows.map((row) => row[header.indexOf(name)]);
  expect(["point", "er", "nhd", "mse"].map((name) => column(name).at(-1))).toEqual(["p3-1", "0.5", "0.09326", "3.75"]);
  expect(stderr).toContain("the limit is nhd <= 0.125");
  const sampled = await command("front", "sampled", "--max-wce", "300");
  expect(sampled.stdout.trim().split("\n").at(-1)).toMatch(/^p1-3 .*, at most .* 255 /);
  expect(await command("export", "anneal", "p1-1", "--max-wce", "3", "--out", "x")).toMatchObject({ status: 2 });
});

test.each([
  ["MAE", 3, { metric: "med", maxError: 3 }, /lowest output bit/],
  ["Ep", "5%", { metric: "er", maxError: 0.05 }, /percent/],
  ["mre", "1%", { metric: "mred", maxError: 0.01 }, /leaves out the inputs whose exact result is 0/],
  ["MHD", "2", { metric: "nhd", maxError: 0.125 }, /counts wrong bits/],
  ["MHD", "5%", { metric: "nhd", maxError: 0.05 }, /counts wrong bits/],
  ["WCE", 7, { metric: "wce", maxError: 7 }, /^$/],
])("a limit on %s of %s is read as the field means it", (name, written, limit, remark) => {
  let note = "";
  expect(limitUnder(name, written, 16, (text) => (note += text))).toEqual(limit);
  expect(note).toMatch(remark);
});

test("a renamed study keeps its points and its note, and no other study is overwritten", async () => {
  const { command, store } = oldStore();
  expect((await command("note", "anneal", "for the", "filter")).stdout).toBe("for the filter\n");
  expect(await command("rename", "anneal", "sampled")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("already"),
  });
  expect((await command("rename", "anneal", "a/b c")).status).toBe(0);
  const studies = await openStudies(store);
  expect((await studies.list())[0]).toMatchObject({ name: "a/b c", note: "for the filter", metric: "med", points: 4 });
  expect((await studies.front("a/b c")).best.area).toBe(69);
  await expect(studies.front("anneal")).rejects.toThrow('no study named "anneal"');
  await studies.close();
});

testNeeding("iverilog", "berkeley-abc")(
  "points under names of their own compile together, and say what they are",
  async () => {
    const { command, cwd, store } = oldStore();
    const studies = await openStudies(store);
    await studies.rename("anneal", 'é `define */ "x"\\');
    await studies.close();
    const exported = await command(
      "export",
      'é `define */ "x"\\',
      "--max-wce",
      "5",
      "--module",
      "near",
      "--testbench",
      "--out",
      ".",
    );
    expect(exported.status, exported.stderr).toBe(0);
    writeFileSync(
      join(cwd, "main.v"),
      `module main; wire [7:0] exact, got; near_p0_1 first (4'd15, 4'd15, exact); near second (4'd15, 4'd15, got);
      initial #1 $display("%0d %0d", exact, got); endmodule`,
    );
    const netlists = readdirSync(join(cwd, "points"))
      .filter((file) => file.endsWith(".v"))
      .map((file) => `points/${file}`);
    const compiled = await run("iverilog", ["main.v", "best.v", "best_tb.v", ...netlists], { cwd });
    expect(compiled).toMatchObject({ status: 0, stderr: "" });
    expect((await run("vvp", ["a.out"], { cwd })).stdout).toMatch(/^225 220\n.*PASS: 256 vectors/s);
    expect(readFileSync(join(cwd, "best.v"), "utf8").split("\n").slice(0, 8)).toEqual([
      '// Point p3-1 of the axfront study "\\u00e9 \\u0060define \\u002a/ \\"x\\"\\\\", found by import',
      '// circuit: "mul4" on "built-in", with uniform inputs',
      '// words: "y" (8 bits, unsigned)',
      "// limits: med <= 4, wce <= 16, delay <= 1.2x the exact circuit's",
      "// certificate: med is exactly 1.25 (all 256 inputs tried)",
      expect.stringMatching(/^\/\/ certificate: wce is exactly 5 /),
      expect.stringMatching(/^\/\/ other metrics: er 0.5; .*bias -1.25$/),
      "// costs: area 130 (area units), delay 22.6 (delay units), power 85.8965 (switched load)",
    ]);
    await command("export", "blasys", "best", "--module", "near", "--out", "luts");
    const blif = readdirSync(join(cwd, "luts")).find((file) => file.endsWith(".blif"));
    expect((await run("berkeley-abc", ["-c", `read luts/${blif}; print_stats`], { cwd })).stdout).toMatch(
      /near.*i\/o = +8\/ +8/,
    );
    expect(await command("export", "blasys", "--module", "wire", "--out", "x")).toMatchObject({ status: 2 });
  },
);
