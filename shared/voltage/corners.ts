// The device model of a cell library: a default law for one corner, and a fitted one for several.

import { InputError } from "../base/input-error.ts";
import { clamp } from "../base/numbers.ts";
import type { Cell, CellLibrary, LookupTable } from "../circuit/cell-library.ts";
import { lookUp } from "../circuit/lookup-table.ts";
import { type CellDevice, DEFAULT_CELLS, relativeDelay, type ScalingLaw } from "./device.ts";

/** The weight of the default law in the fit: just enough to decide what the corners leave open. */
const PRIOR_WEIGHT = 1e-5;
/** The fitted threshold stays below this share of the lowest corner's voltage. */
const MAX_THRESHOLD_SHARE = 0.8;
const MAX_DRIFT_UV_PER_C = 1500;
const FLOOR_ABOVE_THRESHOLD_V = 0.15;

/** A corner against the target, as logarithms of ratios. Energy and leakage are absent where a file has none. */
interface Corner {
  readonly volts: number;
  readonly celsius: number;
  readonly delay: number;
  readonly energy?: number;
  readonly leakage?: number;
}

/** `corners` are the same cells at other voltages and temperatures. */
export function cellDeviceOf(library: CellLibrary, corners: readonly CellLibrary[] = []): CellDevice {
  const defaults = DEFAULT_CELLS;
  const { volts, celsius } = library.nominal ?? { volts: defaults.rails.core.nominalV, celsius: defaults.referenceC };
  const scale = volts / defaults.rails.core.nominalV;
  const thresholdV =
    defaults.law.thresholdV * scale - defaults.law.thresholdDropVPerC * (celsius - defaults.referenceC);
  const defaultLaw = { ...defaults.law, thresholdV: Math.max(0, thresholdV) };
  const measured = corners.map((corner) => compare(library, corner));
  const law = corners.length === 0 ? defaultLaw : fit(defaultLaw, { volts, celsius }, measured);
  const temperatures = [celsius, ...measured.map((corner) => corner.celsius)];
  const floorV = Math.max(defaults.rails.core.floorV * scale, law.thresholdV + FLOOR_ABOVE_THRESHOLD_V);
  return {
    ...defaults,
    name: corners.length === 0 ? defaults.name : `law fitted to ${corners.length + 1} corners of ${library.name}`,
    referenceC: celsius,
    junction: {
      minC: Math.min(defaults.junction.minC, ...temperatures),
      maxC: Math.max(defaults.junction.maxC, ...temperatures),
    },
    rails: { core: { ...defaults.rails.core, nominalV: volts, floorV: Math.min(volts, Number(floorV.toFixed(2))) } },
    law,
  };
}

function compare(library: CellLibrary, corner: CellLibrary): Corner {
  for (const { name, nominal } of [library, corner]) {
    if (!nominal) throw new InputError(`library ${name} states no nom_voltage and nom_temperature, so it is no corner`);
  }
  const { volts, celsius } = corner.nominal as NonNullable<CellLibrary["nominal"]>;
  if (volts === library.nominal?.volts && celsius === library.nominal.celsius) {
    throw new InputError(`corner ${corner.name} has the voltage and temperature of the target, so it adds nothing`);
  }
  const others = new Map(corner.cells.map((cell) => [cell.name, cell]));
  const shared = library.cells.filter((cell) => others.has(cell.name));
  const meanLogRatio = (figure: (cell: Cell) => number) => {
    const logs = shared
      .map((cell) => Math.log(figure(others.get(cell.name) as Cell) / figure(cell)))
      .filter(Number.isFinite);
    return logs.length === 0 ? undefined : logs.reduce((sum, log) => sum + log, 0) / logs.length;
  };
  const meanOfPins = (figure: (pin: Cell["inputs"][number]) => number) => (cell: Cell) =>
    cell.inputs.reduce((sum, pin) => sum + figure(pin), 0) / cell.inputs.length;
  const delay = meanLogRatio(meanOfPins((pin) => pin.delay));
  if (delay === undefined)
    throw new InputError(`corner ${corner.name} has no timed cell in common with ${library.name}`);
  const lightest = (table?: LookupTable) => (table ? lookUp(table, table.slews[0], table.loads[0]) : 0);
  const energy = meanLogRatio(meanOfPins((pin) => lightest(pin.outputEnergy)));
  return { volts, celsius, delay, energy, leakage: meanLogRatio((cell) => cell.leakage) };
}

function fit(prior: ScalingLaw, target: { volts: number; celsius: number }, corners: readonly Corner[]): ScalingLaw {
  const byVolts = (corner: Corner) => Math.log(corner.volts / target.volts);
  const regress = (figure: "energy" | "leakage", priors: [number, number], second: (corner: Corner) => number) => {
    const rows = corners.flatMap((corner) => {
      const value = corner[figure];
      return value === undefined ? [] : [[byVolts(corner), second(corner), value] as const];
    });
    return leastSquares(rows, priors);
  };
  const [energyExponent] = regress("energy", [prior.energyExponent, 0], () => 0);
  const [leakageExponent, perHundredC] = regress(
    "leakage",
    [prior.leakageExponent, 100 * prior.leakagePerC],
    (corner) => (corner.celsius - target.celsius) / 100,
  );
  return {
    ...fitDelay(prior, target, corners),
    // Charging a load takes V² whatever the cells spend inside, and the two are about equal.
    energyExponent: within((prior.energyExponent + energyExponent) / 2, 0, 20),
    leakageExponent: within(leakageExponent, 0, 20),
    leakagePerC: within(perHundredC / 100, 0, 0.2),
  };
}

/**
 * Ridge regression: the two coefficients that best give each row's third value from its first two, regularised towards
 * the priors.
 */
function leastSquares(rows: readonly (readonly [number, number, number])[], priors: readonly [number, number]) {
  const dot = (left: number, right: number) => rows.reduce((sum, row) => sum + row[left] * row[right], 0);
  const [first, mixed, second] = [dot(0, 0) + PRIOR_WEIGHT, dot(0, 1), dot(1, 1) + PRIOR_WEIGHT];
  const [towardsFirst, towardsSecond] = [0, 1].map((column) => dot(column, 2) + PRIOR_WEIGHT * priors[column]);
  const determinant = first * second - mixed * mixed;
  return [
    (towardsFirst * second - towardsSecond * mixed) / determinant,
    (towardsSecond * first - towardsFirst * mixed) / determinant,
  ];
}

/**
 * Scans the threshold and its drift; in logarithms the law is then linear in its two exponents. The drift may be
 * upwards, because a library's hot corners are usually its slow ones too.
 */
function fitDelay(prior: ScalingLaw, target: { volts: number; celsius: number }, corners: readonly Corner[]) {
  const logDelay = (law: ScalingLaw, { volts, celsius }: Corner) =>
    Math.log(
      relativeDelay(law, target.celsius, volts, celsius) /
        relativeDelay(law, target.celsius, target.volts, target.celsius),
    );
  const lowest = Math.min(target.volts, ...corners.map((corner) => corner.volts));
  const fitted = (thresholdV: number, thresholdDropVPerC: number) => {
    const bare = { ...prior, thresholdV, thresholdDropVPerC, alpha: 0, mobilityExponent: 0 };
    const rows = corners.map((corner) => {
      const slope = (change: Partial<ScalingLaw>) => logDelay({ ...bare, ...change }, corner) - logDelay(bare, corner);
      return [slope({ alpha: 1 }), slope({ mobilityExponent: 1 }), corner.delay - logDelay(bare, corner)] as const;
    });
    const [alpha, mobility] = leastSquares(rows, [prior.alpha, prior.mobilityExponent]);
    return { ...bare, alpha: within(alpha, 1, 3), mobilityExponent: within(mobility, -10, 10) };
  };
  const misfitOf = (law: ScalingLaw) => {
    const departures = [
      (law.thresholdV - prior.thresholdV) / (DEFAULT_CELLS.law.thresholdV * target.volts),
      law.thresholdDropVPerC / prior.thresholdDropVPerC - 1,
      law.alpha / prior.alpha - 1,
    ];
    const misses = corners.map((corner) => logDelay(law, corner) - corner.delay);
    return Math.hypot(...misses) ** 2 + PRIOR_WEIGHT * Math.hypot(...departures) ** 2;
  };
  let best = { law: prior, misfit: Number.POSITIVE_INFINITY };
  for (let millivolts = 0; millivolts <= 1000 * MAX_THRESHOLD_SHARE * lowest; millivolts += 5) {
    for (let microvolts = -MAX_DRIFT_UV_PER_C; microvolts <= MAX_DRIFT_UV_PER_C; microvolts += 100) {
      const law = fitted(millivolts / 1e3, microvolts / 1e6);
      const misfit = misfitOf(law);
      if (misfit < best.misfit) best = { law, misfit };
    }
  }
  return best.law;
}

const within = (value: number, least: number, most: number) => Number(clamp(value, least, most).toPrecision(5));
