// One job of a voltage sweep: one netlist in one environment, at each voltage that is worth a point.

import type { Network } from "../../circuit/network.ts";
import { isOnTime, rungsOf } from "../../planning/curve.ts";
import { energyPerCorrect } from "../../planning/ladder.ts";
import { explainFailure, figuresOf, heatMapOf } from "../../voltage/analysis.ts";
import { type Chip, energyOf, type SteadyState } from "../../voltage/chip.ts";
import { nominalSupply } from "../../voltage/device.ts";
import { defaultDeviceOf, implement } from "../../voltage/implement.ts";
import { leastEnergy } from "../../voltage/least-energy.ts";
import { leastPower } from "../../voltage/least-power.ts";
import type { Environment, OperatingPoint } from "../../voltage/operating-point.ts";
import { type OverscaledState, overscale } from "../../voltage/overscale.ts";
import type { LatchedNetwork } from "../../voltage/timed-network.ts";
import type { Problem } from "../method.ts";
import { type SweepSettings, setupOf } from "./settings.ts";
import { TUNING } from "./tuning.ts";

export interface SweptCandidate {
  readonly operating: OperatingPoint;
  /** Its power over that of the same netlist at nominal voltage and the study's clock. */
  readonly powerRatio: number;
  /** Its clock period, in the target's unit of delay. */
  readonly delay: number;
  /** Per cycle, with the retries at higher voltages that its timing errors need. Absent if no voltage is safe. */
  readonly energyPerCorrect?: number;
  /** What is latched, where the clock is not met. */
  readonly latched?: LatchedNetwork;
}

export interface SweepTask {
  readonly problem: Problem;
  readonly settings: SweepSettings;
  readonly environment: Environment;
  readonly network: Network;
  readonly baseline: { readonly network: Network; readonly delay: number };
  readonly seed: number;
  /** Says whether the candidate was certified within the study's limits. */
  offer(candidate: SweptCandidate): Promise<boolean>;
}

/** Returns the reason, if the netlist has no voltage that keeps the clock. */
export async function sweepPoint(task: SweepTask): Promise<string | undefined> {
  const { problem, settings, environment, baseline } = task;
  const { target, inputs, maxDelay = baseline.delay } = problem;
  const device = settings.device ?? defaultDeviceOf(target);
  const chipOf = (network: Network, leastSide?: number) =>
    implement({ network, registers: [] }, { target, device, inputs, seed: TUNING.placementSeed, leastSide });
  const exactChip = chipOf(baseline.network);
  const chip = task.network === baseline.network ? exactChip : chipOf(task.network, exactChip.design.grid.columns);
  const nsPerDelay = exactChip.worstCaseDelay() / baseline.delay;
  const clock = settings.clock ?? maxDelay * nsPerDelay;
  if (!(clock > 0 && nsPerDelay > 0)) return "the circuit has no logic, so it has no delay to scale";

  const supply = nominalSupply(device);
  const nominal = chip.settle(supply, environment, clock);
  const shared = {
    ...environment,
    setup: setupOf(settings),
    baselinePower: exactChip.settle(supply, environment, clock)?.power ?? null,
  };
  let withRetries = new Map<number, number>();
  const offer = (
    mode: OperatingPoint["mode"],
    state: SteadyState,
    more: Partial<OperatingPoint> = {},
    latched?: LatchedNetwork,
  ) => {
    const nominalPower = nominal?.power ?? chip.powerAt(state.celsius)(supply, clock);
    return task.offer({
      operating: { mode, ...shared, ...figuresOf(chip, state), ...more },
      powerRatio: nominalPower > 0 ? state.power / nominalPower : 1,
      delay: state.clock / nsPerDelay,
      energyPerCorrect: latched ? withRetries.get(state.supply.core) : energyOf(state),
      latched,
    });
  };

  const safe = leastPower(chip, environment, clock);
  if (safe.state && nominal && nominal.junctionC <= device.junction.maxC && nominal.delay <= clock)
    await offer("nominal", nominal);
  // A netlist that is too slow even at nominal voltage may still be late rarely enough.
  const start = safe.state ?? (safe.failure === "too-slow" ? { supply, clock } : undefined);
  const steps = start && settings.modes.includes("overscale") ? await curveOf(chip, start, task) : undefined;
  const curve = steps?.map(({ step }) => step);
  if (curve?.length && isOnTime(curve[0])) withRetries = energyPerCorrect(rungsOf(curve));
  if (safe.state && (steps || settings.modes.includes("power"))) {
    await offer("power", safe.state, { heatMap: heatMapOf(chip, safe.state), curve });
  }
  await offerOverscaled(steps ?? [], task, ({ state, latched }) => offer("overscale", state, {}, latched));
  if (settings.modes.includes("energy")) {
    const { state } = leastEnergy(chip, environment);
    if (state && state.clock > 0) await offer("energy", state);
  }
  return safe.failure && explainFailure(chip, safe.failure, environment);
}

async function curveOf(
  chip: Chip,
  start: Pick<SteadyState, "supply" | "clock">,
  { problem, environment, seed }: SweepTask,
) {
  const { metric, maxError, confidence } = problem.limit;
  const steps: OverscaledState[] = [];
  for await (const step of overscale(chip, environment, start, problem, {
    metric,
    confidence,
    seed,
    vectors: TUNING.curveVectors,
  })) {
    steps.push(step);
    if (step.certificate.estimate > TUNING.curveReach * maxError) break;
  }
  return steps;
}

/** The lowest voltage that passes, and a few evenly spaced above it: all of them for the exact circuit. */
async function offerOverscaled(
  steps: readonly OverscaledState[],
  { problem: { limit }, network, baseline }: SweepTask,
  offer: (step: OverscaledState) => Promise<boolean>,
): Promise<void> {
  const hopeful = steps.filter(
    ({ state, certificate }) => state.delay > state.clock && certificate.estimate <= limit.maxError,
  );
  let lowest = hopeful.length - 1;
  while (lowest >= 0 && !(await offer(hopeful[lowest]))) lowest--;
  const stride = network === baseline.network ? 1 : Math.ceil((lowest + 1) / TUNING.overscaledPoints);
  for (let step = lowest - stride; step >= 0; step -= stride) await offer(hopeful[step]);
}
