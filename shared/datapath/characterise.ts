// What one operator does to operands of a given distribution, found once by simulating it alone.

import { clamp } from "../base/numbers.ts";
import { Random } from "../base/random.ts";
import type { Target } from "../circuit/cell-library.ts";
import { type Network, signalCount } from "../circuit/network.ts";
import { powerOf } from "../mapping/power.ts";
import { Simulator } from "../simulation/simulator.ts";
import { countOnes } from "../simulation/vectors.ts";
import { rowsOf, valuesOf } from "./columns.ts";
import { type Coupling, couplingOf } from "./coupling.ts";
import { exactValue, isArithmetic, type Node, variablesOf } from "./graph.ts";
import { deviationOf, drawFrom, type Histogram, histogramOf, meanOf, point } from "./histogram.ts";

/**
 * A signal's statistics, as the next operator sees them. Its magnitude follows its exact distribution. Each low bit has
 * its own probability of a 1, because approximate operators skew them: after a truncation, truncating again adds no
 * error.
 */
export interface SignalStats {
  readonly data: Histogram;
  /** Equal for distributions that are nearly the same. */
  readonly shape: string;
  /** For each low bit, in steps. */
  readonly ones: readonly number[];
}

export interface Profile {
  readonly error: Histogram;
  readonly coupling: Coupling;
  /** The chance of a 1 in each bit of the result. */
  readonly ones: readonly number[];
  /** 0 unless a target was given. */
  readonly power: number;
}

export interface CharacterisationOptions {
  /** For each operator, a power of four from 1,024 up. */
  readonly vectors: number;
  readonly seed: number;
  /** The units are mapped to it, and their power is wanted. */
  readonly target?: Target;
}

function memoised<Key, Value>(cache: Map<Key, Value>, key: Key, make: () => Value): Value {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}

/** Nothing if there is no error. */
function errorsOf(node: Node, variables: readonly Uint32Array[][], result: readonly Uint32Array[]) {
  const errors = valuesOf(result, node.signed);
  const [a, b] = node.operands.map((operand) =>
    operand.op === "const"
      ? new Float64Array(errors.length).fill(operand.value)
      : valuesOf(variables[variablesOf(node).indexOf(operand)], operand.signed),
  );
  let isWrong = false;
  for (let vector = 0; vector < errors.length; vector++) {
    const exact = exactValue(node, a[vector], b[vector]);
    // Drawn bits can make a value that no real operand has, whose result would not fit the node.
    errors[vector] = exact < node.least || exact > node.most ? 0 : errors[vector] - exact;
    isWrong ||= errors[vector] !== 0;
  }
  return isWrong ? errors : undefined;
}

export class Characteriser {
  /** The simulations so far. */
  runs = 0;
  private readonly options: CharacterisationOptions;
  private readonly random: Random;
  /** Chances are rounded to several standard errors, so that similar statistics share their profiles. */
  private readonly steps: number;
  private readonly signalStats = new Map<string, SignalStats>();
  private readonly results = new Map<Profile, Map<Node, SignalStats>>();
  private readonly rows = new Map<string, Uint32Array[]>();
  private readonly profiles = new Map<Network, Map<SignalStats, Map<SignalStats, Profile>>>();

  constructor(options: CharacterisationOptions) {
    this.options = options;
    this.random = new Random(options.seed);
    this.steps = Math.sqrt(options.vectors) / 8;
  }

  onesOf(rows: readonly Uint32Array[]): number[] {
    return rows.map((row) => countOnes(row) / this.options.vectors);
  }

  /** Similar statistics are one object. */
  statsOf(node: Node, data: Histogram, chances: readonly number[]): SignalStats {
    const deviation = deviationOf(data) + 1;
    const shape = [
      node.width,
      node.signed,
      Math.round((8 * meanOf(data)) / deviation),
      Math.round(8 * Math.log2(deviation)),
    ];
    // Below half a deviation, the magnitude says nothing about a bit.
    const lowBits = Math.max(0, Math.floor(Math.log2(deviation)) - 1);
    const ones = chances.slice(0, lowBits).map((chance) => Math.round(chance * this.steps));
    return memoised(this.signalStats, `${shape} ${ones}`, () => ({ data, shape: shape.join(), ones }));
  }

  resultOf(node: Node, data: Histogram, profile: Profile): SignalStats {
    const byNode = memoised(this.results, profile, () => new Map());
    return memoised(byNode, node, () => this.statsOf(node, data, profile.ones));
  }

  /** `operands` has statistics for each of the node's variables. */
  profileOf(node: Node, unit: Network, operands: readonly SignalStats[]): Profile {
    const [first, second = first] = operands;
    const byFirst = memoised(this.profiles, unit, () => new Map<SignalStats, Map<SignalStats, Profile>>());
    const bySecond = memoised(byFirst, first, () => new Map<SignalStats, Profile>());
    return memoised(bySecond, second, () => this.simulate(node, unit, operands));
  }

  private simulate(node: Node, unit: Network, operands: readonly SignalStats[]): Profile {
    const { vectors, target } = this.options;
    const variables = variablesOf(node);
    const drawn = operands.map((stats, port) => this.draw(variables[port], stats, port));
    const simulator = new Simulator(unit, { vectors, keepAllSignals: target !== undefined });
    for (const [input, row] of drawn.flat().entries()) simulator.inputs[input].set(row);
    simulator.run();
    this.runs++;

    let power = 0;
    if (target) {
      const rows = Array.from({ length: signalCount(unit) }, (_, signal) => simulator.row(signal));
      const { switching, internal, leakage } = powerOf(unit, target, Float64Array.from(this.onesOf(rows)));
      power = switching + internal + leakage;
    }
    const errors = isArithmetic(node) ? errorsOf(node, drawn, simulator.outputs) : undefined;
    const lowBits = drawn.map((rows, port) => rows.slice(0, operands[port].ones.length));
    return {
      error: errors ? histogramOf(errors) : point(0),
      coupling: couplingOf(errors, lowBits, simulator.outputs, node.op === "shift" ? node.by : 0),
      ones: this.onesOf(simulator.outputs),
      power,
    };
  }

  private draw(operand: Node, { data, shape, ones }: SignalStats, port: number): Uint32Array[] {
    const at = () => clamp(drawFrom(data, this.random), operand.least, operand.most);
    const rows = memoised(this.rows, `${port} ${shape}`, () => rowsOf({ ...operand, at }, this.options.vectors));
    return rows.map((row, bit) =>
      bit < ones.length
        ? memoised(this.rows, `${port} ${bit} ${ones[bit]}`, () => [this.biasedBits(ones[bit])])[0]
        : row,
    );
  }

  /** A row whose bits are 1 with a chance of so many steps. */
  private biasedBits(ones: number): Uint32Array {
    const { steps, random, options } = this;
    return new Uint32Array(options.vectors / 32).map(() => random.bits(ones / steps, Math.log2(steps)));
  }
}
