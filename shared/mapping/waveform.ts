// Timed simulation of one gate, with inertial delays. Time is counted in ticks, and vectors follow one another in it.
import type { TruthTable } from "../circuit/truth-table.ts";
import { bitAt } from "../simulation/vectors.ts";

/** The ticks from one vector to the next. */
export const PERIOD = 2 ** 19;
/** So that every time is a small integer. */
export const MAX_STEPS = 1024;

const END = 2 ** 30 - 1;

/** A signal's value before the first step, and the rising times at which it toggles. */
export interface Waveform {
  readonly initial: number;
  /** Closed by a time after all others. */
  readonly times: Int32Array;
}

export const togglesIn = ({ times }: Waveform) => times.length - 1;

/** An input's waveform as it goes from each of the listed vectors of a row to the next. */
export function inputWaveform(row: Uint32Array, first: number, steps: number): Waveform {
  const times: number[] = [];
  for (let step = 0; step < steps; step++) {
    if (bitAt(row, first + step) !== bitAt(row, first + step + 1)) times.push(step * PERIOD);
  }
  times.push(END);
  return { initial: bitAt(row, first), times: Int32Array.from(times) };
}

/** Whether two signals end every step at the same value. */
export function settleAlike(first: Waveform, second: Waveform): boolean {
  const differs = new Uint8Array(END / PERIOD + 1);
  for (const { times } of [first, second]) for (const time of times) differs[Math.floor(time / PERIOD)] ^= 1;
  return first.initial === second.initial && !differs.includes(1);
}

/** Where the delay from an edge at a pin to an edge of the output stands, by the values after the edges. */
export const delayIndex = (pin: number, input: number, output: number) => 4 * pin + 2 * input + output;

let scratch = new Int32Array(2 ** 12);
const heads = new Int32Array(6);
const positions = new Int32Array(6);

/**
 * A gate's output. A change of its function arrives after the delay from the pin that caused it, unless the function
 * changes back first: so a pulse shorter than the delay is swallowed. `causes` receives each pin's count of toggles.
 */
export function gateWaveform(
  table: TruthTable,
  fanins: readonly Waveform[],
  delays: Int32Array,
  causes: Int32Array,
): Waveform {
  const size = fanins.length;
  const low = Number(BigInt.asIntN(32, table));
  const high = Number(BigInt.asIntN(32, table >> 32n));
  const sources = fanins.map(({ times }) => times);
  let minterm = 0;
  let most = 1;
  for (let pin = 0; pin < size; pin++) {
    minterm |= fanins[pin].initial << pin;
    heads[pin] = sources[pin][0];
    positions[pin] = causes[pin] = 0;
    most += sources[pin].length;
  }
  if (scratch.length < most) scratch = new Int32Array(2 * most);
  const times = scratch;
  const initial = ((minterm < 32 ? low : high) >> minterm) & 1;
  let value = initial;
  let count = 0;
  let pendingUntil = -1;
  let cause = 0;
  for (;;) {
    let now = END;
    for (let pin = 0; pin < size; pin++) now = Math.min(now, heads[pin]);
    if (now === END) break;
    let toggled = 0;
    for (let pin = 0; pin < size; pin++) {
      if (heads[pin] !== now) continue;
      toggled |= 1 << pin;
      heads[pin] = sources[pin][++positions[pin]];
    }
    minterm ^= toggled;
    if ((((minterm < 32 ? low : high) >> minterm) & 1) === value) continue;
    value ^= 1;
    if (pendingUntil > now) {
      count--;
      causes[cause]--;
      pendingUntil = -1;
      continue;
    }
    // Of pins that toggle together the fastest counts, as in Verilog's path delays.
    let delay = END;
    for (; toggled !== 0; toggled &= toggled - 1) {
      const pin = 31 - Math.clz32(toggled & -toggled);
      const through = delays[delayIndex(pin, (minterm >> pin) & 1, value)];
      if (through >= delay) continue;
      delay = through;
      cause = pin;
    }
    times[count++] = pendingUntil = Math.min(now + delay, END - 1);
    causes[cause]++;
  }
  times[count] = END;
  return { initial, times: times.slice(0, count + 1) };
}
