// SystemVerilog that only slang reads, on a Node that can run it and on one that cannot.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { nodeOfRelease } from "../../infra/local/node-releases.ts";
import { outputWords } from "../../shared/circuit/words.ts";
import { builtCommand, run } from "../support/run.js";
import { fieldsOf, parse, signedOf, valuesOf } from "./circuit-files.js";

const FILES = {
  "mix.sv": `module mix import sample_pkg::*; #(parameter int GAIN = 1) (input sample_t left, right, output logic signed [W+1:0] sum);
      assign sum = left + GAIN * right;
    endmodule`,
  "sample_pkg.sv": "package sample_pkg; localparam int W = 3; typedef logic signed [W-1:0] sample_t; endpackage",
  "lanes.sv": `module lanes (
      input  logic signed [1:0] x [2],
      output logic signed [2:0] y [1:0],
      input  logic [0:0] k);
      always_comb foreach (x[i]) y[i] = x[i] + $signed({1'b0, k}) * i;
    endmodule`,
  "floor.sv": `module floor (input logic [2:0] a, b, output logic [2:0] y);
      function automatic logic [2:0] less(logic [2:0] p, q);
        if (p < q) return '0;
        return p - q;
      endfunction
      assign y = less(a, b);
    endmodule`,
  "bus.sv": `interface pair #(W = 2); logic [W-1:0] p, q; logic [2*W-1:0] r; modport unit(input p, q, output r); endinterface
    module product (pair.unit io); assign io.r = io.p * io.q; endmodule
    module bus (input logic [2:0] a, b, output logic [5:0] y);
      pair #(3) link(); assign link.p = a; assign link.q = b; assign y = link.r; product u (.io(link));
    endmodule`,
  "Hold.sv": `module Hold(input clock, reset, input [1:0] io_in, output [1:0] io_out);
      reg signed [1:0] kept;
      always @(posedge clock or posedge reset) begin
        if (reset) kept <= 2'h1;
        else begin
          automatic logic [1:0] _next = kept ^ io_in;
          if (&_next) $error("full");
          kept <= _next;
        end
      end
      assign io_out = kept + 2'h1;
    endmodule`,
  "order.sv": `module order import sample_pkg::*; (input logic [1:0] a, b, output logic [1:0] y, output z);
      always_comb if (a < b) y = 1; else if (a > b) y = 2; else if (a == b) y = 3;
      LUT2 #(.INIT(4'h2)) l (.O(z), .I0(a[0]), .I1(b[0]));
    endmodule`,
  "typo.sv": "module typo (input a, output y);\n  wire p q;\nendmodule",
};

const DESIGNS = {
  import: { files: ["mix.sv", "sample_pkg.sv"], parameters: { GAIN: 2 } },
  array: { files: ["lanes.sv"] },
  return: { files: ["floor.sv"] },
  interface: { files: ["bus.sv"] },
  chisel: { files: ["Hold.sv"] },
  chain: { files: ["order.sv", "sample_pkg.sv"] },
  parameter: { files: ["floor.sv"], parameters: { NONE: 1 } },
  typo: { files: ["typo.sv"] },
};

const folder = mkdtempSync(join(tmpdir(), "axfront-sv-"));
for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

async function readOn(major) {
  const script = join(import.meta.dirname, "read-on-node.js");
  const { stdout, stderr } = await run(await nodeOfRelease(major), [script, JSON.stringify(DESIGNS)], { cwd: folder });
  expect(stderr).toBe("");
  return JSON.parse(stdout, (key, value) => (key === "table" ? BigInt(value) : value));
}

describe("on Node 24", () => {
  let read;
  beforeAll(async () => {
    read = await readOn(24);
  });

  test("a package is imported, whatever the order of the files, with its signs and a parameter", () => {
    const { circuit } = read.import;
    expect(circuit.ports.map(({ name, signed }) => [name, signed])).toEqual([
      ["left", true],
      ["right", true],
      ["sum", true],
    ]);
    expect(valuesOf(circuit)).toEqual(fieldsOf(3, 3).map(([a, b]) => (signedOf(a, 3) + 2 * signedOf(b, 3)) & 31));
  });

  test("each element of an array port is a port, and a number of its own", () => {
    const { circuit, notes } = read.array;
    expect(circuit.ports.map(({ name }) => name)).toEqual(["x_0", "x_1", "y_0", "y_1", "k"]);
    expect(circuit.ports[4].range).toEqual({ left: 0, right: 0 });
    expect(outputWords(circuit).words.map(({ signed }) => signed)).toEqual([true, true]);
    expect(valuesOf(circuit)).toEqual(
      fieldsOf(2, 2, 1).map(([p, q, k]) => (signedOf(p, 2) & 7) + 8 * ((signedOf(q, 2) + k) & 7)),
    );
    expect(notes).toContain("lanes.sv: the array port x becomes the ports x_0 to x_1");
  });

  test("a function returns early", () => {
    expect(valuesOf(read.return.circuit)).toEqual(fieldsOf(3, 3).map(([a, b]) => Math.max(0, a - b)));
    expect(read.return.notes).toEqual([]);
  });

  test("an interface joins modules", () => {
    expect(valuesOf(read.interface.circuit)).toEqual(fieldsOf(3, 3).map(([a, b]) => a * b));
  });

  test("Chisel's automatic variables are logic, and its registers keep reset and sign", () => {
    const { circuit } = read.chisel;
    expect(circuit.registers).toMatchObject(
      [true, false].map((value, bit) => ({
        name: `kept[${bit}]`,
        signed: true,
        reset: { input: 1, level: true, value },
      })),
    );
    const whileRunning = valuesOf(circuit).filter((_, vector) => vector % 4 === 0);
    expect(whileRunning).toEqual(fieldsOf(2, 2).map(([input, kept]) => ((kept + 1) & 3) + 4 * (kept ^ input)));
  });

  test("a whole if-chain is no latch, and FPGA primitives are known", () => {
    expect(valuesOf(read.chain.circuit)).toEqual(
      fieldsOf(2, 2).map(([a, b]) => (a < b ? 1 : a > b ? 2 : 3) + 4 * (a & ~b & 1)),
    );
  });

  test("mistakes are refused at their place", () => {
    expect(read.parameter.refusal).toMatch(/^InputError: floor.sv: there is no parameter "NONE"/);
    expect(read.typo.refusal).toMatch(/^InputError: typo.sv:2: /);
  });
});

describe("on Node 20", () => {
  test("the message names the construct, and no token of the parser", async () => {
    const read = await readOn(20);
    expect(read.import.refusal).toMatch(
      /^InputError: mix.sv:1: a package import is read only on Node 24.*\n {2}npx .*node@24/,
    );
    expect(read.array.refusal).toContain("lanes.sv:2: an unpacked array port");
    expect(read.return.refusal).toContain("floor.sv:3: a return statement");
    expect(read.interface.refusal).toContain("bus.sv:1: an interface");
    expect(read.chisel.refusal).toContain("Hold.sv:6: an automatic variable");
    expect(read.typo.refusal).toContain("typo.sv:2: syntax error, unexpected name");
    expect(JSON.stringify(read)).not.toContain("TOK_");
  });

  test("the command that it suggests works", async () => {
    const refused = await run(await nodeOfRelease(20), [builtCommand, "convert", "floor.sv", "my floor.v", "--json"], {
      cwd: folder,
    });
    expect(refused.status).toBe(2);
    const [, rest] = /npx --yes node@24 (.*)/.exec(refused.stderr);
    const { stdout } = await run("bash", ["-c", `"$0" ${rest}`, await nodeOfRelease(24)], { cwd: folder });
    expect(JSON.parse(stdout)).toMatchObject({ file: "my floor.v", inputs: 6, outputs: 3 });
  });
});

test("ports and memories of a user's type keep their order and sign", async () => {
  const circuit = await parse({
    "m.sv": `typedef logic signed [1:0] small_t;
      module m (input clk, input small_t a, output small_t y, input at, output [1:0] z);
        small_t kept [2];
        always_ff @(posedge clk) kept[at] <= a;
        assign y = -kept[at]; assign z = a;
      endmodule`,
  });
  expect(circuit.ports.map(({ name }) => name)).toEqual(["clk", "a", "y", "at", "z"]);
  expect(circuit.registers.map(({ signed }) => signed)).toEqual([true, true, true, true]);
});
