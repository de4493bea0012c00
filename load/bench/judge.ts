// The independent script's verdict on an exported point.

import { join } from "node:path";
import { z } from "zod";
import { sumOf } from "../../shared/base/numbers.ts";
import type { ExportedPoint } from "../../shared/study/export/exported-point.ts";
import { run } from "./command.ts";
import { referencePath, targetPath } from "./reference.ts";

export const JUDGED_METRICS = ["er", "nhd", "med", "nmed", "mred", "wce"] as const;

/** What a point must keep. Files are named from the reference folder. */
export interface Terms {
  readonly circuit: string;
  readonly target: string;
  readonly metric: (typeof JUDGED_METRICS)[number];
  readonly bound: number;
  /** In levels for LUTs, and else as the judge measures delay. */
  readonly maxDelay?: number;
}

const figure = z.number().nullish();
const verdictSchema = z
  .object({ area: figure, delay: figure, luts: figure, depth: figure, widest_lut: figure })
  .and(z.object({ er: figure, nhd: figure, med: figure, nmed: figure, mred: figure, wce: figure }));

/** The judge samples `mred` on only 65,536 vectors, so a figure over the bound is averaged with this many more. */
const SECOND_OPINIONS = 7;
const ROUNDING = 1e-3;

/** The terms as flags of `axfront explore`, after the circuit. */
export const flagsOf = ({ circuit, target, metric, bound }: Terms) => [
  ...[referencePath(circuit), "--target", targetPath(target)],
  ...["--metric", metric, "--max-error", `${bound}`, "--words", "single"],
];

export async function verdictOn(
  { circuit, target, metric }: Terms,
  folder: string,
  point: ExportedPoint,
  batches = 64,
) {
  const library = target === targetPath(target) ? [] : ["--library", targetPath(target)];
  const files = [referencePath("tools/judge.py"), referencePath(circuit), join(folder, point.blif)];
  const { stdout } = await run("python3", [...files, ...library, "--batches", `${metric === "mred" ? 1 : batches}`]);
  const { area, luts, delay, depth, widest_lut: widestLut, ...errors } = verdictSchema.parse(JSON.parse(stdout));
  const [error, size, time] = [errors[metric], area ?? luts, delay ?? depth].map((value) => value ?? Number.NaN);
  return { error, area: size, delay: time, widestLut: widestLut ?? 0 };
}

/** The judge's area and error. Throws if the point breaks the terms, or is not as large as it was reported. */
export async function judged(terms: Terms, folder: string, point: ExportedPoint | undefined) {
  if (!point) throw new Error("there is no point");
  const { target, metric, bound, maxDelay = Number.POSITIVE_INFINITY } = terms;
  const { area, delay, widestLut, error: first } = await verdictOn(terms, folder, point);
  const errors = [first];
  while (metric === "mred" && first > bound && errors.length <= SECOND_OPINIONS) {
    errors.push((await verdictOn(terms, folder, point)).error);
  }
  const error = sumOf(errors) / errors.length;
  const faults = [
    !(error <= bound) && `error ${error} is over the bound`,
    !(Math.abs(area - point.area) < ROUNDING) && `area ${area} was reported as ${point.area}`,
    delay > maxDelay + ROUNDING && `delay ${delay} is over ${maxDelay}`,
    widestLut > Number(target.replace("lut", "")) && "a LUT is too wide",
  ];
  if (faults.some(Boolean)) throw new Error(faults.filter(Boolean).join("; "));
  return { area, error };
}
