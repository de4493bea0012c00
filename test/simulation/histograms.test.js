import fc from "fast-check";
import { expect, test } from "vitest";
import { certify } from "../../shared/error/certification/certify.ts";
import { measureErrors } from "../../shared/error/measure.ts";
import { readReference } from "../../shared/error/reference.ts";
import { vectorAt, vectorSource } from "../../shared/simulation/vectors.ts";
import { encodeStudyInputs, loadStudyInputs } from "../../shared/study/records/study-inputs.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";

const read = (circuit, text, name = "h.csv") =>
  readReference(circuit, { inputs: { name, bytes: Buffer.from(text, "latin1") } });
const [mul3s, mul8] = await Promise.all(["gen:mul3s", "gen:mul8"].map((name) => loadCircuit(name)));
const VALUES = [0, 1, 2, 3, -4, -3, -2, -1];
/** Bit 1 of the product is lost. */
const lossy = { ...mul3s.network, outputs: mul3s.network.outputs.with(1, mul3s.network.outputs[0]) };
const errorAt = (a, b) => 2 * (((a * b) & 1) - (((a * b) >> 1) & 1));

function npyOf(rows) {
  const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (${rows.length}, ${rows[0].length}), }`.padEnd(118);
  return `\x93NUMPY\x01\0v\0${header}${Buffer.from(Float64Array.from(rows.flat()).buffer).toString("latin1")}`;
}

test("every layout gives the weighted errors of brute force, also after it was stored", async () => {
  const histogram = fc.array(fc.nat(9), { minLength: 8, maxLength: 8 }).filter((counts) => counts.some(Boolean));
  const property = async (first, second) => {
    const pairs = VALUES.flatMap((a, row) => VALUES.map((b, column) => ({ a, b, count: first[row] * second[column] })));
    const mean = (of) =>
      pairs.reduce((sum, pair) => sum + pair.count * of(errorAt(pair.a, pair.b)), 0) /
      pairs.reduce((sum, { count }) => sum + count, 0);
    const files = [
      [
        "Value;B;A",
        ...VALUES.map((value, at) => `${value};${`${second[at] / 8}`.replace(".", ",")};${first[at] || ""}`),
      ],
      [
        "# operand value count",
        ...VALUES.flatMap((value, at) => [`a ${value} ${first[at]}`, `b ${value} ${second[at]}`]),
      ],
      ["count,b,a", ...pairs.map(({ a, b, count }) => `${count},${b},${a}`)],
    ].map((lines) => lines.join("\r\n"));
    const array = npyOf(first.map((count) => second.map((other) => count * other)));
    for (const text of [...files, array]) {
      const { network: exact, ...shell } = mul3s;
      const { hashes, blobs } = encodeStudyInputs({
        ...read(mul3s, text).reference,
        exact,
        shell,
        target: { kind: "lut", size: 4 },
      });
      const { findings } = measureErrors(await loadStudyInputs(hashes, async (hash) => blobs.get(hash)), lossy);
      expect(findings.med.kind).toBe("exact");
      expect(findings.med.value).toBeCloseTo(mean(Math.abs), 13);
      expect(findings.bias.value).toBeCloseTo(mean(Number), 13);
      expect(findings.wce.value).toBe(2);
    }
  };
  await fc.assert(fc.asyncProperty(histogram, histogram, property), { seed: 1, numRuns: 8 });
});

test("a worst case covers the inputs that a histogram never saw", async () => {
  const { reference } = read(mul3s, "a,b,count\n0,0,5\n");
  const under = (metric) => certify(reference, lossy, { metric, maxError: 1, confidence: 0.95 }, { seed: 1 });
  expect([(await under("med")).upperBound, (await under("wce")).upperBound]).toEqual([0, 2]);
});

test("drawn vectors follow a histogram of 16 bits, and wide circuits are weighted exactly", async () => {
  const rows = Array.from({ length: 16 }, () => new Uint32Array(256));
  vectorSource(read(mul8, "a,b,count\n255,1,3\n2,128,1\n").reference.inputs, 1).fill(rows);
  const drawn = Array.from({ length: 8192 }, (_, at) => vectorAt(rows, at).reduceRight((sum, bit) => 2 * sum + bit, 0));
  expect(new Set(drawn)).toEqual(new Set([255 + 256, 2 + 128 * 256]));
  expect(drawn.filter((value) => value === 511).length / 8192).toBeCloseTo(0.75, 1);

  const [exact, truncated] = await Promise.all(["gen:add16", "gen:trunc16-m2"].map((name) => loadCircuit(name)));
  const { reference } = read(exact, "value,a,b\n3,1,\n40001,2,1\n");
  const certificate = await certify(
    reference,
    truncated.network,
    { metric: "med", maxError: 9, confidence: 0.95 },
    { seed: 1 },
  );
  expect(certificate).toMatchObject({ guarantee: "proved", estimate: expect.closeTo(3 / 3 + 2 / 3 + 1, 12) });
});

test.each([
  ["value,a\n300,1\n", /h.csv:2: a: .300. does not fit 8 unsigned bits/],
  ["value,a,b\n1,2,-1\n", /h.csv:2: a count must be a number that is not negative/],
  ["value;a;b\n1;1.234;5\n", /h.csv:2: the count .1.234. may hold a fraction or a thousands separator/],
  ["value,a,b\n1,0,1\n", /the histogram of a is empty/],
  ["operand,value,count\nc,1,1\n", /h.csv:2: .c. is none of the inputs/],
])("%j is refused with its cause", (text, message) => {
  expect(() => read(mul8, text)).toThrow(message);
});

test("a trace with a column called count stays a trace, and an operand without a histogram is named", () => {
  for (const text of [
    "a,b,count\n1,2,7\n1,2,9\n",
    "time,a,b,count\n0,1,2,7\n",
    "a,b,value\n1,2,7\n",
    "count,a,b\n0,1,1\n1,2,2\n2,3,3\n3,4,4\n",
  ]) {
    expect(read(mul8, text).inputs).toMatchObject({
      distribution: { kind: "recorded" },
      warnings: [expect.stringContaining("read as vectors")],
    });
  }
  expect(read(mul8, "value,a\n1,1\n").inputs.warnings).toEqual([expect.stringContaining("no histogram of b")]);
});
