// A numeric metric is that of the worst word. So cores that reach no word in common each have the whole budget.
import { fanoutsOf, type Signal } from "../../../circuit/network.ts";
import type { Scope } from "../../../clocked/scope.ts";
import { isNumeric } from "../../../error/metrics.ts";
import { metricsOf, type Problem } from "../../method.ts";

/** The cores, in groups whose errors can add up. */
export function coreGroups(problem: Problem, scope: Scope): number[][] {
  const cores = [...scope.cores.keys()];
  if (cores.length < 2 || !metricsOf(problem).every(isNumeric)) return [cores];
  const readers = readersIn(problem, scope);
  let groups: { cores: number[]; words: Set<number> }[] = [];
  for (const core of cores) {
    const reached = new Set(scope.sites.flatMap((each, site) => (each === core ? readers.resultsAt[site] : [])));
    for (const signal of reached) for (const reader of readers.of[signal]) reached.add(reader);
    const words = [...problem.words.keys()].filter((word) =>
      problem.words[word].bits.some(
        (bit) => !problem.keptOutputs?.includes(bit) && reached.has(scope.frame.outputs[bit]),
      ),
    );
    const met = groups.filter((group) => words.some((word) => group.words.has(word)));
    const joined = {
      cores: [core, ...met.flatMap((group) => group.cores)],
      words: new Set([...words, ...met.flatMap((group) => [...group.words])]),
    };
    groups = [...groups.filter((group) => !met.includes(group)), joined];
  }
  return groups.map((group) => group.cores);
}

/** What each signal of the frame feeds: gates, the results of cores, and over runs the next cycle's states. */
function readersIn({ exact, runs }: Problem, { frame, sites, cores }: Scope) {
  const readers = fanoutsOf(frame);
  for (let back = 1; back <= (runs?.registers.length ?? 0); back++)
    readers[frame.outputs[exact.outputs.length - back]].push(exact.inputCount - back);
  let [input, output] = [exact.inputCount, exact.outputs.length];
  const resultsAt = sites.map((core): Signal[] => {
    const results = cores[core].exact.outputs.map(() => input++);
    for (let pin = 0; pin < cores[core].exact.inputCount; pin++) readers[frame.outputs[output++]].push(...results);
    return results;
  });
  return { of: readers, resultsAt };
}
