// Ladder plans as rules in volts, without the states that cannot be reached.
import { type Ladder, retrySequence } from "./ladder.ts";
import type { BatchPlan } from "./task-batch.ts";
import type { ChainPlan } from "./task-chain.ts";

/** One of these tasks, if it finds the supply at one of these voltages, tries the ladder's in turn. */
export interface ChainRule {
  readonly tasks: readonly [first: number, last: number];
  readonly supply: readonly number[];
  readonly ladder: readonly number[];
}

/** When this many tasks are left after a round at `failedAt` (null before the first), they all run at `next`. */
export interface BatchRule {
  readonly failedAt: number | null;
  readonly tasks: readonly [least: number, most: number];
  readonly next: number;
}

export function chainRules({ rungs }: Ladder, { phases }: ChainPlan): ChainRule[] {
  const volts = (list: Iterable<number>) => [...list].sort((one, other) => one - other).map((at) => rungs[at].voltage);
  const spans: { from: number; to: number; key: string; rules: Omit<ChainRule, "tasks">[] }[] = [];
  let [supplies, done] = [new Set([rungs.length - 1]), 0];
  for (const { tasks, first, next } of phases) {
    const met = new Set<number>();
    // Reachable sets repeat within as many tasks as there are rungs.
    for (let task = 0; task < Math.min(tasks, rungs.length); task++) {
      for (const supply of supplies) met.add(supply);
      supplies = new Set([...supplies].flatMap((supply) => retrySequence(first[supply], next)));
    }
    const rules = [...new Set([...met].map((supply) => first[supply]))]
      .sort((one, other) => one - other)
      .map((start) => ({
        supply: volts([...met].filter((supply) => first[supply] === start)),
        ladder: volts(retrySequence(start, next)),
      }));
    const [key, last] = [JSON.stringify(rules), spans.at(-1)];
    if (last?.key === key) last.to += tasks;
    else spans.push({ from: done + 1, to: done + tasks, key, rules });
    done += tasks;
  }
  return spans.flatMap(({ from, to, rules }) => rules.map((rule) => ({ tasks: [from, to] as const, ...rule })));
}

export function batchRules({ rungs }: Ladder, { tasks, first, next }: BatchPlan): BatchRule[] {
  const rules: BatchRule[] = [{ failedAt: null, tasks: [tasks, tasks], next: rungs[first].voltage }];
  const reached = new Set([first]);
  rungs.forEach(({ voltage, failure }, rung) => {
    if (!reached.has(rung) || failure === 0) return;
    let least = 1;
    next[rung].forEach((to, index, choices) => {
      if (to === choices[index + 1]) return;
      const most = index === choices.length - 1 ? tasks : index + 1;
      rules.push({ failedAt: voltage, tasks: [least, most], next: rungs[to].voltage });
      reached.add(to);
      least = most + 1;
    });
  });
  return rules;
}
