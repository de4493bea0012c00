// Timed simulation of successive vectors, as plain logic.
//
// With transport delays, a gate's value at time t is its function of each fanin's value at t less that pin's delay.
// Unrolling that from the clock edge back to the inputs gives a combinational network of the present vector and the
// few before it, whose outputs are what the registers latch. So timing errors are simulated, measured and certified
// by the very tools that serve logic errors. Only signals that can still be changing when they are read are copied.

import { type Gate, type Network, type Signal, signalCount } from "../circuit/network.ts";
import type { Reference } from "../error/metrics.ts";
import { type InputDistribution, withWords } from "../simulation/distribution.ts";
import { bitAt } from "../simulation/vectors.ts";

/** In any one unit, that of the clock. */
export interface NetworkDelays {
  /** For each gate, from each of its fanins. */
  readonly gates: readonly (readonly number[])[];
  /** After the clock edge, for each input. 0 by default. */
  readonly inputs?: readonly number[];
  /** Wire and set-up time, for each output. 0 by default. */
  readonly outputs?: readonly number[];
}

export interface LatchedNetwork {
  /** Its inputs are the present vector, then the one before, and so on. */
  readonly network: Network;
  /** The number of vectors that it reads: 1 if the clock is met. */
  readonly history: number;
}

export interface TimedOptions {
  /** A clock period is cut into this many ticks. Delays that are whole numbers of such ticks are simulated exactly. */
  readonly ticksPerClock?: number;
  /** Ticks are made longer until the unrolled network has no more than this many gates beyond the original's. */
  readonly maxExtraGates?: number;
}

/** What is latched at the end of a cycle, when a new vector is applied at the start of each. */
export function latchedNetwork(
  network: Network,
  delays: NetworkDelays,
  clock: number,
  { ticksPerClock = 256, maxExtraGates = 200_000 }: TimedOptions = {},
): LatchedNetwork {
  for (let ticks = ticksPerClock; ; ticks = Math.ceil(ticks / 2)) {
    const maxGates = ticks === 1 ? Number.POSITIVE_INFINITY : network.gates.length + maxExtraGates;
    const latched = unroll(network, toTicks(network, delays, clock, ticks), ticks, maxGates);
    if (latched) return latched;
  }
}

interface Ticks {
  /** When each signal has settled. */
  readonly settled: number[];
  readonly gates: number[][];
  readonly outputs: number[];
}

/**
 * Rounds settling times up and derives the delays from them, so that rounding does not add up along a path: an output
 * is late in ticks just when it is late in fact.
 */
function toTicks(network: Network, delays: NetworkDelays, clock: number, ticksPerClock: number): Ticks {
  const inTicks = (time: number) => (time / clock) * ticksPerClock;
  const roundUp = (time: number) => Math.ceil(inTicks(time) - 1e-9);
  const arrivals = Array.from({ length: network.inputCount }, (_, input) => delays.inputs?.[input] ?? 0);
  const through = (signal: Signal, delay: number) => roundUp(arrivals[signal] + delay) - roundUp(arrivals[signal]);
  const gates = network.gates.map(({ fanins }, gate) => {
    arrivals.push(Math.max(0, ...fanins.map((fanin, pin) => arrivals[fanin] + delays.gates[gate][pin])));
    return fanins.map((fanin, pin) => through(fanin, delays.gates[gate][pin]));
  });
  if (!arrivals.every(Number.isFinite)) throw new RangeError("delays must be finite");
  const outputs = network.outputs.map((signal, output) => through(signal, delays.outputs?.[output] ?? 0));
  return { settled: arrivals.map(roundUp), gates, outputs };
}

function unroll(network: Network, ticks: Ticks, ticksPerClock: number, maxGates: number): LatchedNetwork | undefined {
  const { inputCount } = network;
  // The first change of a signal in a cycle. Until then it holds the last cycle's value, if that has settled.
  const earliest = ticks.settled.slice(0, inputCount);
  network.gates.forEach(({ fanins }, gate) => {
    earliest.push(
      Math.min(
        ticks.settled[inputCount + gate],
        ...fanins.map((fanin, pin) => earliest[fanin] + ticks.gates[gate][pin]),
      ),
    );
  });
  /** One name for all the times at which a signal has the same value: the time at which it settled on it. */
  const canonical = (signal: Signal, time: number) => {
    const settled = ticks.settled[signal];
    if (time >= settled) return settled;
    const cyclesBack = Math.ceil((settled - time) / ticksPerClock);
    const isQuiet = time < earliest[signal] - (cyclesBack - 1) * ticksPerClock;
    return isQuiet ? settled - cyclesBack * ticksPerClock : time;
  };

  // Backwards: the times at which each signal is read.
  const copies = Array.from({ length: signalCount(network) }, () => new Map<number, Signal>());
  const sampleTime = (output: number) => ticksPerClock - ticks.outputs[output];
  const demand = (signal: Signal, time: number) => copies[signal].set(canonical(signal, time), -1);
  for (const [output, signal] of network.outputs.entries()) demand(signal, sampleTime(output));
  let gateCount = 0;
  for (let gate = network.gates.length - 1; gate >= 0; gate--) {
    const times = copies[inputCount + gate];
    gateCount += times.size;
    if (gateCount > maxGates) return undefined;
    for (const [pin, fanin] of network.gates[gate].fanins.entries()) {
      for (const time of times.keys()) demand(fanin, time - ticks.gates[gate][pin]);
    }
  }

  // Forwards: a copy of the signal for each of those times.
  let history = 1;
  for (let input = 0; input < inputCount; input++) {
    for (const time of copies[input].keys()) {
      const cyclesBack = (ticks.settled[input] - time) / ticksPerClock;
      copies[input].set(time, cyclesBack * inputCount + input);
      history = Math.max(history, cyclesBack + 1);
    }
  }
  const copyOf = (signal: Signal, time: number) => copies[signal].get(canonical(signal, time)) as Signal;
  const gates: Gate[] = [];
  network.gates.forEach(({ fanins, table }, gate) => {
    for (const time of copies[inputCount + gate].keys()) {
      copies[inputCount + gate].set(time, history * inputCount + gates.length);
      gates.push({ table, fanins: fanins.map((fanin, pin) => copyOf(fanin, time - ticks.gates[gate][pin])) });
    }
  });
  const outputs = network.outputs.map((signal, output) => copyOf(signal, sampleTime(output)));
  return { network: { inputCount: history * inputCount, gates, outputs }, history };
}

/** What to compare a latched network with: the exact circuit on the present vector, among `history` successive ones. */
export function overHistory<Base extends Reference>(reference: Base, history: number): Base {
  if (history === 1) return reference;
  const { inputCount, gates, outputs } = reference.exact;
  const moved = (signal: Signal) => (signal < inputCount ? signal : signal + (history - 1) * inputCount);
  const exact = {
    inputCount: history * inputCount,
    gates: gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(moved) })),
    outputs: outputs.map(moved),
  };
  return { ...reference, exact, inputs: successive(reference.inputs, inputCount, history) };
}

/** Drawn vectors follow each other independently; recorded ones in their order, the first after the last. */
function successive(inputs: InputDistribution, inputCount: number, history: number): InputDistribution {
  const ages = Array.from({ length: history }, (_, age) => age);
  if (inputs.kind === "uniform") return inputs;
  if (inputs.kind === "recorded") {
    return { ...inputs, rows: ages.flatMap((age) => inputs.rows.map((row) => delayed(row, age, inputs.count))) };
  }
  return withWords(inputs, (words) =>
    ages.flatMap((age) => words.map((word) => ({ ...word, bits: word.bits.map((bit) => bit + age * inputCount) }))),
  );
}

function delayed(row: Uint32Array, age: number, count: number): Uint32Array {
  const result = new Uint32Array(row.length);
  for (let vector = 0; vector < count; vector++) {
    const source = (vector + count - (age % count)) % count;
    result[vector >>> 5] |= bitAt(row, source) << (vector & 31);
  }
  return result;
}
