import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { NetworkBuilder } from "../../shared/circuit/builder.ts";
import { withInputsTied } from "../../shared/circuit/registers.ts";
import { readScope } from "../../shared/clocked/read-scope.ts";
import { blockModules } from "../../shared/clocked/write-blocks.ts";
import { measureErrors } from "../../shared/error/measure.ts";
import { methods } from "../../shared/methods/registry.ts";
import { blockWriter } from "../../shared/study/export/block-files.ts";
import { writePointFile } from "../../shared/study/export/point-files.ts";
import { loadComparison } from "../../shared/study/setup/load-comparison.ts";
import { checkMethods } from "../../shared/study/setup/method-choice.ts";
import { cautionsOf } from "../../shared/study/view/cautions.ts";
import { projectRoot, testNeeding } from "../support/needs.js";
import { axfront, run, scratchFolder } from "../support/run.js";
import { DESIGNS, fixture, NO_FAULTS, runSideBySide, simulate, textOf } from "./icarus.js";
import { offer, read, search } from "./support.js";

const withIcarus = testNeeding("iverilog");
const withoutModule = (text, name) => text.replace(new RegExp(`module ${name}\\b[^]*?endmodule`), "");

function expectAgreement(measured, { estimate }, share = 0.15) {
  expect(Math.abs(measured / estimate - 1), `${measured} against ${estimate}`).toBeLessThan(share);
}

withIcarus(
  "explore --cycles exports a netlist whose control is exact and whose error over runs is the certified one",
  async () => {
    const cwd = scratchFolder();
    const design = fixture("accumulator.v");
    const limits = "--metric nmed --max-error 0.2% --cycles 60 --target lut4 --jobs 1 --threads 1 --name a".split(" ");
    const { status, stderr } = await axfront(["explore", design, ...limits], { cwd });
    expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining("kept exact: done, step") });
    const front = JSON.parse((await axfront("export a --testbench --out out --json".split(" "), { cwd })).stdout);
    const best = front.points.find(({ id }) => id === front.best);
    expect(best.certificate).toMatchObject({ guarantee: "statistical", cycles: 60 });
    expect(best.area).toBeLessThan(0.85 * front.baseline.area);
    const netlist = textOf(cwd, "out/best.v");
    expect(netlist.match(/always @/g).length).toBe(best.objectives.registers);
    const { faults, nmed } = await runSideBySide(cwd, "accumulator", textOf(design), netlist, { runs: 40, cycles: 60 });
    expect(faults).toEqual(NO_FAULTS);
    expectAgreement(nmed, best.certificate);

    expect(await simulate(cwd, ["out/best_tb.v", "out/best.v"])).toContain("PASS");
    expect(await simulate(cwd, ["out/best_tb.v", design])).toContain("FAIL");
  },
);

withIcarus(
  "a pipeline with back pressure and no reset of its data loses registers, and measure compares it by its ports",
  async () => {
    const source = textOf(fixture("stream.v"));
    const circuit = await read(source);
    const found = await search(circuit, { metric: "nmed", maxError: 0.004, cycles: 200 });
    const netlist = writePointFile("v", found);
    expect(found.point.objectives.registers).toBeLessThan(circuit.registers.length);
    const { faults, nmed } = await runSideBySide(scratchFolder(), "stream", source, netlist, { runs: 1, cycles: 2000 });
    expect(faults).toEqual(NO_FAULTS);
    expectAgreement(nmed, found.point.certificate);

    const readNetlist = () => read(netlist, { library: found.studyInputs.target.library });
    const { reading, network } = await loadComparison(async () => circuit, readNetlist, "best.v", { cycles: 200 });
    expectAgreement(
      measureErrors(reading.reference, network, { vectors: 2048 }).findings.nmed.value,
      found.point.certificate,
      0.03,
    );
  },
);

withIcarus(
  "--only changes all instances of a nested module alike, and its file compiles into the untouched RTL",
  async () => {
    const source = textOf(fixture("systolic.v")).replace("systolic #(parameter W = 8)", "systolic #(parameter W = 5)");
    const circuit = await read(source, { only: ["mul"] });
    const found = await search(circuit, { metric: "med", maxError: 30, cycles: 40 });
    const blocks = (await blockWriter(found.studyInputs.scope, found.point, found.blob))();
    expect(blocks).toMatchObject([
      { name: "mul", instances: ["pe00.u_mul", "pe01.u_mul", "pe10.u_mul", "pe11.u_mul"] },
    ]);
    const widths = (words, width) => Object.fromEntries(Object.keys(words).map((name) => [name, width]));
    const { systolic } = DESIGNS;
    const options = {
      runs: 20,
      cycles: 40,
      ports: { ...systolic, inputs: widths(systolic.inputs, 5), data: widths(systolic.data, 13) },
    };
    const whole = await runSideBySide(scratchFolder(), "systolic", source, writePointFile("v", found), options);
    const dropped = await runSideBySide(
      scratchFolder(),
      "systolic",
      source,
      withoutModule(source, "mul") + blocks[0].verilog,
      options,
    );
    expect(whole.faults).toEqual(NO_FAULTS);
    expect(dropped).toEqual(whole);
    expectAgreement(whole.med, found.point.certificate);
  },
);

const SCALED = `module scale #(parameter W = 3, parameter signed [7:0] K = 3) (input clk, input rst_n, input [W-1:0] x, output reg [W+3:0] y);
  always @(posedge clk or negedge rst_n) if (!rst_n) y <= 0; else y <= x * K + 1;
endmodule
module top(input clk, input rst, input [3:0] a, output [8:0] y);
  wire [7:0] p; wire [6:0] q;
  scale #(4, 5) wide(clk, !rst, a, p);
  scale narrow(.clk(clk), .rst_n(~rst), .x(a[2:0]), .y(q));
  assign y = p + q;
endmodule
`;

withIcarus(
  "a module with several sets of parameters is one drop-in, and an instance among others gets a name of its own",
  async () => {
    const folder = scratchFolder();
    const options = { runs: 2, cycles: 50, ports: { reset: "rst", inputs: { a: 4 }, data: { y: 9 }, control: {} } };
    const blocksOf = async (only) => blockModules(readScope(await read(SCALED, { only }), { cycles: 10 }).scope);
    const [both, ...others] = await blocksOf(["scale"]);
    expect({ name: both.name, others }).toEqual({ name: "scale", others: [] });
    const rest = withoutModule(SCALED, "scale");
    expect(await runSideBySide(folder, "top", SCALED, rest + both.verilog, options)).toMatchObject({
      faults: NO_FAULTS,
      wce: 0,
    });
    await expect(
      runSideBySide(folder, "top", SCALED, rest.replace("(4, 5)", "(4, 7)") + both.verilog, options),
    ).rejects.toThrow(/approximated_for_other_parameters/);

    const [one] = await blocksOf(["top.wide"]);
    expect(one).toMatchObject({ name: "scale_approx", replaces: "scale", instances: ["wide"] });
    const changed = SCALED.replace("scale #(4, 5)", "scale_approx #(4, 5)") + one.verilog;
    expect(await runSideBySide(folder, "top", SCALED, changed, options)).toMatchObject({ faults: NO_FAULTS, wce: 0 });
    await expect(read(SCALED, { only: ["middle"] })).rejects.toThrow(
      /no instance or module "middle".*"scale".*"narrow"/,
    );
  },
);

test("--only in a combinational design measures at its outputs, under the values that the block sees", async () => {
  const circuit = await read(
    `module mul(input [3:0] a, b, output [7:0] p); assign p = a * b; endmodule
    module top(input [3:0] a, b, output [10:0] y, output [4:0] s); wire [7:0] p; mul u(a, b | 4'd8, p); assign y = 5 * p, s = a + b; endmodule`,
    { only: ["u"] },
  );
  const { point, network, study, studyInputs } = await search(
    circuit,
    { metric: "wce", maxError: 40 },
    { localMetric: "mse" },
  );
  expect(() => checkMethods({ ...study.spec, methods: ["prune"] }, methods)).toThrow(/--cycles and --only rule out/);
  const { words } = measureErrors(studyInputs, network);
  expect(point.certificate).toMatchObject({ guarantee: "proved", estimate: words[0].wce });
  expect(words.map(({ wce }) => [wce % 5, Math.sign(wce)])).toEqual([
    [0, 1],
    [0, 0],
  ]);
});

withIcarus(
  "per cycle, an offer gets back its control and its reset, and the front warns of its error over a run",
  async () => {
    const source = textOf(fixture("accumulator.v"));
    const circuit = await read(source);
    // Every next state ignores the reset, the flag is stuck, and the sum's second bit is set.
    const builder = new NetworkBuilder(circuit.network.inputCount);
    const outputs = builder.instantiate(withInputsTied(circuit.network, new Map([[1, false]])), [
      ...Array(builder.inputCount).keys(),
    ]);
    for (const name of ["done", "sum[1]"])
      outputs[15 + circuit.registers.findIndex((register) => register.name === name)] = builder.constant(true);
    const found = await offer(circuit, { metric: "med", maxError: 1 }, builder.build(outputs));
    const { faults, med } = await runSideBySide(scratchFolder(), "accumulator", source, writePointFile("v", found), {
      runs: 3,
      cycles: 1000,
    });
    expect(faults).toEqual(NO_FAULTS);
    expect(med).toBeGreaterThan(5);
    expectAgreement(med, { estimate: found.point.objectives.runError });
    expect(cautionsOf(found.study.spec, undefined, [found.point]).join()).toMatch(
      /warning: the limit holds per cycle.*--cycles/,
    );
  },
);

withIcarus(
  "a trace of the data ports is run as it is, and the testbench has models of a library's flip-flops",
  async () => {
    const folder = scratchFolder();
    const circuit = await read(`module m(input clk, input rst_n, input [3:0] x, output reg [7:0] y);
    always @(negedge clk or negedge rst_n) if (!rst_n) y <= 0; else y <= (y >> 1) + 7 * x;
  endmodule`);
    const samples = Array.from({ length: 200 }, (_, at) => Math.round(7.5 + 7 * Math.sin(at / 3)));
    const inputs = { name: "x.csv", bytes: Buffer.from(`x\n${samples.join("\n")}\n`) };
    const target = join(projectRoot, "test/fixtures/mapping/tiny.lib");
    const found = await search(circuit, { metric: "med", maxError: 3, cycles: 200, inputs, target });
    expect(found.point.certificate).toMatchObject({ kind: "exact", vectors: 1, recorded: {} });
    writeFileSync(join(folder, "best.v"), writePointFile("v", found));
    writeFileSync(join(folder, "tb.v"), writePointFile("testbench", found));
    expect(await simulate(folder, ["tb.v", "best.v"])).toContain("PASS");

    const steps = samples.map((x) => `x = ${x}; #1 clk = 0; #1 clk = 1; #1 $display("%0d", y);`).join("\n");
    writeFileSync(
      join(folder, "replay.v"),
      `module replay; reg clk = 1, rst_n = 1; reg [3:0] x = 0; wire [7:0] y; m dut(clk, rst_n, x, y);
    initial begin #1 rst_n = 0; #1 rst_n = 1; #1 ${steps} end endmodule`,
    );
    await run("iverilog", ["-s", "replay", "-o", "replay", "replay.v", "best.v", "tb.v"], { cwd: folder });
    const shown = (await run("vvp", ["replay"], { cwd: folder })).stdout.trim().split("\n");
    let [exact, total] = [0, 0];
    for (const [cycle, x] of samples.entries()) {
      exact = (exact >> 1) + 7 * x;
      total += Math.abs(shown[cycle] - exact);
    }
    expect(total).toBeGreaterThan(0);
    expect(found.point.error).toBeCloseTo(total / samples.length, 9);
    expect(() => readScope(circuit, { cycles: 201, inputs })).toThrow(/more than the 200 cycles/);
  },
);
