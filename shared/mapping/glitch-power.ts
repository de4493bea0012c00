// Power with glitches: which successive vectors are simulated, and how many.
import type { Target } from "../circuit/cell-library.ts";
import { type Network, signalCount } from "../circuit/network.ts";
import type { InputDistribution } from "../simulation/distribution.ts";
import { vectorSource } from "../simulation/vectors.ts";
import type { Power } from "./power.ts";
import { type TimedInputs, TimedSimulator } from "./timed-simulator.ts";
import { inputWaveform, MAX_STEPS } from "./waveform.ts";

const SEED = 1;
const MOST_STEPS = 4096;
/**
 * The toggles at pins that one rating may simulate: more per gate where the figure is the study's `power` than where it
 * is only shown. Setting a gate up for a run takes as long as `ofSetUp` of them.
 */
const EVENTS = { least: 4e6, perGate: { shown: 600, chosen: 10_000 }, ofSetUp: 300 };
/** The steps of the first run, times the gates. It shows how many more are affordable. */
const FIRST_RUN = 2 ** 19;
/** So that they sample more than one place of a recording, runs of recorded vectors are no longer than this. */
const RECORDED_RUN = 128;

/** `steps + 1` successive vectors. Those of a recording start at the share `place` of the way through it. */
export function timedInputsOf(
  inputs: InputDistribution,
  inputCount: number,
  steps: number,
  seed: number,
  place = 0,
): TimedInputs {
  if (inputs.kind === "recorded") {
    const length = Math.min(steps, inputs.count - 1);
    return recordedRun(inputs.rows, Math.floor(place * (inputs.count - length)), length);
  }
  const rows = Array.from({ length: inputCount }, () => new Uint32Array(16 * Math.ceil((steps + 1) / 512)));
  vectorSource(inputs, seed).fill(rows);
  return { steps, waveforms: rows.map((row) => inputWaveform(row, 0, steps)) };
}

/** A recording of one vector has no step, and so no toggles. */
function recordedRun(rows: readonly Uint32Array[], first: number, steps: number): TimedInputs {
  return { steps: Math.max(steps, 1), waveforms: rows.map((row) => inputWaveform(row, first, steps)) };
}

/** The inputs of one run after another. Each is told how many steps are still affordable. */
function* runsOf(
  inputs: InputDistribution,
  inputCount: number,
  firstSteps: number,
): Generator<TimedInputs, void, number> {
  if (inputs.kind !== "recorded") {
    for (let run = 0, steps = firstSteps; ; run++) {
      steps = Math.min(MAX_STEPS, yield timedInputsOf(inputs, inputCount, steps, SEED + run));
    }
  }
  const steps = inputs.count - 1;
  const length = Math.min(firstSteps, RECORDED_RUN);
  const count = Math.max(1, Math.ceil(steps / length));
  // A stride near the golden section spreads the first runs evenly, and all of them cover the recording once.
  let stride = Math.max(1, Math.round(0.618 * count));
  while (greatestDivisor(stride, count) > 1) stride++;
  for (let run = 0; run < count; run++) {
    const first = ((run * stride) % count) * length;
    yield recordedRun(inputs.rows, first, Math.min(length, steps - first));
  }
}

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

/** Dynamic power, and each signal's toggles per vector. The same arguments give the same figures. */
export function glitchActivityOf(
  network: Network,
  target: Target,
  inputs: InputDistribution,
  use: keyof typeof EVENTS.perGate = "chosen",
): Omit<Power, "leakage"> & { readonly toggles: Float64Array } {
  const simulator = new TimedSimulator(target, network);
  const budget = Math.max(EVENTS.least, EVENTS.perGate[use] * network.gates.length);
  const setUp = EVENTS.ofSetUp * network.gates.length;
  const runs = runsOf(
    inputs,
    network.inputCount,
    Math.min(RECORDED_RUN, Math.ceil(FIRST_RUN / (network.gates.length + 1)) + 1),
  );
  const toggles = new Float64Array(signalCount(network));
  let [steps, events, switching, internal] = [0, 0, 0, 0];
  for (let next = runs.next(0); !next.done; ) {
    const run = simulator.run(network, next.value);
    const weight = next.value.steps;
    for (let signal = 0; signal < toggles.length; signal++) toggles[signal] += weight * run.toggles[signal];
    switching += weight * run.switching;
    internal += weight * run.internal;
    steps += weight;
    events += run.events + setUp;
    const affordable = Math.floor(Math.min(MOST_STEPS - steps, ((budget - events - setUp) * steps) / (events || 1)));
    if (affordable < 1) break;
    next = runs.next(affordable);
  }
  return { switching: switching / steps, internal: internal / steps, toggles: toggles.map((sum) => sum / steps) };
}
