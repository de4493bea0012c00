import { PNG } from "pngjs";
import { describe, expect, test } from "vitest";
import { scene } from "../../load/datapath/scene.ts";
import { Random } from "../../shared/base/random.ts";
import { compareRuns, filesOf } from "../../shared/datapath/compare-runs.ts";
import { feedOf, qualityOf } from "../../shared/datapath/feed.ts";
import { faultyUnit } from "../../shared/datapath/float.ts";
import { readSamples } from "../../shared/datapath/samples.ts";
import { lateSum, scheduleOf, timedIdct } from "../../shared/datapath/timed-idct.ts";
import { builtIn } from "./support.js";

const read = (name, content, datapath, column) => readSamples({ name, bytes: Buffer.from(content) }, datapath, column);

function filesFor(datapath, samples) {
  const feed = feedOf(datapath, samples);
  return filesOf(datapath, samples, feed, compareRuns(datapath, {}, feed));
}

describe("tables", () => {
  const fir = builtIn("fir");

  test.each([
    ["1\n0\n-2\n"],
    ["1,0,-2"],
    ["\ufeffRecording 7\r\nlevel\r\n1\r\n\r\n0.0\r\n-2\r\n"],
    ["time;level\n0,1;1\n0,2;0\n0,3;-2\n", "Level"],
    ["5\t1\n6\t0\n7\t-2\n", "2"],
  ])("%j is a signal, which starts from rest", (text, column) => {
    expect(filesFor(fir, read("s.csv", text, fir, column))["result.csv"]).toBe("y,y exact\n-5,-5\n6,6\n55,55\n");
  });

  test("columns that are named as the inputs are vectors", () => {
    const adder = builtIn("adder", { y: "trunc-m2" });
    expect(filesFor(adder, read("v.csv", "x1,note,x0\n3,a,5\n8,b,65535", adder))["result.csv"]).toBe(
      "y,y exact\n4,8\n65540,65543\n",
    );
  });

  test("a matrix keeps its shape, and its edges are repeated", () => {
    const sobel = builtIn("sobel");
    expect(filesFor(sobel, read("m.csv", "1,1,5\n1,1,5", sobel))["result.csv"]).toBe("0,16,16\n0,16,16\n");
  });

  test.each([
    ["1\n2.5\n", 's.csv:2: "2.5" is not a whole number'],
    ["1\n2048\n", "s.csv:2: 2048 does not fit the graph's inputs, which hold -2048 to 2047"],
    ["1,2\n3,4\n", "choose one with --column"],
    ["level\nNaN\n2\n", 's.csv:2: "NaN" is not a number'],
    ["level\nabout 1\n2\n", "s.csv:2: this row has 2 cells"],
    ["x0,x1\nV,V\n1,2\n", "no column for the input x2"],
    ["level\n", "holds no numbers"],
  ])("%j is refused", (text, message) => expect(() => read("s.csv", text, fir)).toThrow(message));
});

describe("pictures", () => {
  const blur = builtIn("blur");
  const picture = new PNG({ width: 7, height: 5 });
  const random = new Random(3);
  picture.data = picture.data.map((_, at) => (at % 4 === 3 ? 255 : random.below(256)));
  const bytes = PNG.sync.write(picture);

  test("each colour is blurred as a plain convolution does it", () => {
    const files = filesFor(blur, read("p.png", Buffer.concat([bytes, Buffer.from("trailer")]), blur));
    const kernel = [22, 31, 22, 31, 44, 31, 22, 31, 22];
    const near = (index, step, length) => Math.max(0, Math.min(length - 1, index + step - 1));
    const expected = picture.data.map((_, at) => {
      const [row, column] = [Math.floor(at / 28), (at >> 2) % 7];
      const pixel = (tap) =>
        picture.data[28 * near(row, Math.floor(tap / 3), 5) + 4 * near(column, tap % 3, 7) + (at % 4)];
      return kernel.reduce((sum, weight, tap) => sum + weight * pixel(tap), 0) >> 8;
    });
    expect(PNG.sync.read(files["result.png"]).data).toEqual(expected);
    expect(PNG.sync.read(files["comparison.png"])).toMatchObject({ width: 3 * 7 + 8, height: 5 });
  });

  test("a damaged or foreign file is refused", () => {
    expect(() => read("p.png", bytes.subarray(0, 60), blur)).toThrow("p.png: this PNG file is damaged");
    expect(() => read("p.jpg", [0xff, 0xd8, 0xff], blur)).toThrow("p.jpg: this is not a PNG file");
  });

  test("an error of 1 in every pixel is 48.13 dB", () => {
    expect(qualityOf([[10, 10]], [[11, 9]], 255)).toEqual({
      mse: 1,
      largestError: 1,
      snr: 20,
      psnr: expect.closeTo(48.13),
    });
  });
});

describe("the under-volted IDCT", () => {
  const idct = builtIn("idct");
  const design = { volts: 1, techniques: [], boundary: 4, narrowBits: 17 };

  test("-1 + 1 passes through -2, -4 ... -128 before it settles, after a chain of 8", () => {
    expect([0, 1, 2, 3, 4, 5, 6, 7].map((stages) => lateSum(-1, 1, stages, 8))).toEqual([
      -2, -4, -8, -16, -32, -64, -128, 0,
    ]);
    expect([5, 6].map((stages) => lateSum(-2, 2, stages, 8))).toEqual([-128, 0]);
    expect([lateSum(-1, -1, 1, 8), lateSum(1, 1, 1, 8)]).toEqual([-2, 2]);
  });

  test("doubling step 1 leaves a period of 2/3", () => {
    expect([[], ["time"]].map((techniques) => scheduleOf({ ...design, techniques }).period)).toEqual([1, 2 / 3]);
  });

  test("at the nominal voltage it equals the graph's gates, and gives the picture back", () => {
    const samples = scene(20, 27);
    const feed = feedOf(idct, samples);
    const results = timedIdct(feed, design);
    expect(compareRuns(idct, {}, feed).exact).toEqual(results);
    expect(qualityOf([samples.values], [feed.arrange(results).values], 255).psnr).toBeGreaterThan(45);
  });

  test("each technique raises the PSNR at equal voltage", () => {
    const mode = { idct: { ...design, volts: 0.8, techniques: ["width", "sign", "time"] } };
    const [plain, ...others] = compareRuns(idct, {}, feedOf(idct, scene(64)), mode).trials;
    expect(others.map(({ name }) => name)).toEqual(["width", "sign", "time", "width+sign+time"]);
    for (const { quality } of others) expect(quality.psnr).toBeGreaterThan(plain.quality.psnr + 3);
  });
});

describe("the critical-bit model", () => {
  const unit = (multiplies) => faultyUnit(multiplies, { model: "critical-bit", probability: 1 }, new Random(1));

  test.each([
    [true, [1.25, 1.25], [1.5, 1.5], 1.125],
    [true, [1.5, 1.5], [1.25, 1.25], 3.125],
    [true, [1.5, 1.5], [1.5, 1.5], 2.25],
    [false, [1, 0.25], [1.5, 1.5], 1.5],
    [false, [6, -1], [4, -1], 6],
    [false, [1.75, -1], [1.5, -1.25], 0.5],
    [true, [1.5, 1.5], [0, 1.25], 0],
  ])("multiplying %s, after %j, %j gives %d", (multiplies, before, now, injected) => {
    const operate = unit(multiplies);
    expect(operate(...before)).toBe(multiplies ? before[0] * before[1] : before[0] + before[1]);
    expect(operate(...now)).toBe(injected);
  });

  test("0.474142 of the products of uniform significands are wrong", () => {
    const [multiply, random] = [unit(true), new Random(2)];
    const pairs = Array.from({ length: 100_000 }, () => [0, 0].map(() => Math.fround(1 + random.float())));
    expect(pairs.filter(([a, b]) => multiply(a, b) !== Math.fround(a * b)).length / pairs.length).toBeCloseTo(
      0.474142,
      2,
    );
  });

  test("at like error rates it spoils a blur more than mantissa flips, and less than exponent flips", () => {
    const blur = builtIn("blur");
    const feed = feedOf(blur, scene(48));
    const trials = Object.entries({ mantissa: 0.01 / 23, "critical-bit": 0.05, exponent: 0.01 / 8 }).map(
      ([model, probability]) => compareRuns(blur, {}, feed, { faults: { model, probability, seed: 1 } }).trials[0],
    );
    for (const { errorRate } of trials) expect(errorRate).toBeCloseTo(0.01, 2);
    expect(trials[0].quality.psnr).toBeGreaterThan(trials[1].quality.psnr);
    expect(trials[1].quality.psnr).toBeGreaterThan(trials[2].quality.psnr);
  });
});
