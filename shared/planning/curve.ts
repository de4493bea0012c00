// An error curve, as the planners need it: against voltage for a ladder, against frequency for overclocking.
import { InputError, type SourcePosition } from "../base/input-error.ts";
import { formatNumber } from "../base/table.ts";

/** Figures are for one operation, in V, MHz, ns, and any one unit of energy. */
export interface CurveRow {
  readonly voltage?: number;
  readonly mhz?: number;
  readonly errorRate: number;
  readonly errorRateBound?: number;
  readonly energy?: number;
  readonly delay?: number;
  readonly clock?: number;
  readonly ambientC?: number;
  readonly thetaJa?: number;
  readonly where?: SourcePosition;
}

/** One voltage: what an attempt there costs, and the share of inputs that fail. */
export interface Rung {
  readonly voltage: number;
  readonly energy: number;
  readonly failure: number;
}

export interface ClockStep {
  readonly mhz: number;
  readonly failure: number;
}

export type OnNote = (note: string) => void;

export const isOnTime = ({ delay, clock }: CurveRow) => delay !== undefined && clock !== undefined && delay <= clock;

/** From the lowest voltage up, so the last rung is error-free. Without energies, an operation costs V². */
export function rungsOf(rows: readonly CurveRow[], onNote?: OnNote): Rung[] {
  const sorted = safestFirst(rows, "voltage");
  const failures = failuresOf(sorted, onNote);
  return sorted
    .map(({ voltage = 0, energy = voltage ** 2 }, index) => ({ voltage, energy, failure: failures[index] }))
    .reverse();
}

/**
 * From the rated clock up. A curve against voltage serves too: paths that are a tenth too slow for the clock fail as
 * they would at the highest voltage under a clock a tenth too fast for them.
 */
export function clockStepsOf(rows: readonly CurveRow[], onNote?: OnNote): ClockStep[] {
  if (rows[0].mhz !== undefined) {
    const sorted = safestFirst(rows, "mhz");
    return failuresOf(sorted, onNote).map((failure, index) => ({ mhz: sorted[index].mhz ?? 0, failure }));
  }
  const untimed = rows.find(({ delay, clock }) => !delay || !clock);
  if (untimed) throw new InputError('overclocking needs a column "mhz", or "delay" and "clock"', untimed.where);
  const sorted = safestFirst(rows, "voltage");
  const failures = failuresOf(sorted, onNote);
  const { delay: fastest = 1 } = sorted[0];
  let mhz = 0;
  return sorted.map(({ delay = 1, clock = 1 }, index) => {
    mhz = Math.max(mhz, (1000 / fastest) * (delay / clock));
    return { mhz, failure: failures[index] };
  });
}

function safestFirst(rows: readonly CurveRow[], key: "voltage" | "mhz"): CurveRow[] {
  const seen = new Set<number>();
  for (const { [key]: value, where } of rows) {
    if (value === undefined) throw new InputError(`this plan needs a column "${key}"`, where);
    if (seen.has(value)) throw new InputError(`an earlier row has the ${key} ${value} too; keep one of them`, where);
    seen.add(value);
  }
  const direction = key === "voltage" ? -1 : 1;
  return rows.toSorted((one, other) => direction * ((one[key] ?? 0) - (other[key] ?? 0)));
}

/**
 * The share of operations with a timing error, never falling from row to row. It uses the upper bound where there is
 * one, because a sample without errors does not make a voltage safe.
 */
function failuresOf(rows: readonly CurveRow[], onNote?: OnNote): number[] {
  const [safest] = rows;
  const ofLogic = isOnTime(safest) ? safest.errorRate : 0;
  if (ofLogic > 0)
    onNote?.("the netlist is approximate: a result counts as right if it is what the netlist gives on time");
  let worst = 0;
  const failures = rows.map((row) => {
    const { errorRate, errorRateBound = errorRate } = row;
    const added = errorRateBound - Math.min(errorRate, ofLogic);
    const failure = isOnTime(row) ? 0 : ofLogic < 1 ? Math.min(1, added / (1 - ofLogic)) : 1;
    if (failure < worst) {
      const at = row.voltage === undefined ? `${row.mhz} MHz` : `${row.voltage} V`;
      onNote?.(`the error rate at ${at} is taken as ${formatNumber(worst)}, which a safer row has`);
    }
    worst = Math.max(worst, failure);
    return worst;
  });
  if (failures[0] === 0) return failures;
  const [setting, extreme] = safest.voltage === undefined ? ["clock", "slowest"] : ["voltage", "highest"];
  const rate = `${safest.errorRate > 0 ? "" : "up to "}${formatNumber(safest.errorRate || failures[0])}`;
  throw new InputError(
    `the curve has no error-free ${setting} to retry at: even this row, the ${extreme}, errs at a rate of ${rate}`,
    safest.where,
  );
}
