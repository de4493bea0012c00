import { join } from "node:path";
import { z } from "zod";
import { explore, run, type Usage } from "./command.ts";
import { referencePath, targetPath } from "./reference.ts";
import type { Case } from "./suites.ts";

export interface Result extends Usage {
  readonly seconds: number;
  readonly baselineArea: number;
  /** These two are the judge's. */
  readonly area: number;
  readonly error: number;
}

/** Why a case does not count. */
export interface Failure {
  readonly failure: string;
}

/** The last line that the command or the judge wrote. */
export function failureOf(error: Error): Failure {
  return { failure: (error.message.trim().split("\n").at(-1) ?? "").replace(/^error: /, "") };
}

const figure = z.number().nullish();
const verdictSchema = z
  .object({ exhaustive: z.boolean(), area: figure, luts: figure, depth: figure, widest_lut: figure })
  .and(z.object({ er: figure, nhd: figure, med: figure, nmed: figure, mred: figure }));

/** The judge samples `mred` on only 65,536 vectors, so a figure over the bound is averaged with this many more. */
const SECOND_OPINIONS = 7;

export async function runCase(item: Case, seconds: number, seed: number, folder: string): Promise<Result> {
  const { circuit, target, metric, bound, threads } = item;
  const { front, usage } = await explore(folder, [
    ...[referencePath(circuit), "--target", targetPath(target), "--metric", metric, "--max-error", `${bound}`],
    ...["--goal", "bound", "--words", "single", "--time", `${seconds}s`, "--threads", `${threads}`],
    ...["--seed", `${seed}`, ...item.flags],
  ]);
  const verdict = await judge(item, folder);
  const errors = [verdict[metric] ?? Number.NaN];
  while (metric === "mred" && errors[0] > bound && errors.length <= SECOND_OPINIONS) {
    errors.push((await judge(item, folder)).mred ?? Number.NaN);
  }
  const error = errors.reduce((sum, each) => sum + each) / errors.length;
  const area = verdict.area ?? verdict.luts ?? Number.NaN;
  const best = front.points.find((point) => point.id === front.best);
  const faults = [
    !(error <= bound) && `error ${error} is over the bound`,
    !(Math.abs(area - (best?.area ?? Number.NaN)) < 1e-3) && `area ${area} was reported as ${best?.area}`,
    (verdict.depth ?? 0) > (item.max_depth ?? Number.POSITIVE_INFINITY) && `depth ${verdict.depth} is over the limit`,
    (verdict.widest_lut ?? 0) > Number(target.replace("lut", "")) && "a LUT is too wide",
  ];
  if (faults.some(Boolean)) throw new Error(faults.filter(Boolean).join("; "));
  return { ...usage, seconds, baselineArea: front.baseline?.area ?? Number.NaN, area, error };
}

async function judge({ circuit, target, metric }: Case, folder: string) {
  const library = target === targetPath(target) ? [] : ["--library", targetPath(target)];
  const batches = metric === "mred" ? ["--batches", "1"] : [];
  const files = [referencePath("tools/judge.py"), referencePath(circuit), join(folder, "best.blif")];
  return verdictSchema.parse(JSON.parse((await run("python3", [...files, ...library, ...batches])).stdout));
}
