// Bounds a polynomial by variable elimination, which is exact where few variables interact at once. The errors of a
// truncated adder tree are of that kind: their heavy terms lie in a narrow band of the partial products.
import type { Signal } from "../../circuit/network.ts";
import type { ProverLimit } from "../exact/prover-limit.ts";
import { type Interval, intervalOf, magnitudeOf, type Terms, variablesOf } from "./polynomial.ts";

/** Sums of so many bits are exact in doubles. */
const EXACT_BITS = 50;
const MAX_GROUPS = 4;
const ENTRIES_PER_WORK = 200_000;
const EDGES_PER_WORK = 20_000;

interface Term {
  readonly scope: readonly Signal[];
  readonly coefficient: bigint;
}

/** A value for each assignment of its scope, the first variable least significant. */
interface Factor {
  readonly scope: readonly Signal[];
  readonly table: Float64Array;
}

/**
 * Holds for all values of the variables. The heaviest terms that can be eliminated with at most `width` neighbours a
 * variable are bounded together, then the heaviest of the rest, and so on.
 */
export function boundByElimination(terms: Terms, width: number, budget: ProverLimit): Interval {
  const signs = new Set([...terms].flatMap(([monomial, weight]) => (monomial && weight !== 0n ? [weight > 0n] : [])));
  // Terms of one sign reach their extremes together.
  if (signs.size < 2) return intervalOf(terms);
  const rest = [...terms]
    .filter(([monomial]) => monomial.length <= width)
    .sort(([, left], [, right]) => Number(magnitudeOf(right) - magnitudeOf(left)))
    .map(([monomial, coefficient]) => ({ scope: variablesOf(monomial), coefficient, monomial }));
  const alone = new Map(terms);
  let [least, most] = [0n, 0n];
  for (let groups = 0; groups < MAX_GROUPS && rest.length > 0; groups++) {
    const { count, order } = longestPrefix(rest, width, budget);
    const group = rest.splice(0, count);
    const negated = group.map((term) => ({ ...term, coefficient: -term.coefficient }));
    most += maximumOf(group, order, budget);
    least -= maximumOf(negated, order, budget);
    for (const { monomial } of group) alone.delete(monomial);
  }
  const others = intervalOf(alone);
  return { least: least + others.least, most: most + others.most };
}

function longestPrefix(terms: readonly Term[], width: number, budget: ProverLimit) {
  let found = { count: 0, order: [] as Signal[] };
  for (
    let [count, beyond] = [terms.length, terms.length + 1];
    count > found.count;
    count = (found.count + beyond) >> 1
  ) {
    const order = eliminationOrder(terms.slice(0, count), width, budget);
    if (order) found = { count, order };
    else beyond = count;
  }
  return found;
}

/** Always the variable with the fewest neighbours. Nothing if that has more than `width`. */
function eliminationOrder(terms: readonly Term[], width: number, budget: ProverLimit): Signal[] | undefined {
  const neighbours = new Map<Signal, Set<Signal>>();
  const join = (clique: readonly Signal[]) => {
    budget.spend(clique.length ** 2 / EDGES_PER_WORK);
    for (const variable of clique) {
      const adjacent = neighbours.get(variable) ?? new Set();
      for (const other of clique) if (other !== variable) adjacent.add(other);
      neighbours.set(variable, adjacent);
    }
  };
  for (const { scope } of terms) join(scope);
  const order: Signal[] = [];
  while (neighbours.size > 0) {
    let [next, fewest] = [-1, width + 1];
    for (const [variable, { size }] of neighbours) if (size < fewest) [next, fewest] = [variable, size];
    const clique = neighbours.get(next);
    if (!clique) return undefined;
    neighbours.delete(next);
    for (const variable of clique) neighbours.get(variable)?.delete(next);
    join([...clique]);
    order.push(next);
  }
  return order;
}

/** Coefficients too long for doubles are rounded up. */
function maximumOf(terms: readonly Term[], order: readonly Signal[], budget: ProverLimit): bigint {
  const total = terms.reduce((sum, { coefficient }) => sum + magnitudeOf(coefficient), 0n);
  const shift = BigInt(Math.max(0, total.toString(2).length - EXACT_BITS));
  let factors = terms.map(({ scope, coefficient }): Factor => {
    const table = new Float64Array(2 ** scope.length);
    table[table.length - 1] = -Number(-coefficient >> shift);
    return { scope, table };
  });
  for (const variable of order) {
    const bucket = factors.filter(({ scope }) => scope.includes(variable));
    factors = factors.filter(({ scope }) => !scope.includes(variable));
    factors.push(maximisedOver(variable, bucket, budget));
  }
  return BigInt(factors.reduce((sum, { table }) => sum + table[0], 0)) << shift;
}

function maximisedOver(variable: Signal, bucket: readonly Factor[], budget: ProverLimit): Factor {
  const scope = [...new Set([variable, ...bucket.flatMap((factor) => factor.scope)])];
  const sums = new Float64Array(2 ** scope.length);
  const places = new Int32Array(sums.length);
  budget.spend((sums.length * bucket.length) / ENTRIES_PER_WORK);
  for (const factor of bucket) {
    scope.forEach((member, bit) => {
      const stride = factor.scope.includes(member) ? 1 << factor.scope.indexOf(member) : 0;
      for (let entry = 0; entry < 1 << bit; entry++) places[entry + (1 << bit)] = places[entry] + stride;
    });
    for (let entry = 0; entry < sums.length; entry++) sums[entry] += factor.table[places[entry]];
  }
  const table = new Float64Array(sums.length / 2).map((_, entry) => Math.max(sums[2 * entry], sums[2 * entry + 1]));
  return { scope: scope.slice(1), table };
}
