// The independent judge's verdict on an exported point.
import { join } from "node:path";
import { z } from "zod";
import type { ExportedPoint } from "../../shared/study/export/exported-point.ts";
import { projectRoot, requiredReference } from "../reference/paths.ts";
import { builtCommand, run } from "./command.ts";

export const JUDGED_METRICS = ["er", "nhd", "med", "nmed", "mred", "wce"] as const;

/** What a point must keep. Files are named from the reference folder. */
export interface CaseLimits {
  /** A file, or `gen:NAME`. */
  readonly circuit: string;
  readonly target: string;
  readonly metric: (typeof JUDGED_METRICS)[number];
  readonly bound: number;
  /** In levels for LUTs, and else as the judge measures delay. */
  readonly maxDelay?: number;
}

export interface Judgement {
  readonly area: number;
  readonly error: number;
  /** Of a stratified sample. */
  readonly standardError?: number;
  /** Under `wce`: whether the judge proved the bound. If not, `error` is only the largest that it found. */
  readonly isProved?: boolean;
}

const figure = z.number().nullish();
const outputSchema = z.object({
  ...{ area: figure, delay: figure, luts: figure, depth: figure, widest_lut: figure },
  ...{ er: figure, nhd: figure, med: figure, nmed: figure, mred: figure, wce: figure },
  standard_error: figure,
  proved: z.boolean().nullish(),
});

/** Of 65,536 vectors each. */
const BATCHES = { usual: 64, ofExactCircuit: 6 };
/** An error rate's sample has this many wrong vectors at the bound, which makes its standard error 0.5% of it. */
const WRONG_VECTORS = 40_000;
const ROUNDING = 1e-3;

const isGenerated = (circuit: string) => circuit.startsWith("gen:");
const isLut = (target: string) => /^lut\d$/.test(target);

export const targetOf = ({ target }: Pick<CaseLimits, "target">) =>
  isLut(target) ? target : requiredReference(target);

/** The terms as arguments of `axfront explore`. Throws if a file is missing. */
export const flagsOf = ({ circuit, target, metric, bound }: CaseLimits) => [
  isGenerated(circuit) ? circuit : requiredReference(circuit),
  ...["--target", targetOf({ target })],
  ...["--metric", metric, "--max-error", `${bound}`, "--words", "single"],
];

/** The sample follows from the terms alone, so every result under them is measured once, on the same vectors. */
export function sampleFlagsOf({ metric, bound }: CaseLimits): string[] {
  if (bound === 0) return ["--metric", "wce", "--prove", "0", "--batches", `${BATCHES.ofExactCircuit}`];
  if (metric === "wce") return ["--metric", "wce", "--prove", `${BigInt(Math.floor(bound))}`];
  if (metric === "mred") return ["--metric", "mred", "--batches", `${BATCHES.usual}`];
  const needed = metric === "er" || metric === "nhd" ? Math.ceil(WRONG_VECTORS / bound / 2 ** 16) : 0;
  return ["--batches", `${Math.max(BATCHES.usual, needed)}`];
}

async function exactFile(circuit: string, folder: string): Promise<string> {
  if (!isGenerated(circuit)) return requiredReference(circuit);
  const file = join(folder, "generated.blif");
  await run(process.execPath, [builtCommand, "gen", circuit.slice("gen:".length), "--out", file]);
  return file;
}

async function runJudge(
  { circuit, target }: CaseLimits,
  folder: string,
  point: ExportedPoint,
  flags: readonly string[],
) {
  const files = [await exactFile(circuit, folder), join(folder, point.blif)];
  const library = isLut(target) ? [] : ["--library", requiredReference(target)];
  const { stdout } = await run("python3", [join(projectRoot, "load/judge/judge.py"), ...files, ...library, ...flags]);
  const output = outputSchema.parse(JSON.parse(stdout));
  return { ...output, area: output.area ?? output.luts ?? NaN, delay: output.delay ?? output.depth ?? NaN };
}

export async function judgedDelay(terms: CaseLimits, folder: string, point: ExportedPoint): Promise<number> {
  return (await runJudge(terms, folder, point, ["--batches", "1"])).delay;
}

/** Throws if the point breaks the terms, or is not as large as it was reported. */
export async function judged(terms: CaseLimits, folder: string, point: ExportedPoint | undefined): Promise<Judgement> {
  if (!point) throw new Error("there is no point");
  const { target, metric, bound, maxDelay = Number.POSITIVE_INFINITY } = terms;
  const output = await runJudge(terms, folder, point, sampleFlagsOf(terms));
  const { area, delay, proved } = output;
  const error = output[bound === 0 ? "wce" : metric] ?? NaN;
  const standardError = output.standard_error ?? undefined;
  const spread = standardError ? ` (standard error ${standardError.toPrecision(2)})` : "";
  const faults = [
    !(error <= bound) && `error ${error}${spread} is over the bound`,
    error <= bound && proved === false && "SAT found an input whose error is over the bound",
    !(Math.abs(area - point.area) < ROUNDING) && `area ${area} was reported as ${point.area}`,
    delay > maxDelay + ROUNDING && `delay ${delay} is over ${maxDelay}`,
    isLut(target) && (output.widest_lut ?? 0) > Number(target.slice("lut".length)) && "a LUT is too wide",
  ].filter(Boolean);
  if (faults.length > 0) throw new Error(faults.join("; "));
  return { area, error, standardError, isProved: metric === "wce" ? proved === true : undefined };
}
