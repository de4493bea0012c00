// The four modes on one design in one environment, as plain data.
import { formatNumber } from "../base/table.ts";
import type { Certificate, Reference } from "../error/metrics.ts";
import { type Chip, energyOf, type SteadyState } from "./chip.ts";
import { nominalSupply } from "./device.ts";
import { leastEnergy } from "./least-energy.ts";
import { leastPower, type RegulatorRow, regulatorTable, type SupplyFailure, type SupplyResult } from "./least-power.ts";
import { type CurveStep, type Environment, type HeatMap, MODEL_NOTICE, type Mode } from "./operating-point.ts";
import { type ErrorSampling, overscale } from "./overscale.ts";

const MAX_HEAT_MAP_SIDE = 24;

export interface AnalysisParams {
  readonly mode: Mode;
  /** By default the worst-case delay. */
  readonly clock?: number;
  readonly table: { readonly stepC: number; readonly marginC: number };
  readonly overscale: ErrorSampling & { readonly reference: Reference; readonly maxError: number };
}

export type Figures = ReturnType<typeof figuresOf>;
type OrNull<Fields> = { readonly [Key in keyof Fields]: Fields[Key] | null };

export interface TableRow extends OrNull<Pick<Figures, "vcore" | "vbram" | "power">> {
  readonly sensorC: number;
}

/** Figures are null where there are none: all of them on a failure, and the baseline's if it runs away. */
export interface Analysis extends Environment, OrNull<Figures> {
  readonly mode: Mode;
  readonly status: "ok" | "thermal-runaway" | "no-safe-voltage";
  readonly reason?: string;
  /** At nominal voltages and `baselineClock`. */
  readonly baselinePower: number | null;
  readonly baselineEnergy: number | null;
  readonly baselineJunctionC: number | null;
  readonly baselineClock: number;
  readonly iterations: number;
  readonly heatMap?: HeatMap;
  readonly table?: readonly TableRow[];
  readonly certificate?: Certificate;
  readonly curve?: readonly CurveStep[];
  readonly device: string;
  readonly usage: Readonly<Record<string, number>>;
  readonly notice: string;
}

export function figuresOf(chip: Chip, state: SteadyState) {
  const { supply, junctionC, power, delay, clock } = state;
  const vbram = chip.design.device.kind === "fpga" ? supply.ram : null;
  return { vcore: supply.core, vbram, junctionC, power, energy: energyOf(state), delay, clock };
}

export function heatMapOf(chip: Chip, { celsius }: SteadyState): HeatMap {
  const { grid } = chip.design;
  const [columns, rows] = [grid.columns, grid.rows].map((side) => Math.min(side, MAX_HEAT_MAP_SIDE));
  const hottest = new Array<number>(columns * rows).fill(Number.NEGATIVE_INFINITY);
  celsius.forEach((degrees, tile) => {
    const column = Math.floor(((tile % grid.columns) * columns) / grid.columns);
    const cell = Math.floor((Math.floor(tile / grid.columns) * rows) / grid.rows) * columns + column;
    // A small circuit warms its die by millionths of a degree.
    hottest[cell] = Math.max(hottest[cell], Number(degrees.toFixed(7)));
  });
  return { columns, rows, celsius: hottest };
}

export function explainFailure(chip: Chip, failure: SupplyFailure, { ambientC, thetaJa }: Environment): string {
  const where = `at ${formatNumber(ambientC)} °C and ${formatNumber(thetaJa)} °C/W`;
  if (failure === "runaway") return `thermal runaway ${where}: leakage heats the die faster than the package cools it`;
  const limit = `the junction passes its limit of ${formatNumber(chip.design.device.junction.maxC)} °C`;
  return `no safe voltage ${where}: ${failure === "too-hot" ? limit : "even the nominal voltages miss the clock"}`;
}

export async function analyse(chip: Chip, environment: Environment, params: AnalysisParams): Promise<Analysis> {
  const { device, grid, usage } = chip.design;
  const clock = params.clock ?? chip.worstCaseDelay();
  const baseline = chip.settle(nominalSupply(device), environment, clock);
  const { state, failure, ...details } = await runMode(chip, environment, clock, params);
  const absent = { vcore: null, vbram: null, junctionC: null, power: null, energy: null, delay: null, clock };
  return {
    mode: params.mode,
    status: failure === undefined ? "ok" : failure === "runaway" ? "thermal-runaway" : "no-safe-voltage",
    reason: failure && explainFailure(chip, failure, environment),
    ...environment,
    ...(state ? figuresOf(chip, state) : absent),
    baselinePower: baseline?.power ?? null,
    baselineEnergy: baseline ? energyOf(baseline) : null,
    baselineJunctionC: baseline?.junctionC ?? null,
    baselineClock: clock,
    device: device.name,
    usage: { ...usage, ...grid },
    notice: MODEL_NOTICE,
    ...details,
    heatMap: state && heatMapOf(chip, state),
  };
}

async function runMode(
  chip: Chip,
  environment: Environment,
  clock: number,
  params: AnalysisParams,
): Promise<SupplyResult & Pick<Analysis, "table" | "certificate" | "curve">> {
  if (params.mode === "energy") return leastEnergy(chip, environment);
  if (params.mode === "table") {
    const rows = regulatorTable(chip, { clock, ...params.table });
    const table = rows.map(({ sensorC, state }) => {
      const { vcore = null, vbram = null, power = null } = state ? figuresOf(chip, state) : {};
      return { sensorC, vcore, vbram, power };
    });
    return { ...underRegulator(chip, environment, rows), table };
  }
  const safe = leastPower(chip, environment, clock);
  if (params.mode === "power" || !safe.state) return safe;

  const { reference, maxError, ...sampling } = params.overscale;
  const curve: CurveStep[] = [];
  let chosen: { state: SteadyState; certificate?: Certificate } = safe;
  for await (const { state, certificate, step } of overscale(chip, environment, safe.state, reference, sampling)) {
    curve.push(step);
    const isSafeVoltage = state.supply.core === safe.state.supply.core;
    const isTolerated = state.supply.core < safe.state.supply.core && certificate.upperBound <= maxError;
    if (isSafeVoltage || isTolerated) chosen = { state, certificate };
  }
  return { ...chosen, iterations: safe.iterations, curve };
}

/** The steady state of a regulator that follows the table, as the die warms up from the ambient. */
function underRegulator(chip: Chip, environment: Environment, rows: readonly RegulatorRow[]): SupplyResult {
  let failure: SupplyFailure = "too-hot";
  let iterations = 0;
  for (const { sensorC, state: row } of rows.filter((row) => row.sensorC >= environment.ambientC)) {
    iterations++;
    if (!row) return { failure: "too-slow", iterations };
    const state = chip.settle(row.supply, environment, row.clock);
    if (state && state.junctionC <= sensorC && state.delay <= state.clock) return { state, iterations };
    if (!state && iterations === 1) failure = "runaway";
  }
  return { failure, iterations };
}
