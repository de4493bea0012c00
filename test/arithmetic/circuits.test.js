import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { Random } from "../../shared/base/random.ts";
import { writeVerilog } from "../../shared/formats/write.ts";
import { testNeeding } from "../support/needs.js";
import { bitsOf } from "../support/networks.js";
import { run, scratchFolder } from "../support/run.js";
import { compute, everyResult, randomOperands } from "./operands.js";

test.each([
  ["gda10-s8.2-r0.6", 879, 659, 1282],
  ["acaii16-k4", 0x00ff, 0x0001, 0x0000],
  ["configurable16-k4-stages0", 0x0fff, 0x0001, 0x0f00],
  ["configurable16-k4-stages0", 0x0ff0, 0x0010, 0x0000],
  ["aca20-k5", 0xb19ab, 0x6dd5d, 0x11f708],
  ["aca20-k4", 0xb19ab, 0x6dd5d, 0x11f608],
  ["aca20-k3", 0xb19ab, 0x6dd5d, 0x11f688],
  ["eta8-m6", 0b01_001010, 0b01_101000, 0b10_101111],
])("%s adds %i and %i to %i", (name, a, b, sum) => {
  expect(compute(generateCircuit(name), a, b).y).toBe(BigInt(sum));
});

describe("truncated multipliers", () => {
  const errorsOf = (name) => everyResult(generateCircuit(name)).map(({ a, b, y }) => y - a * b);
  const meanOf = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const worstOf = (values) => Math.max(...values.map(Math.abs));

  test("leave out just the partial products of their low columns", () => {
    for (const { a, b, y } of everyResult(generateCircuit("mul5x4-t3"))) {
      const rows = [0, 1, 2, 3].map((j) => (((b >> j) & 1) * (a << j)) & ~7);
      expect(y).toBe(rows.reduce((sum, row) => sum + row));
    }
  });

  test.each(["mul6", "mul6s"])("%s gains from each compensation", (base) => {
    const [plain, mean, middle, variable] = ["", "-mean", "-middle", "-variable"].map((compensation) =>
      errorsOf(`${base}-t5${compensation}`),
    );
    expect(Math.abs(meanOf(mean))).toBeLessThanOrEqual(0.5);
    expect([worstOf(plain), worstOf(middle)]).toEqual([129, 65]);
    expect(meanOf(variable.map(Math.abs))).toBeLessThan(meanOf(plain.map(Math.abs)) / 2);
  });

  test("no compensation wraps around", () => {
    for (const base of ["mul5", "mul5s", "mul6x2", "mul6x2s"]) {
      for (const compensation of ["mean", "middle", "variable"]) {
        for (const columns of [1, 2, 3, 4, 5]) {
          const name = `${base}-t${columns}-${compensation}`;
          expect(worstOf(errorsOf(name)), name).toBeLessThanOrEqual((columns - 1) * 2 ** columns + 1);
        }
      }
    }
  });

  test("a pair joined by OR is wrong only when both are 1", () => {
    expect(everyResult(generateCircuit("mul2-or2")).filter(({ a, b, y }) => y !== a * b)).toEqual([
      { a: 3, b: 3, y: 7 },
    ]);
  });
});

describe("the accuracy-configurable adder", () => {
  test("flags just its wrong sums, in every mode", () => {
    const results = everyResult(generateCircuit("configurable7-k1"));
    expect(results.filter(({ a, b, y, wrong }) => wrong !== Number(y !== a + b))).toEqual([]);
    expect(results.filter(({ enable, wrong }) => enable === 7 && wrong)).toEqual([]);
  });

  test("has the published mean accuracies", () => {
    const circuit = generateCircuit("configurable16-k4-stages0");
    const random = new Random(1);
    const count = 8000;
    let [amplitude, information] = [0, 0];
    for (let trial = 0; trial < count; trial++) {
      const [a, b] = randomOperands(circuit, random);
      const { y } = compute(circuit, a, b);
      amplitude += (1 - Number(a + b - y) / Number(a + b)) / count;
      information += (1 - bitsOf(y ^ (a + b), 17).filter(Boolean).length / 17) / count;
    }
    expect(amplitude).toBeCloseTo(0.9973, 2.7);
    expect(information).toBeCloseTo(0.9932, 2.7);
  });
});

test("the speculative adder misses no wrong guess", () => {
  const results = everyResult(generateCircuit("vlsa8-k3"));
  const wrong = results.filter(({ a, b, guess }) => guess !== a + b);
  expect(wrong.length).toBe(10176);
  expect(wrong.every(({ stall }) => stall)).toBe(true);
  expect(results.filter(({ stall }) => stall).length).toBe(27392);
});

function withBench(name, bench) {
  const folder = scratchFolder();
  writeFileSync(join(folder, "design.v"), writeVerilog({ ...generateCircuit(name), name: "adder" }));
  writeFileSync(join(folder, "bench.v"), bench);
  return { cwd: folder };
}

for (const [name, width, ties, isExact] of [
  ["vlsa64", 64, "", true],
  ["vlsa30-k4", 30, "", true],
  ["configurable32-k4", 32, ".enable(3'b111),", true],
  ["configurable64-k8-stages3", 64, "", true],
  ["configurable64-k8-stages2", 64, "", false],
]) {
  testNeeding("yosys")(`Yosys finds ${name} ${isExact ? "exact" : "inexact"}`, async () => {
    const options = withBench(
      name,
      `module bench(input [${width - 1}:0] a, b, output same);
         wire [${width}:0] y, sum = a + b;
         adder dut(${ties} .a(a), .b(b), .y(y));
         assign same = y == sum;
       endmodule`,
    );
    const script = "read_verilog design.v bench.v; prep -flatten -top bench; sat -prove same 1";
    const { stdout } = await run("yosys", ["-p", script], options);
    expect(stdout).toContain(isExact ? "SUCCESS!" : "FAIL!");
  });
}

testNeeding("iverilog")("the clocked speculative adder takes a second cycle just when it stalls", async () => {
  const options = withBench(
    "vlsa5-k2-clocked",
    `module bench;
       reg clk = 0; reg [4:0] a, b; wire [5:0] y; wire valid, stall;
       integer pair, cycles = 0, right = 0;
       adder dut(.clk(clk), .a(a), .b(b), .y(y), .valid(valid), .stall(stall));
       task tick; begin clk = 1; #1 clk = 0; #1 cycles = cycles + 1; end endtask
       initial begin
         for (pair = 0; pair < 1024; pair = pair + 1) begin
           {a, b} = pair;
           #1 if (stall) tick;
           if (valid && y === {1'b0, a} + b) right = right + 1;
           tick;
         end
         $display("%0d %0d", right, cycles);
       end
     endmodule`,
  );
  await run("iverilog", ["-o", "bench", "design.v", "bench.v"], options);
  // 19 of the 32 patterns of five bits have two ones in a row.
  expect((await run("vvp", ["bench"], options)).stdout.trim()).toBe(`1024 ${1024 + 19 * 32}`);
});
