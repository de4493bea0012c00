import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { exactCertificate } from "../../shared/error/certification/certificate.ts";
import { measureErrors } from "../../shared/error/measure.ts";
import { METRICS } from "../../shared/error/metrics.ts";
import { readReference } from "../../shared/error/reference.ts";
import { writeVerilog } from "../../shared/formats/write.ts";
import { remap } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { writeModel } from "../../shared/models/write.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { referencePath, testNeeding } from "../support/needs.js";
import { run, scratchFolder } from "../support/run.js";

/** Some outputs take the signals of others, which errs both ways and in the sign. */
function subjectOf({ network: exact, ...shell }, { metric = "med", signed } = {}) {
  const { reference } = readReference({ ...shell, network: exact }, { signed });
  const network = {
    ...exact,
    outputs: exact.outputs.map((signal, index) => (index % 3 === 1 ? exact.outputs[index - 1] : signal)),
  };
  const error = measureErrors(reference, network, { vectors: 2 ** 16 }).findings[metric].value;
  const certificate = { ...exactCertificate({ metric }, error), upperBound: Math.abs(error) };
  return { ...reference, shell, network, certificate, target: { kind: "lut", size: 6 } };
}

async function build(files, [compiler, ...flags], [program, ...args]) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const sources = Object.keys(files).filter((name) => !name.endsWith(".h"));
  expect(await run(compiler, [...flags, "-o", "built", ...sources], { cwd })).toMatchObject({ status: 0, stderr: "" });
  return run(program, args, { cwd });
}

const simulate = (files) => build(files, ["iverilog"], ["vvp", "built"]);
const compile = (files) => build(files, ["cc", "-std=c99", "-Wall", "-Wextra", "-pedantic"], ["./built"]);
const netlistOf = ({ shell, network, target }) => writeVerilog({ ...shell, network }, target.library);
const bench = (subject, netlist = netlistOf(subject)) =>
  simulate({ "tb.v": writeModel("testbench", subject), "netlist.v": netlist });

for (const signed of [false, true]) {
  const kind = signed ? "signed" : "unsigned";

  testNeeding("iverilog")(`Icarus finds the certified error in every metric, ${kind}`, async () => {
    const circuit = await loadCircuit("gen:mul4");
    for (const metric of METRICS) {
      const subject = subjectOf(circuit, { metric, signed });
      const { status, stdout } = await bench(subject);
      expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining("PASS: 256 vectors") });
      expect(Number(/circuit: (\S+)/.exec(stdout)[1])).toBeCloseTo(subject.certificate.upperBound, 4);
    }
  });

  testNeeding("iverilog", "cc")(`C, the table and Icarus agree on every input, ${kind}`, async () => {
    const subject = subjectOf(await loadCircuit("gen:mul4"), { signed });
    const sign = signed ? "signed" : "";
    const [a, b] = ["i / 16", "i % 16"].map((bits) => (signed ? `((${bits}) ^ 8) - 8` : bits));
    const fromIcarus = await simulate({
      "netlist.v": netlistOf(subject),
      "main.v": `module main; integer i; wire ${sign} [3:0] a = i[7:4], b = i[3:0]; wire ${sign} [7:0] p; mul4 m (a, b, p);
        initial for (i = 0; i < 256; i = i + 1) #1 $display("%0d,%0d,%0d", a, b, p); endmodule`,
    });
    const fromC = await compile({
      "model.h": writeModel("cModel", subject),
      "main.c": `#include <stdio.h>\n#include "model.h"
        int main(void) { for (int i = 0; i < 256; i++) printf("%d,%d,%d\\n", ${a}, ${b}, approx_mul4(${a}, ${b})); }\n`,
    });
    expect(fromIcarus.stdout.match(/\n/g)).toHaveLength(256);
    expect(/,-\d+\n/.test(fromIcarus.stdout)).toBe(signed);
    expect(fromC.stdout).toBe(fromIcarus.stdout);
    expect(writeModel("lookupTable", subject)).toBe(`a,b,y\n${fromIcarus.stdout}`);
  });
}

testNeeding("iverilog")("the testbench fails another netlist, and a wrong certificate", async () => {
  const subject = subjectOf(await loadCircuit("gen:mul4"));
  const other = await bench(subject, netlistOf({ ...subject, network: subject.exact }));
  expect(other).toMatchObject({ status: 1, stdout: expect.stringMatching(/FAIL: \d+ of 256 vectors differ/) });
  const claim = exactCertificate({ metric: "med" }, 0.999 * subject.certificate.estimate);
  const boastful = await bench({ ...subject, certificate: claim });
  expect(boastful).toMatchObject({ status: 1, stdout: expect.stringContaining("not the certified one") });
});

testNeeding("iverilog", "reference")(
  "it brings the models of Liberty cells, and draws vectors for many inputs",
  async () => {
    const target = await loadTarget(referencePath("libraries/gscl45nm.lib"));
    const plain = subjectOf(await loadCircuit("gen:add12"));
    const subject = { ...plain, target, network: await remap(plain.network, target, { recipe: "plain" }) };
    const { stdout } = await bench(subject);
    expect(stdout).toContain("PASS: 10000 vectors");
    expect(Number(/circuit: (\S+)/.exec(stdout)[1]) / subject.certificate.estimate).toBeCloseTo(1, 1);
  },
);

testNeeding("iverilog", "cc")("awkward names stay names in all three", async () => {
  const circuit = await loadCircuit("gen:mul4");
  const names = ['=a"*/', "int", "<script>,p"];
  const ports = circuit.ports.map((port, index) => ({ ...port, name: names[index] }));
  const subject = subjectOf({ ...circuit, ports, name: '9"*/ #error' });
  expect((await bench(subject)).status).toBe(0);
  const main = '#include "model.h"\nint main(void) { return approx_9_error(1, 1); }\n';
  expect((await compile({ "model.h": writeModel("cModel", subject), "main.c": main })).status).toBe(3);
  expect(parse(writeModel("lookupTable", subject))[0]).toEqual([`'${names[0]}`, names[1], names[2]]);
});

testNeeding("cc")("words wider than C's types are left to the function of lanes", async () => {
  const circuit = await loadCircuit("gen:add64");
  const model = writeModel("cModel", { ...subjectOf(circuit), network: circuit.network });
  const main = `#include "model.h"
    int main(void) { uint64_t in[128] = {0}, out[65]; in[63] = 6; in[127] = 3; approx_add64_lanes(in, out); return 10 * out[64] + out[63]; }\n`;
  expect((await compile({ "model.h": model, "main.c": main })).status).toBe(25);
});

test("a table of too many inputs is refused", async () => {
  const subject = subjectOf(await loadCircuit("gen:add12"));
  expect(() => writeModel("lookupTable", subject)).toThrow(/at most 20 input bits, and this circuit has 24/);
});
