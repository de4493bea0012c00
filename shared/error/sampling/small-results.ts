// Under `mred`, each halving of the exact result doubles what an error counts, so results too small for any sample can
// outweigh all others: where a difference nears 0, or a sum wraps around. Such inputs are sought out once.
import { Random } from "../../base/random.ts";
import type { Word } from "../../circuit/circuit.ts";
import type { Network } from "../../circuit/network.ts";
import { PAGE_VECTORS, Simulator, simulationSteps } from "../../simulation/simulator.ts";
import { type Page, packInto, type VectorSource, vectorSource } from "../../simulation/vectors.ts";
import { MiterSimulator } from "../counting/error-counter.ts";
import { errorOf } from "../counting/totals.ts";
import type { Reference } from "../metrics.ts";
import { type SignalRows, SmallResultClassifier } from "./small-result-classifier.ts";
import { subsetSimulation } from "./subset-simulation.ts";

/** One element of a row in this many holds these vectors. */
const STRIDE = 4;

/** Inputs with rare, small results, each with the probability that it stands for. */
export class SmallResults {
  /** By the reference's words, which the jobs of a study share. */
  private static readonly known = new WeakMap<readonly Word[], { reference: Reference; found?: SmallResults }>();
  private readonly reference: Reference;
  private readonly classifier: SmallResultClassifier;
  private readonly inputs: SignalRows;
  private readonly weights: Float64Array;

  /** Nothing unless the inputs are uniform, and some word's small results are rare. */
  static of(reference: Reference): SmallResults | undefined {
    const { exact, words, inputs, operands = [] } = reference;
    if (inputs.kind !== "uniform" || exact.inputCount === 0) return undefined;
    const known = SmallResults.known.get(words);
    if (known?.reference.exact === exact && known.reference.operands === reference.operands) return known.found;
    const simulator = new Simulator(exact, { vectors: PAGE_VECTORS });
    vectorSource(inputs, 0).fill(simulator.inputs);
    simulator.run();
    const classifier = new SmallResultClassifier(words, operands, simulator.outputs);
    const found = classifier.rareWords.length > 0 ? new SmallResults(reference, classifier, simulator) : undefined;
    SmallResults.known.set(words, { reference, found });
    return found;
  }

  private constructor(reference: Reference, classifier: SmallResultClassifier, simulator: Simulator) {
    const random = new Random(1);
    const vectors = random.shuffle(subsetSimulation(simulator, simulationSteps(reference.exact), classifier, random));
    const length = Math.max(1, Math.ceil(vectors.length / 32));
    this.reference = reference;
    this.classifier = classifier;
    this.inputs = simulator.inputs.map(() => new Uint32Array(length));
    this.weights = Float64Array.from({ length: 32 * length }, (_, vector) => vectors[vector]?.weight ?? 0);
    packInto(
      this.inputs,
      vectors.map(({ values }) => values),
    );
  }

  /** What these inputs add to a network's `mred`. */
  errorOf(network: Network): number {
    const bench = new MiterSimulator(this.reference, network, { metrics: ["mred"] });
    const totals = bench.run(this.pagesIn(bench.inputs));
    return errorOf(totals, "mred") * totals.weight;
  }

  /** A source whose own vectors stand for the ordinary results, and these for the rest. */
  mixedInto(source: VectorSource): VectorSource {
    const { inputs, weights, classifier } = this;
    let next = 0;
    return {
      fill(rows) {
        const drawn = source.fill(rows);
        const first = next;
        const origin = (at: number) => (first + at / STRIDE) % inputs[0].length;
        const { length } = rows[0];
        const covered = classifier.coveredIn(rows);
        next = origin(length);
        rows.forEach((row, input) => {
          for (let at = 0; at < length; at += STRIDE) row[at] = inputs[input][origin(at)];
        });
        let likelihoods: Float64Array | undefined;
        return (outputs) => {
          if (likelihoods) return likelihoods;
          likelihoods = drawn?.(outputs) ?? new Float64Array(32 * length).fill(1);
          const depths = classifier.depthsOf(outputs, covered);
          for (let vector = 0; vector < likelihoods.length; vector++) {
            const at = vector >> 5;
            if (at % STRIDE > 0) likelihoods[vector] *= depths[vector] > 0 ? 0 : STRIDE / (STRIDE - 1);
            else likelihoods[vector] = STRIDE * weights.length * weights[32 * origin(at) + (vector & 31)];
          }
          return likelihoods;
        };
      },
    };
  }

  private *pagesIn(rows: SignalRows): Generator<Page> {
    for (let first = 0; first < this.weights.length; first += PAGE_VECTORS) {
      const weights = this.weights.subarray(first, first + PAGE_VECTORS);
      const likelihoods = new Float64Array(PAGE_VECTORS);
      likelihoods.set(weights);
      for (const [input, row] of rows.entries())
        row.set(this.inputs[input].subarray(first / 32).subarray(0, row.length));
      yield { count: weights.length, likelihoods: () => likelihoods };
    }
  }
}
