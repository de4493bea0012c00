import type { Random } from "../base/random.ts";
import { type Clustering, clusterAcyclically, contract, type Hypergraph, OUTSIDE } from "./hypergraph.ts";
import { Bisection, type Capacities } from "./refine.ts";

/** Coarsening stops at about this many nodes. */
const COARSEST = 40;
/** Coarsening ignores nets with more pins, which say little about what belongs together. */
const MAX_RATED_PINS = 32;
const INITIAL_TRIES = 4;

/** Each node's side, 0 or 1, with no net running from side 1 to side 0. */
export function bisect(graph: Hypergraph, capacities: Capacities, random: Random): number[] {
  const tries = [multilevel(graph, capacities, random)];
  // One cluster that straddles the best cut ties whole cones to the wrong side, and refinement cannot undo that.
  if (graph.weights.length > COARSEST) tries.push(fromCones(graph, capacities, 2, random));
  return cheapest(tries).sides;
}

const totalWeight = (graph: Hypergraph) => graph.weights.reduce((sum, weight) => sum + weight, 0);
const cheapest = (tries: readonly Bisection[]) => tries.reduce((best, next) => (next.cost < best.cost ? next : best));

function multilevel(graph: Hypergraph, capacities: Capacities, random: Random): Bisection {
  if (graph.weights.length > COARSEST) {
    const clusterOf = clusterAcyclically(graph, byConnection(graph, (3 * totalWeight(graph)) / COARSEST), random);
    const coarse = contract(graph, clusterOf);
    if (coarse.weights.length < 0.9 * graph.weights.length) {
      const coarseSides = multilevel(coarse, capacities, random).sides;
      const sides = clusterOf.map((cluster) => coarseSides[cluster]);
      return new Bisection(graph, sides, capacities).refine();
    }
  }
  return fromCones(graph, capacities, INITIAL_TRIES, random);
}

function fromCones(graph: Hypergraph, capacities: Capacities, count: number, random: Random): Bisection {
  const fill = totalWeight(graph) / (capacities[0] + capacities[1]);
  const tries = Array.from({ length: count }, (_, attempt) => {
    const side = attempt % 2;
    return new Bisection(graph, growCones(graph, side, fill * capacities[side], random), capacities).refine();
  });
  return cheapest(tries);
}

/** Favours light clusters that share many small nets with the node. */
function byConnection(graph: Hypergraph, maxWeight: number): Clustering {
  const weights = [...graph.weights];
  return {
    rate(node, cluster, clusterOf) {
      if (weights[node] + weights[cluster] > maxWeight) return 0;
      let connection = 1 / MAX_RATED_PINS;
      for (const net of graph.netsOf[node]) {
        const { pins } = graph.nets[net];
        if (pins.length <= MAX_RATED_PINS && pins.some((pin) => clusterOf[pin] === cluster)) {
          connection += 1 / (pins.length - 1);
        }
      }
      return connection / weights[cluster];
    },
    join(node, cluster) {
      weights[cluster] += weights[node];
    },
  };
}

/** Fills side 0 with fan-in cones, or side 1 with fan-out cones, up to a weight. Neither side is left empty. */
function growCones(graph: Hypergraph, side: number, weight: number, random: Random): number[] {
  const sides = graph.weights.map(() => 1 - side);
  const isOpened = sides.map(() => false);
  const stack = random.shuffle(sides.map((_, node) => node));
  let load = 0;
  for (let taken = 0; load < weight && taken < sides.length - 1; ) {
    const node = stack[stack.length - 1];
    if (isOpened[node]) {
      stack.pop();
      if (sides[node] === side) continue;
      sides[node] = side;
      load += graph.weights[node];
      taken++;
      continue;
    }
    isOpened[node] = true;
    for (const net of graph.netsOf[node]) {
      const { driver, pins } = graph.nets[net];
      if (side === 0 && driver !== OUTSIDE && !isOpened[driver]) stack.push(driver);
      if (side === 1 && driver === node) for (const pin of pins) if (!isOpened[pin]) stack.push(pin);
    }
  }
  return sides;
}
