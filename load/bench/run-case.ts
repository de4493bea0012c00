import { bestOf, explore, type Usage } from "./command.ts";
import { flagsOf, type Judgement, judged, judgedDelay } from "./judge.ts";
import type { Case } from "./suites.ts";

export interface CaseResult extends Usage, Judgement {
  readonly seconds: number;
  readonly baselineArea: number;
}

/** Why a case does not count. */
export interface CaseFailure {
  readonly failure: string;
}

/** The last line that the command or the judge wrote. */
export function failureOf(error: Error): CaseFailure {
  return { failure: (error.message.trim().split("\n").at(-1) ?? "").replace(/^error: /, "") };
}

export async function runCase(item: Case, seconds: number, seed: number, folder: string): Promise<CaseResult> {
  const depth = item.max_depth === undefined ? [] : ["--max-delay", `${item.max_depth}`];
  const { front, usage } = await explore(folder, [
    ...flagsOf(item),
    ...["--goal", "bound", "--time", `${seconds}s`, "--threads", `${item.threads}`, "--seed", `${seed}`],
    ...(item.holdsDelay ? ["--max-delay", "1.0x"] : depth),
    ...item.flags,
  ]);
  const { baseline } = front;
  const maxDelay = item.holdsDelay && baseline ? await judgedDelay(item, folder, baseline) : item.max_depth;
  const verdict = await judged({ ...item, maxDelay }, folder, bestOf(front));
  return { ...usage, seconds, baselineArea: baseline?.area ?? Number.NaN, ...verdict };
}
