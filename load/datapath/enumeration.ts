// The true front of a small space of operators, to hold a search against.
import { elaborate } from "../../shared/datapath/elaborate.ts";
import { datapathOf, type Graph, isArithmetic, type NodeSpec } from "../../shared/datapath/graph.ts";
import { EXACT, EXACT_UNITS, unitKey } from "../../shared/datapath/operators.ts";
import { readReference } from "../../shared/error/reference.ts";
import { ErrorEvaluator } from "../../shared/error/sampling/estimate.ts";
import { costsOf } from "../../shared/mapping/costs.ts";
import { mapAll } from "../../shared/mapping/map.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { mapUnits } from "../../shared/methods/datapath/index.ts";
import type { Assignment } from "../../shared/methods/datapath/search.ts";
import { hypervolume } from "../../shared/pareto/hypervolume.ts";

export function smallFilter(factors: readonly number[]): Graph {
  const nodes = factors.flatMap((value, tap): NodeSpec[] => [
    { id: `x${tap}`, op: "input", width: 6 },
    { id: `c${tap}`, op: "const", value },
    { id: tap === 0 ? "s0" : `p${tap}`, op: "mul", in: [`x${tap}`, `c${tap}`] },
  ]);
  for (let tap = 1; tap < factors.length; tap++)
    nodes.push({ id: `s${tap}`, op: "add", in: [`s${tap - 1}`, `p${tap}`] });
  return { name: "filter", feed: "slide", rows: 1, nodes, outputs: [`s${factors.length - 1}`] };
}

/** Maps and simulates every assignment. `shareOf` gives some of them their share of the hypervolume of all. */
export async function enumerateSpace(graph: Graph, operators: readonly string[], maxMed: number) {
  const datapath = datapathOf(graph);
  const nodes = datapath.nodes.filter(isArithmetic);
  let assignments: Assignment[] = [{}];
  for (const { id, op } of nodes) {
    const menu = [EXACT, ...operators.filter((name) => name.startsWith("mul") === (op === "mul"))];
    assignments = assignments.flatMap((others) => menu.map((name) => ({ ...others, [id]: name })));
  }
  const { reference } = readReference(elaborate(datapath, EXACT_UNITS));
  const evaluator = new ErrorEvaluator(reference, { vectors: 2 ** 18, seed: 1 });
  const target = await loadTarget(undefined);
  // The search's own units, because ABC's result varies by some percent with the structure that it starts from.
  const units = await mapUnits(datapath, { operators: [...operators], stored: {} }, target);
  const designs = assignments.map((assignment) => {
    const { network } = elaborate(datapath, (node) => units[unitKey(node, assignment[node.id])]);
    return { assignment, network, med: evaluator.estimate(network, "med") };
  });
  const within = designs.filter(({ med }) => med <= maxMed);
  const mapped = await mapAll(
    within.map(({ network }) => network),
    target,
  );
  const keyOf = (assignment: Assignment) => nodes.map(({ id }) => assignment[id] ?? EXACT).join();
  const vectors = new Map(
    within.map(({ assignment, med }, at) => [
      keyOf(assignment),
      [med, costsOf(mapped[at], target, reference.inputs).power],
    ]),
  );
  // The corner is the limit and the exact design's power, so only savings count.
  const corner = [maxMed, vectors.get(keyOf({}))?.[1] ?? 0];
  const whole = hypervolume([...vectors.values()], corner);
  const shareOf = (some: readonly Assignment[]) =>
    hypervolume(
      some.map((assignment) => vectors.get(keyOf(assignment)) ?? corner),
      corner,
    ) / whole;
  return { size: designs.length, within: within.length, shareOf };
}
