// Searches a multiplier under uniform inputs and under a network's own operands, and runs the network on both fronts.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Design, type ExploreOptions, explore } from "../../services/library/index.ts";
import { Random } from "../../shared/base/random.ts";
import { drawDigit } from "./digits.ts";
import { type Multiplier, quantised, train } from "./perceptron.ts";

const EXAMPLES = { training: 4000, counted: 500, test: 2000 };
/** Limits on the root of `mse` as shares of the largest product, at which both searches reach about the same areas. */
const LIMITS = { uniform: 0.025, operands: 0.01 };

export interface Contender {
  readonly area: number;
  readonly accuracy: number;
}

/** Through the exported table, as an emulator would use it. */
function multiplierOf(design: Design, bits: number): Multiplier {
  const [file, mask] = [design.lookupTable("npy"), 2 ** bits - 1];
  const table = new Int32Array(Uint8Array.from(file.subarray(-4 * 4 ** bits)).buffer);
  return (activation, weight) => table[((activation & mask) << bits) | (weight & mask)];
}

function histogramOf(run: (multiply: Multiplier) => void, bits: number): string {
  const [size, counts] = [2 ** bits, new Float64Array(4 ** bits)];
  run((activation, weight) => {
    counts[(activation + size / 2) * size + weight + size / 2]++;
    return activation * weight;
  });
  const rows = [...counts].flatMap((count, at) =>
    count > 0 ? `${Math.floor(at / size) - size / 2},${(at % size) - size / 2},${count}\n` : [],
  );
  return `a,b,count\n${rows.join("")}`;
}

/** `at` gives each search's point of least error within a share of the exact multiplier's area. */
export async function compareSearches(bits: number, options: Pick<ExploreOptions, "jobs" | "methods">) {
  const random = new Random(1);
  const [training, test] = [EXAMPLES.training, EXAMPLES.test].map((length) =>
    Array.from({ length }, () => drawDigit(random)),
  );
  const counted = training.slice(0, EXAMPLES.counted);
  const accuracyOn = quantised(train(training, random), counted, bits);
  const folder = mkdtempSync(join(tmpdir(), "axfront-network-"));
  try {
    const histogram = join(folder, "operands.csv");
    writeFileSync(
      histogram,
      histogramOf((multiply) => accuracyOn(counted, multiply), bits),
    );
    const search = (inputs: string, share: number) => {
      const maxError = (share * 4 ** (bits - 1)) ** 2;
      return explore(`gen:mul${bits}s`, { ...options, metric: "mse", maxError, inputs, threads: 1 });
    };
    const [uniform, operands] = [await search("uniform", LIMITS.uniform), await search(histogram, LIMITS.operands)];
    const { area } = uniform.baseline;
    const within = (points: readonly Design[], share: number): Contender | undefined => {
      const design = points.find((point) => point.area <= share * area);
      return design && { area: design.area, accuracy: accuracyOn(test, multiplierOf(design, bits)) };
    };
    return {
      exact: { area, accuracy: accuracyOn(test, multiplierOf(uniform.baseline, bits)) },
      at: (share: number) => ({ uniform: within(uniform.points, share), operands: within(operands.points, share) }),
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
