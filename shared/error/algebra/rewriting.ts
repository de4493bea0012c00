// Backward rewriting: a word starts as the weighted sum of its bits, and gates are substituted from the outputs down.
// In an adder tree the nonlinear terms of each sum cancel those of its carry, so the polynomial stays small.
import { largestInteger } from "../../base/numbers.ts";
import type { Network, Signal } from "../../circuit/network.ts";
import { signalCount } from "../../circuit/network.ts";
import { complement } from "../../circuit/truth-table.ts";
import { type ProverLimit, ProverLimitReached } from "../exact/prover-limit.ts";
import { Implications } from "./implications.ts";
import {
  gateTerms,
  MAX_VARIABLES,
  type Monomial,
  magnitudeOf,
  monomialOf,
  Polynomial,
  productOf,
  type Terms,
} from "./polynomial.ts";

const PRODUCTS_PER_WORK = 1000;
const WORK_PER_GATE = 0.005;
/** Beyond this many terms, and one more for each gate, the polynomial is taken to have blown up. */
const MAX_TERMS = 4000;

export interface RewritingParams {
  /** For each output. */
  readonly weights: readonly bigint[];
  /** The result holds modulo 2^width. */
  readonly width: number;
  /**
   * Where approximate logic leaves products that never cancel, the lightest stay as they are, over inner signals.
   * That happens when every substitution would add over `maxGrowth` terms, and only up to `maxWeight`.
   */
  readonly residue?: { readonly maxGrowth: number; readonly maxWeight: bigint };
}

/**
 * The weighted sum of a simplified network's outputs. A variable below `inputCount` is that input, and any other is
 * that signal or its complement. Throws `ProverLimitReached`.
 */
export function rewrite(network: Network, params: RewritingParams, limit: ProverLimit): Polynomial {
  if (signalCount(network) > MAX_VARIABLES) throw new ProverLimitReached();
  limit.spend(WORK_PER_GATE * network.gates.length);
  return new Rewriting(network, params, limit).run();
}

class Rewriting {
  private readonly network: Network;
  private readonly params: RewritingParams;
  private readonly limit: ProverLimit;
  private readonly implications: Implications;
  private readonly polynomial: Polynomial;
  private readonly residue: Polynomial;
  private readonly readersLeft: Int32Array;
  /** The gates whose readers are all substituted, with the terms that each would add, where that is known. */
  private readonly ready = new Map<Signal, number | undefined>();
  private readonly definitions = new Map<Signal, Terms>();

  constructor(network: Network, params: RewritingParams, limit: ProverLimit) {
    this.network = network;
    this.params = params;
    this.limit = limit;
    this.implications = new Implications(network, limit);
    this.polynomial = new Polynomial(params.width);
    this.residue = new Polynomial(params.width);
    this.readersLeft = new Int32Array(signalCount(network));
    for (const gate of network.gates) for (const fanin of gate.fanins) this.readersLeft[fanin]++;
    network.outputs.forEach((signal, output) => {
      const weight = params.weights[output];
      const isInverted = this.implications.inverted[signal] === 1;
      if (isInverted) this.polynomial.add("", weight);
      this.polynomial.add(monomialOf(signal), isInverted ? -weight : weight);
      if (signal >= network.inputCount && this.readersLeft[signal] === 0) this.ready.set(signal, undefined);
    });
  }

  run(): Polynomial {
    const { polynomial } = this;
    const { residue } = this.params;
    while (this.ready.size > 0) {
      const { signal, growth } = this.cheapest();
      if (growth > 0 && this.dropVanishing(signal)) continue;
      if (residue && growth > residue.maxGrowth && this.keepLightest(residue.maxWeight)) continue;
      this.substitute(signal);
      if (polynomial.terms.size > MAX_TERMS + this.network.gates.length) throw new ProverLimitReached();
    }
    for (const [monomial, coefficient] of this.residue.terms) polynomial.add(monomial, coefficient);
    return polynomial;
  }

  private cheapest(): { signal: Signal; growth: number } {
    let best = { signal: 0, growth: Number.POSITIVE_INFINITY };
    for (const [signal, known] of this.ready) {
      const growth = known ?? this.growthOf(signal);
      if (known === undefined) this.ready.set(signal, growth);
      if (growth < best.growth || (growth === best.growth && signal > best.signal)) best = { signal, growth };
    }
    return best;
  }

  private growthOf(signal: Signal): number {
    const { polynomial } = this;
    const monomials = polynomial.monomialsWith(signal);
    // A gate that is in no product waits for no cancellation, so it can go at any time.
    if (monomials.size <= Number(monomials.has(monomialOf(signal)))) return -1;
    let growth = -monomials.size;
    for (const [monomial, coefficient] of this.expansionOf(signal)) {
      growth += Number(polynomial.sumWith(monomial, coefficient) !== 0n) - Number(polynomial.terms.has(monomial));
    }
    return growth;
  }

  private dropVanishing(signal: Signal): boolean {
    const monomials = [...this.polynomial.monomialsWith(signal)];
    const vanishing = monomials.filter((monomial) => this.implications.vanishes(monomial));
    for (const monomial of vanishing) this.take(monomial);
    return vanishing.length > 0;
  }

  /** Moves to the residue the products of the ready gate whose heaviest product is the lightest. */
  private keepLightest(maxWeight: bigint): boolean {
    const { polynomial } = this;
    let lightest = { products: [] as Monomial[], weight: maxWeight };
    for (const signal of this.ready.keys()) {
      const products = [...polynomial.monomialsWith(signal)].filter((monomial) => monomial.length > 1);
      const weights = products.map((monomial) => magnitudeOf(polynomial.terms.get(monomial) ?? 0n));
      const weight = largestInteger(weights);
      if (weight <= lightest.weight) lightest = { products, weight };
    }
    for (const monomial of lightest.products) this.residue.add(monomial, this.take(monomial));
    return lightest.products.length > 0;
  }

  private substitute(signal: Signal): void {
    const { polynomial, network } = this;
    const expansion = this.expansionOf(signal);
    this.ready.delete(signal);
    this.definitions.delete(signal);
    for (const monomial of polynomial.monomialsWith(signal)) this.take(monomial);
    for (const [monomial, coefficient] of expansion) polynomial.add(monomial, coefficient);
    for (const fanin of network.gates[signal - network.inputCount].fanins) {
      if (--this.readersLeft[fanin] === 0 && fanin >= network.inputCount) this.ready.set(fanin, undefined);
    }
  }

  /** What the terms with this gate become. */
  private expansionOf(signal: Signal): Map<Monomial, bigint> {
    const { polynomial } = this;
    const definition = this.definitionOf(signal);
    const monomials = polynomial.monomialsWith(signal);
    this.limit.spend((1 + monomials.size * definition.size) / PRODUCTS_PER_WORK);
    const expansion = new Map<Monomial, bigint>();
    for (const monomial of monomials) {
      const coefficient = polynomial.terms.get(monomial) ?? 0n;
      const rest = monomial.replace(monomialOf(signal), "");
      for (const [factor, weight] of definition) {
        const product = this.implications.reduce(productOf(rest, factor), factor);
        if (product !== undefined) expansion.set(product, (expansion.get(product) ?? 0n) + coefficient * weight);
      }
    }
    return expansion;
  }

  private definitionOf(signal: Signal): Terms {
    let terms = this.definitions.get(signal);
    if (!terms) {
      const { inverted } = this.implications;
      const { fanins, table } = this.network.gates[signal - this.network.inputCount];
      const invertedPins = fanins.reduce((mask, fanin, pin) => mask | (inverted[fanin] << pin), 0);
      terms = gateTerms(fanins, inverted[signal] ? complement(table, fanins.length) : table, invertedPins);
      this.definitions.set(signal, terms);
    }
    return terms;
  }

  /** Removes a term, which outdates the growth of its gates. */
  private take(monomial: Monomial): bigint {
    for (let at = 0; at < monomial.length; at++) {
      if (this.ready.has(monomial.charCodeAt(at))) this.ready.set(monomial.charCodeAt(at), undefined);
    }
    return this.polynomial.remove(monomial);
  }
}
