// Recorded inputs as simulators and NumPy write them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { generateCircuit } from "../../shared/arithmetic/catalogue.ts";
import { InputError } from "../../shared/base/input-error.ts";
import { inputWords } from "../../shared/circuit/words.ts";
import { parseVectorFile } from "../../shared/simulation/vector-file.ts";
import { bitAt } from "../../shared/simulation/vectors.ts";
import { folderWith, parse, tool } from "../formats/circuit-files.js";
import { damagedCopies } from "../support/damage.js";
import { testNeeding } from "../support/needs.js";

const [mul4, mul8] = [generateCircuit("mul4"), generateCircuit("mul8")];

/** Each vector as the bit patterns of the circuit's input words. */
function read(name, content, { circuit = mul8, signed, ...options } = {}) {
  const { distribution, warnings } = parseVectorFile({ name, bytes: Buffer.from(content) }, circuit, signed, options);
  const numberAt = (vector) => (word) =>
    word.bits.reduce((sum, input, bit) => sum + (bitAt(distribution.rows[input], vector) << bit), 0);
  const { words } = inputWords(circuit);
  return { vectors: Array.from({ length: distribution.count }, (_, vector) => words.map(numberAt(vector))), warnings };
}

const PAIRS = [
  [0xab, 0xcd],
  [0x10, 0x07],
];

test.each([
  ["v.txt", "ab cd\n10 07\n"],
  ["v.txt", "AB CD\n10 7\n"],
  ["v.csv", "b,a\ncd,ab\n07,10\n"],
  ["v.txt", "abcd\n1007\n"],
  ["v.txt", "0xabcd\n16'h1007\n"],
  ["v.hex", "// 0x00000000\nab_cd// first\n/* second\n */ 1007\n"],
  ["v.hex.gz", "ab cd\n10 7\n"],
  ["v.dat", "@0000 abcd 1007\n"],
  ["v.mem", "1010101111001101\n00010000_00000111\n"],
  ["v.memb", "10101011 11001101\n10000 111\n"],
  ["v.txt", "1010101111001101\n0001000000000111\n", "bin"],
  ["v.txt", "43981\n4103\n", "dec"],
])("%s holding %j", (name, text, radix) => {
  expect(read(name, text, { radix })).toEqual({ vectors: PAIRS, warnings: [] });
});

test("digits alone are hexadecimal where the extension or an option says so, and else the doubt is told", () => {
  const [decimal, hex] = [
    [
      [10, 31],
      [95, 70],
    ],
    [
      [0x10, 0x31],
      [0x95, 0x70],
    ],
  ];
  expect(read("v.hex", "10 31\n95 70\n").vectors).toEqual(hex);
  expect(read("v.mem", "1031\n9570\n").vectors).toEqual(hex);
  expect(read("v.txt", "10 31\n95 70\n", { radix: "hex" }).vectors).toEqual(hex);
  expect(read("v.hex", "10 31\n95 70\n", { radix: "dec" })).toEqual({ vectors: decimal, warnings: [] });
  expect(read("v.txt", "10 31\n95 70\n")).toEqual({
    vectors: decimal,
    warnings: [expect.stringContaining("--radix hex")],
  });
  expect(read("v.txt", "1010101111001101\n").warnings).toEqual([expect.stringContaining("--radix bin")]);
  expect(read("v.txt", "10 131\n9 70\n").warnings).toEqual([]);
});

test("a vector that spells the ports' names is not taken for a header", () => {
  expect(read("v.hex", "a b\n1 2\nb a\n", { circuit: mul4 }).vectors).toEqual([
    [10, 11],
    [1, 2],
    [11, 10],
  ]);
  expect(read("v.txt", "1 f\nb a\na b\n", { circuit: mul4 }).vectors).toEqual([
    [1, 15],
    [11, 10],
    [10, 11],
  ]);
  expect(read("v.txt", "1 2\nb a\n3 4\n", { circuit: mul4 }).vectors).toEqual([
    [1, 2],
    [11, 10],
    [3, 4],
  ]);
  expect(read("v.txt", "a b\n1 f\na b\n", { circuit: mul4 }).vectors).toEqual([
    [1, 15],
    [10, 11],
  ]);
});

test.each([
  ["v.txt", "10 31\n95 07\n", /v.txt:1: .*may be decimal; give --radix hex or --radix dec/],
  ["v.txt", "1031\n9507\n", /v.txt:1: .*\{a, b\}, give --radix/],
  ["v.csv", `${"1,20\n".repeat(20)}1,2a\n`, /v.csv:21: b: "2a" is not a number/],
  ["v.hex", "abcd\nxxxx\n", /v.hex:2: .*has unknown bits/],
  ["v.hex", "1abcd\n", /v.hex:1: .*does not fit 16/],
  ["v.csv", "b\n1f\n07\n", /v.csv:1: the header has no column for a/],
  ["v.hex", "0a\n1f\n", /v.hex:1: .*none is long enough to reach a/],
  ["v.fst", "", /fst2vcd/],
])("%s holding %j is refused", (name, text, message) => {
  expect(() => read(name, text)).toThrow(message);
});

const ACCUMULATOR = `module acc (input clk, input rst_n, input [3:0] x, output reg [5:0] sum);
  always @(posedge clk or negedge rst_n) if (!rst_n) sum <= 5; else sum <= sum + x;
endmodule`;

test("a trace of the data ports is enough: the states come from running the circuit", async () => {
  const circuit = await parse({ "acc.v": ACCUMULATOR });
  const expected = [
    [0, 1, 3, 5],
    [0, 1, 9, 8],
    [0, 1, 1, 17],
  ];
  for (const text of ["x\n3\n9\n1\n", "3\n9\n1\n"]) {
    expect(read("v.csv", text, { circuit })).toEqual({
      vectors: expected,
      warnings: [expect.stringContaining("rst_n is held at 1")],
    });
  }
  const stateOf = (text) => read("v.csv", text, { circuit }).vectors.map((vector) => vector[3]);
  expect(stateOf("rst_n,x\n1,3\n1,9\n0,1\n1,2\n1,0\n")).toEqual([5, 8, 5, 5, 7]);
  expect(stateOf("x,sum\n3,40\n9,41\n")).toEqual([40, 41]);
});

testNeeding("iverilog")(
  "Icarus's dump is sampled as its registers sampled it, and its memory files are read",
  async () => {
    const folder = folderWith({
      "acc.v": ACCUMULATOR,
      "bench.v": `module bench; reg tick = 0, nreset = 0; reg [3:0] x; wire [5:0] sum; reg [15:0] words [0:39]; integer i;
      acc dut (tick, nreset, x, sum);
      always #5 tick = !tick;
      always @(posedge tick) begin if (^x !== 1'bx) $display("= %0d %0d %0d", nreset, x, sum); x <= $random; end
      initial begin
        $dumpfile("run.vcd"); $dumpvars(0, bench);
        for (i = 0; i < 40; i = i + 1) words[i] = 1657 * i;
        $writememh("h.mem", words); $writememb("b.mem", words);
        #22 nreset = 1; #200 nreset = 0; #10 nreset = 1; #200 $finish;
      end
    endmodule`,
    });
    await tool(folder, "iverilog", "-o", "simulation", "acc.v", "bench.v");
    const printed = [...(await tool(folder, "vvp", "-n", "simulation")).matchAll(/^= (.*)/gm)].map(([, row]) =>
      row.split(" ").map(Number),
    );
    const fileOf = (name) => readFileSync(join(folder, name));
    const { vectors, warnings } = read("run.vcd", fileOf("run.vcd"), {
      circuit: await parse({ "acc.v": ACCUMULATOR }),
    });
    expect(printed).toHaveLength(42);
    expect(vectors.map((vector) => vector.slice(1))).toEqual(printed);
    expect(warnings).toEqual([expect.stringContaining("1 of 43 vectors are left out")]);
    const words = Array.from({ length: 40 }, (_, index) => [(1657 * index) >> 8, (1657 * index) & 255]);
    for (const name of ["h.mem", "b.mem"]) expect(read(name, fileOf(name)).vectors).toEqual(words);
  },
);

const DUMP = `$date today $end
$scope module tb $end $var wire 1 c clk $end
$scope module u0 $end $var wire 4 # A[3:0] $end
$var wire 1 0 b [0] $end $var wire 1 1 b [1] $end $var wire 1 2 b [2] $end $var wire 1 $ b [3] $end $upscope $end
$scope module u1 $end $var wire 4 # a [3:0] $end $var wire 4 % b [3:0] $end $var real 64 r t $end $upscope $end
$upscope $end $enddefinitions $end
#0 $dumpvars 0c b11 # 10 01 02 0$ b110 % r0.5 r $end
#5 1c b1001 #
$comment b1 # $end
#7 bH000 %
#10 0c
#15 1c`;

test("a dump's scope and clock can be chosen, and a doubt about the scope is refused", () => {
  const vectorsOf = (options) => read("v.vcd", DUMP, { circuit: mul4, ...options }).vectors;
  expect(vectorsOf({ vcdScope: "u0" })).toEqual([
    [3, 1],
    [9, 1],
  ]);
  expect(vectorsOf({ vcdScope: "tb.u1" })).toEqual([
    [3, 6],
    [9, 8],
  ]);
  expect(vectorsOf({ vcdScope: "u1", vcdClock: "none" })).toEqual([
    [3, 6],
    [9, 6],
    [9, 8],
  ]);
  expect(() => vectorsOf()).toThrow('any of "tb.u0", "tb.u1"; choose one with --vcd-scope');
  expect(() => vectorsOf({ circuit: mul8 })).toThrow("lacks a (8 bits), b (8 bits)");
  expect(() => vectorsOf({ vcdScope: "u1", vcdClock: "tick" })).toThrow('no one-bit signal "tick"');
});

function npy(descr, shape, values, isFortran = false) {
  const header = `{'descr': ${descr}, 'fortran_order': ${isFortran ? "True" : "False"}, 'shape': (${shape}), }\n`;
  const data = Buffer.from(values.buffer);
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}`, "latin1"),
    descr.includes(">") ? data.swap16() : data,
  ]);
}

const TRIPLES = [
  [1, 200],
  [3, 4],
  [5, 6],
];
const ARRAY = npy("'<i8'", "3, 2", BigInt64Array.from(TRIPLES.flat(), BigInt));
const ARCHIVE = zipSync({
  "b.npy": npy("'|u1'", "3,", Uint8Array.of(200, 4, 6)),
  "a.npy": npy("'<f8'", "1, 3", Float64Array.of(1, 3, 5)),
});

test.each([
  ["a row a vector", "v.npy", ARRAY],
  ["a row an input", "v.npy", npy("'<f4'", "2, 3", Float32Array.of(1, 3, 5, 200, 4, 6))],
  ["Fortran's order, big-endian", "v.npy", npy("'>u2'", "3, 2", Uint16Array.of(1, 3, 5, 200, 4, 6), true)],
  ["named fields", "v.npy", npy("[('b', '|u1'), ('a', '|u1')]", "3,", Uint8Array.of(200, 1, 4, 3, 6, 5))],
  [
    "packed",
    "v.npy",
    npy(
      "'<u2'",
      "3,",
      Uint16Array.from(TRIPLES, ([a, b]) => 256 * a + b),
    ),
  ],
  ["an archive", "v.npz", ARCHIVE],
])("NumPy: %s", (_, name, bytes) => {
  expect(read(name, bytes).vectors).toEqual(TRIPLES);
});

test("NumPy's negative numbers need signed words", () => {
  const bytes = npy("'|i1'", "1, 2", Int8Array.of(-1, 5));
  expect(read("v.npy", bytes, { signed: true }).vectors).toEqual([[255, 5]]);
  expect(() => read("v.npy", bytes)).toThrow("vector 0: a: -1 does not fit 8 unsigned bits; give --signed");
});

test.each([
  [npy("'<f8'", "1, 2", Float64Array.of(1, 0.5)), /0.5 is not a whole number/],
  [npy("'|O'", "1, 2", Uint8Array.of(1, 2)), /type "\|O" cannot be read/],
  [npy("'|u1'", "3, 3", new Uint8Array(9)), /shape is \(3, 3\)/],
  [npy("'|u1'", "999999999999, 2", new Uint8Array(9)), /cut off/],
  [npy("'|u1'", "4194305, 2", new Uint8Array(2 * 4194305)), /over the limit of 4194304 vectors/],
])("a NumPy array is refused: %#", (bytes, message) => {
  expect(() => read("v.npy", bytes)).toThrow(message);
});

test.each([
  ["v.vcd", DUMP, { circuit: mul4, vcdScope: "u1" }],
  ["v.mem", "// words\n@0 abcd 10_07\n/* more */ 00ff\n"],
  ["v.npy", ARRAY],
  ["v.npz", ARCHIVE],
])("%s, damaged, is read or refused clearly", (name, sample, options) => {
  let count = 0;
  for (const bytes of damagedCopies(Buffer.from(sample))) {
    try {
      count += Math.sign(read(name, bytes, options).vectors.length);
    } catch (error) {
      expect(error, bytes.toString("latin1")).toBeInstanceOf(InputError);
    }
  }
  expect(count).toBeGreaterThan(0);
});
