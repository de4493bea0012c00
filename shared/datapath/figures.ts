// A datapath's error, estimated and simulated, in one form.
import { measureErrors } from "../error/measure.ts";
import type { Reference } from "../error/metrics.ts";
import type { InputDistribution } from "../simulation/distribution.ts";
import { wireUnits } from "./elaborate.ts";
import { Estimator, overallFigures, type Propagation } from "./estimate.ts";
import type { Datapath } from "./graph.ts";
import { deviationOf, figuresOf, meanOf } from "./histogram.ts";
import type { Units } from "./operators.ts";

/** Enough for errors that strike one operation in ten thousand. */
export const CHARACTERISING_VECTORS = 2 ** 18;
export const SIMULATED_VECTORS = 2 ** 20;
/** Large graphs get a sixteenth of them. */
const MANY_NODES = 500;

export function estimateBothWays(datapath: Datapath, units: Units, inputs: InputDistribution, seed: number) {
  const vectors = CHARACTERISING_VECTORS / (datapath.nodes.length > MANY_NODES ? 16 : 1);
  const by = (propagation: Propagation) => {
    const estimator = new Estimator(datapath, { propagation, inputs, vectors, seed });
    const { errors } = estimator.estimate(units);
    const outputs = estimator.data.map((data, output) => ({
      name: datapath.outputs[output].id,
      ...figuresOf(errors[output]),
      data: { mean: meanOf(data), deviation: deviationOf(data), ...data },
      error: errors[output],
    }));
    return { ...overallFigures(datapath, errors), outputs };
  };
  return { interval: by("interval"), affine: by("affine") };
}

export function simulatedFigures(datapath: Datapath, units: Units, reference: Reference, seed: number) {
  const { findings, vectors } = measureErrors(reference, wireUnits(datapath, units), {
    vectors: SIMULATED_VECTORS,
    seed,
  });
  const { er, med, nmed, mse, bias, wce } = findings;
  return { er: er.value, med: med.value, nmed: nmed.value, mse: mse.value, bias: bias.value, wce: wce.value, vectors };
}
