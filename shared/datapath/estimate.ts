// A datapath's error without simulating it: distributions of data and of errors, propagated node by node.
import type { InputDistribution } from "../simulation/distribution.ts";
import { vectorSource } from "../simulation/vectors.ts";
import { constantForm, distributionOf, type Form, freshForm, plus, scaled, times } from "./affine.ts";
import { type CharacterisationOptions, Characteriser, type SignalStats } from "./characterise.ts";
import { byWord, valuesOf } from "./columns.ts";
import { type Covariances, couple } from "./coupling.ts";
import { constantOf, type Datapath, exactValue, type Node, variablesOf } from "./graph.ts";
import {
  type ErrorFigures,
  figuresOf,
  type Histogram,
  histogramOf,
  mapped,
  point,
  productOf,
  shiftedError,
  widened,
} from "./histogram.ts";
import type { Units } from "./operators.ts";

export type Propagation = "interval" | "affine";

export interface EstimatorOptions extends CharacterisationOptions {
  readonly propagation: Propagation;
  readonly inputs: InputDistribution;
}

export interface Estimate {
  /** For each output. */
  readonly errors: readonly Histogram[];
  /** The sum over the units. */
  readonly power: number;
}

/** A node with all that does not depend on the operators. `operands` and `variables` are positions among these. */
interface Stage {
  readonly node: Node;
  readonly operands: readonly number[];
  readonly variables: readonly number[];
  /** Of each variable, where the operation is linear. */
  readonly gains: readonly number[];
  readonly form: Form;
  readonly data: Histogram;
  readonly source?: SignalStats;
}

const NO_ERROR = constantForm(0);

/** Estimates any number of assignments of one datapath. Each operator is characterised when it is first met. */
export class Estimator {
  readonly characteriser: Characteriser;
  private readonly stages: Stage[] = [];
  private readonly outputs: readonly number[];
  private readonly isAffine: boolean;

  constructor({ nodes, inputs, outputs }: Datapath, options: EstimatorOptions) {
    this.characteriser = new Characteriser(options);
    this.isAffine = options.propagation === "affine";
    const positions = new Map(nodes.map((node, position) => [node, position]));
    const positionsOf = (some: readonly Node[]) => some.map((node) => positions.get(node) as number);
    this.outputs = positionsOf(outputs);

    const rows = inputs.flatMap(({ width }) =>
      Array.from({ length: width }, () => new Uint32Array(options.vectors / 32)),
    );
    vectorSource(options.inputs, options.seed + 1).fill(rows);
    const words = byWord(rows, inputs);
    for (const node of nodes) {
      const operands = positionsOf(node.operands);
      const bits = node.op === "input" ? words[inputs.indexOf(node)] : undefined;
      const form = bits
        ? freshForm(histogramOf(valuesOf(bits, node.signed)))
        : this.settled(this.dataOf(node, operands));
      const data = distributionOf(form);
      const source = bits && this.characteriser.statsOf(node, data, this.characteriser.onesOf(bits));
      this.stages.push({
        node,
        operands,
        variables: positionsOf(variablesOf(node)),
        gains: gainsOf(node),
        form,
        data,
        source,
      });
    }
  }

  /** The distribution of each output with exact operators. */
  get data(): Histogram[] {
    return this.outputs.map((position) => this.stages[position].data);
  }

  estimate(units: Units): Estimate {
    const signalStats: SignalStats[] = [];
    const errors: Form[] = [];
    const covariances: Covariances[] = [];
    let power = 0;
    this.stages.forEach((stage, position) => {
      const { node, variables, gains, data, source } = stage;
      errors[position] = NO_ERROR;
      covariances[position] = [];
      if (source) signalStats[position] = source;
      if (variables.length === 0) return;
      const operands = variables.map((variable) => signalStats[variable]);
      const profile = this.characteriser.profileOf(node, units(node), operands);
      signalStats[position] = this.characteriser.resultOf(node, data, profile);
      const coupled = couple(
        profile.coupling,
        variables.map((variable) => covariances[variable]),
        gains,
      );
      covariances[position] = coupled.covariances;
      const own = freshForm(widened(profile.error, coupled.variance));
      errors[position] = this.settled(plus(this.inheritedError(stage, errors), own));
      power += profile.power;
    });
    return { errors: this.outputs.map((position) => distributionOf(errors[position])), power };
  }

  /** Intervals forget at every node where a value came from. */
  private settled(form: Form): Form {
    return this.isAffine ? form : freshForm(distributionOf(form));
  }

  private dataOf(node: Node, operands: readonly number[]): Form {
    if (node.op === "const") return constantForm(node.value);
    const [a, b = a] = operands.map((position) => this.stages[position]);
    const linear = linearResult(node, a.form, b.form);
    if (linear) return linear;
    if (node.op === "shift") return scaled(a.form, 2 ** node.by);
    if (a === b) return freshForm(mapped(a.data, point(0), (value) => exactValue(node, value, value), node));
    return this.isAffine ? times(a.form, b.form) : freshForm(productOf(a.data, b.data));
  }

  /** What an exact operator would make of its operands' errors. */
  private inheritedError({ node, operands: [first, second = first] }: Stage, errors: readonly Form[]): Form {
    const [a, b] = [errors[first], errors[second]];
    const linear = linearResult(node, a, b);
    if (linear) return linear;
    const error = distributionOf(a);
    if (node.op === "shift") return freshForm(shiftedError(error, 2 ** -node.by));
    const { data } = this.stages[first];
    if (first === second) {
      const slope = node.op === "mul" ? 2 * Math.max(-data.least, data.most) + figuresOf(error).wce : 1;
      const most = slope * figuresOf(error).wce;
      const result = (value: number) => exactValue(node, value, value);
      return freshForm(mapped(data, error, (value, by) => result(value + by) - result(value), { least: -most, most }));
    }
    const actual = distributionOf(plus(freshForm(this.stages[second].data), b));
    return plus(freshForm(productOf(data, distributionOf(b))), freshForm(productOf(error, actual)));
  }
}

/** Where an operation is linear, one rule serves data and errors. */
function linearResult(node: Node, a: Form, b: Form): Form | undefined {
  if (node.op === "add" || node.op === "sub") return plus(a, b, node.op === "add" ? 1 : -1);
  if (node.op === "shift") return node.by >= 0 ? scaled(a, 2 ** node.by) : undefined;
  const factor = node.op === "mul" ? constantOf(node) : undefined;
  return factor === undefined ? undefined : scaled(node.operands[0].op === "const" ? b : a, factor);
}

function gainsOf(node: Node): number[] {
  if (node.op === "shift") return [2 ** node.by];
  return variablesOf(node).map((variable) => {
    const [a, b = a] = node.operands.map((operand) => constantForm(Number(operand === variable)));
    return linearResult(node, a, b)?.constant ?? 0;
  });
}

/** As a study measures them: each figure is that of the worst output, but any wrong output counts towards `er`. */
export function overallFigures(datapath: Datapath, errors: readonly Histogram[]): ErrorFigures & { nmed: number } {
  const all = errors.map(figuresOf);
  const worst = (read: (figures: ErrorFigures, output: number) => number) =>
    all.map(read).reduce((largest, value) => (Math.abs(value) > Math.abs(largest) ? value : largest));
  return {
    er: 1 - all.reduce((right, { er }) => right * (1 - er), 1),
    med: worst(({ med }) => med),
    nmed: worst(({ med }, output) => med / (2 ** datapath.outputs[output].width - 1)),
    mse: worst(({ mse }) => mse),
    bias: worst(({ bias }) => bias),
    wce: worst(({ wce }) => wce),
  };
}
