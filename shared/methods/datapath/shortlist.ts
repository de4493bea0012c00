// From the estimate's best assignments, by bit-true simulation, to the few that are worth mapping and certifying.

import { contentHash } from "../../base/hash.ts";
import { wireUnits } from "../../datapath/elaborate.ts";
import type { Datapath } from "../../datapath/graph.ts";
import { ErrorEvaluator } from "../../error/sampling/estimate.ts";
import { frontOf } from "../../pareto/front.ts";
import { thinned } from "../../pareto/select.ts";
import { errorBudgetsOf, errorBudgetUsed, errorsOf } from "../finish.ts";
import type { JobContext } from "../method.ts";
import type { AssignmentSearch, Candidate } from "./search.ts";
import { TUNING } from "./tuning.ts";

const objectives = ({ error, power }: Candidate) => [error, power];

/** Up to `count` items: those that `pick` takes from their front, then from the front of the rest, and so on. */
function byParetoRank<Item extends Candidate>(
  items: readonly Item[],
  count: number,
  pick: (front: Item[], room: number) => Item[],
) {
  const picked: Item[] = [];
  for (let rest = items; rest.length > 0 && picked.length < count; ) {
    const front = frontOf(rest, objectives);
    picked.push(...pick(front, count - picked.length));
    rest = rest.filter((item) => !front.includes(item));
  }
  return picked;
}

/** `tried` holds the digests of those that earlier jobs chose or refused. */
export function shortlist(
  { problem, random }: JobContext,
  datapath: Datapath,
  search: AssignmentSearch,
  tried: ReadonlySet<string>,
  count: number,
) {
  const digestOf = ({ genes }: Candidate) => contentHash(genes.join()).slice(0, 10);
  const isNew = (candidate: Candidate) => !tried.has(digestOf(candidate));
  const limits = errorBudgetsOf(problem, problem.exact);
  const evaluator = new ErrorEvaluator(problem, { vectors: TUNING.search.simulated.vectors, seed: random.seed() });
  const promising = byParetoRank(search.candidates, TUNING.search.simulated.candidates, (front, room) =>
    thinned(front.filter(isNew), objectives, room, [front[0], random.pick(front)]),
  );
  // Tried ones on the front take part too, since they show where it has gaps.
  const earlier = frontOf(search.candidates, objectives).filter((candidate) => !isNew(candidate));
  // From here on, an error is a share of the limit.
  const simulated = [...promising, ...thinned(earlier, objectives, TUNING.search.simulated.earlier, [])].map(
    (candidate) => {
      const network = wireUnits(datapath, search.unitsOf(candidate.genes));
      const error = errorBudgetUsed(errorsOf(network, evaluator, limits), limits);
      return { ...candidate, digest: digestOf(candidate), network, error };
    },
  );
  const within = simulated.filter(({ error }) => error <= 1);
  const chosen = byParetoRank(within, count, (front, room) => {
    const fresh = front.filter(isNew);
    if (problem.goal === "bound" || fresh.length === 0) return fresh.slice(-room);
    const known = front.filter((candidate) => !isNew(candidate));
    // The cheapest, where there is room or luck. A random one makes jobs that run side by side differ.
    const first = [...(room > 1 || random.chance(0.5) ? front.slice(-1) : []), random.pick(fresh)];
    return thinned(front, objectives, known.length + room, [...known, ...first]).filter(isNew);
  });
  return { chosen, refused: simulated.filter((candidate) => candidate.error > 1 && isNew(candidate)) };
}
