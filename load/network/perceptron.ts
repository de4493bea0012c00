// A perceptron with one hidden layer: trained in floating point, then run on whole numbers with any multiplier.
import type { Random } from "../../shared/base/random.ts";
import { CLASSES, type Example, PIXELS } from "./digits.ts";

const HIDDEN = 48;
const EPOCHS = 8;
const LEARNING_RATE = 0.04;

interface Layer {
  /** A row for each neuron. */
  readonly weights: readonly Float64Array[];
  readonly biases: Float64Array;
}

export type Multiplier = (activation: number, weight: number) => number;

const exactly: Multiplier = (activation, weight) => activation * weight;
const rectified = (sums: Float64Array) => sums.map((sum) => Math.max(0, sum));
const largest = (rows: readonly Float64Array[]) => Math.max(...rows.map((row) => Math.max(...row.map(Math.abs))));

function sumsOf({ weights, biases }: Layer, inputs: Float64Array, multiply = exactly): Float64Array {
  return biases.map((bias, neuron) => {
    let sum = bias;
    for (let at = 0; at < inputs.length; at++) sum += multiply(inputs[at], weights[neuron][at]);
    return sum;
  });
}

/** One step down the gradient. Returns the gradient at the layer's inputs. */
function descend({ weights, biases }: Layer, inputs: Float64Array, gradient: Float64Array, rate: number) {
  const earlier = new Float64Array(inputs.length);
  for (const [neuron, slope] of gradient.entries()) {
    if (slope === 0) continue;
    const row = weights[neuron];
    for (let at = 0; at < inputs.length; at++) {
      earlier[at] += slope * row[at];
      row[at] -= rate * slope * inputs[at];
    }
    biases[neuron] -= rate * slope;
  }
  return earlier;
}

/** By stochastic gradient descent on the cross-entropy. */
export function train(examples: readonly Example[], random: Random): readonly [Layer, Layer] {
  const layerOf = (inputs: number, neurons: number): Layer => {
    const drawn = () => (2 * random.float() - 1) * Math.sqrt(6 / inputs);
    const weights = Array.from({ length: neurons }, () => Float64Array.from({ length: inputs }, drawn));
    return { weights, biases: new Float64Array(neurons) };
  };
  const [first, second] = [layerOf(PIXELS, HIDDEN), layerOf(HIDDEN, CLASSES)];
  for (let epoch = 0; epoch < EPOCHS; epoch++) {
    const rate = LEARNING_RATE * (1 - epoch / EPOCHS);
    for (const { pixels, label } of examples) {
      const hidden = rectified(sumsOf(first, pixels));
      const scores = sumsOf(second, hidden);
      const top = Math.max(...scores);
      const odds = scores.map((score) => Math.exp(score - top));
      const total = odds.reduce((sum, each) => sum + each);
      const slopes = odds.map((each, digit) => each / total - Number(digit === label));
      const atHidden = descend(second, hidden, slopes, rate).map((slope, at) => (hidden[at] > 0 ? slope : 0));
      descend(first, pixels, atHidden, rate);
    }
  }
  return [first, second];
}

/** Symmetric quantisation with one scale for each layer. Only the products are approximated; sums are exact. */
export function quantised([first, second]: readonly [Layer, Layer], calibration: readonly Example[], bits: number) {
  const most = 2 ** (bits - 1) - 1;
  const whole = ({ weights, biases }: Layer, inputStep: number) => {
    const step = largest(weights) / most;
    const rounded = weights.map((row) => row.map((weight) => Math.round(weight / step)));
    return {
      weights: rounded,
      biases: biases.map((bias) => Math.round(bias / step / inputStep)),
      unit: step * inputStep,
    };
  };
  const hiddenStep = largest(calibration.map(({ pixels }) => rectified(sumsOf(first, pixels)))) / most;
  const [lower, upper] = [whole(first, 1 / most), whole(second, hiddenStep)];
  const classify = (pixels: Float64Array, multiply: Multiplier) => {
    const sums = sumsOf(
      lower,
      pixels.map((pixel) => Math.round(pixel * most)),
      multiply,
    );
    const hidden = rectified(sums).map((sum) => Math.min(most, Math.round((sum * lower.unit) / hiddenStep)));
    const scores = sumsOf(upper, hidden, multiply);
    return scores.indexOf(Math.max(...scores));
  };
  /** The share of the examples that it gets right. */
  return (examples: readonly Example[], multiply = exactly) =>
    examples.filter(({ pixels, label }) => classify(pixels, multiply) === label).length / examples.length;
}
