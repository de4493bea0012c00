import { bestOf, explore, type Usage } from "./command.ts";
import { flagsOf, judged, verdictOn } from "./judge.ts";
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

export async function runCase(item: Case, seconds: number, seed: number, folder: string): Promise<Result> {
  const depth = item.max_depth === undefined ? [] : ["--max-delay", `${item.max_depth}`];
  const { front, usage } = await explore(folder, [
    ...flagsOf(item),
    ...["--goal", "bound", "--time", `${seconds}s`, "--threads", `${item.threads}`, "--seed", `${seed}`],
    ...(item.holdsDelay ? ["--max-delay", "1.0x"] : depth),
    ...item.flags,
  ]);
  const { baseline } = front;
  const maxDelay = item.holdsDelay && baseline ? (await verdictOn(item, folder, baseline, 1)).delay : item.max_depth;
  const verdict = await judged({ ...item, maxDelay }, folder, bestOf(front));
  return { ...usage, seconds, baselineArea: baseline?.area ?? Number.NaN, ...verdict };
}
