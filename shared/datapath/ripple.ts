// A ripple adder that is read before its long carries settle, with a supply voltage for each gate.
// Bit k has gates 3k (the operands' XOR), 3k + 1 (the sum's XOR) and 3k + 2 (the carry's multiplexer).
import { InputError } from "../base/input-error.ts";
import type { Random } from "../base/random.ts";
import type { Gate, Network } from "../circuit/network.ts";
import { TABLES } from "../circuit/truth-table.ts";
import { DEFAULT_CELLS, resourcesOf, scalingOf } from "../voltage/device.ts";
import type { NetworkDelays } from "../voltage/timed-network.ts";

/** At the nominal voltage: the 90 nm gates of Kedem et al., whose energy for a toggle is gamma / delay². */
const XOR = { delayPs: 33.3, toggleFj: 2.0e4 / 33.3 ** 2 };
const MUX = { delayPs: 30.5, toggleFj: 1.6e4 / 30.5 ** 2 };
const kindOf = (gate: number) => (gate % 3 === 2 ? MUX : XOR);
/** On random operands, every gate changes in about half of all additions. */
const TOGGLE_RATE = 0.5;

const scaling = scalingOf(DEFAULT_CELLS, resourcesOf(DEFAULT_CELLS)[0]);
export const NOMINAL_VOLTS = DEFAULT_CELLS.rails.core.nominalV;

/** How many times slower a gate is than at the nominal voltage. */
export const slowdownAt = (volts: number) => scaling.delay(volts, DEFAULT_CELLS.referenceC);

export function checkVolts(volts: number): void {
  const { thresholdV } = DEFAULT_CELLS.law;
  if (volts > thresholdV && volts <= 1.5 * NOMINAL_VOLTS) return;
  throw new InputError(
    `a supply of ${volts} V is not between the threshold, ${thresholdV} V, and ${1.5 * NOMINAL_VOLTS} V`,
  );
}

export const uniformVolts = (width: number, volts: number) => new Array<number>(3 * width).fill(volts);

const gateDelayPs = (volts: number, gate: number) => kindOf(gate).delayPs * slowdownAt(volts);
const gateEnergyFj = (volts: number, gate: number) => TOGGLE_RATE * kindOf(gate).toggleFj * scaling.energy(volts);

export const delaysPs = (volts: readonly number[]) => volts.map(gateDelayPs);

/** For one addition. */
export const energyFj = (volts: readonly number[]) =>
  volts.reduce((sum, own, gate) => sum + gateEnergyFj(own, gate), 0);

/** When the carry that starts at bit `from` has settled sum bit `bit`. The carry-out has no XOR. */
export function settlingPs(delays: readonly number[], from: number, bit: number): number {
  let time = delays[3 * from] + (delays[3 * bit + 1] ?? 0);
  for (let stage = from; stage < bit; stage++) time += delays[3 * stage + 2];
  return time;
}

/**
 * The mean error on uniform operands when all carries start at 0, summed over the kinds of carry chain. It is exact
 * where all chains err in one direction, and else an upper bound.
 */
export function meanChainError(delays: readonly number[], clockPs: number): number {
  const width = delays.length / 3;
  let total = 0;
  for (let from = 0, start = 2; from < width; from++, start *= 2) {
    let [arrival, inner, chance] = [delays[3 * from], 0, 1 / 4];
    for (let bit = from + 1, weight = start; bit <= width; bit++, weight *= 2) {
      arrival += delays[3 * bit - 1];
      if (bit < width) chance /= 2;
      const late = arrival + (bit < width ? delays[3 * bit + 1] : 0) > clockPs ? weight : 0;
      total += chance * Math.abs(inner - late);
      inner += late;
    }
  }
  return total;
}

/** The adder for timed simulation. A multiplexer's pins are the select, an operand's bit, and the carry. */
export function timedAdder(delays: readonly number[]): { network: Network; delays: NetworkDelays } {
  const width = delays.length / 3;
  const gates: Gate[] = [{ fanins: [], table: TABLES.zero }];
  const outputs: number[] = [];
  let carry = 2 * width;
  for (let bit = 0; bit < width; bit++) {
    const propagate = carry + 1;
    gates.push(
      { fanins: [bit, width + bit], table: TABLES.xor },
      { fanins: [propagate, carry], table: TABLES.xor },
      { fanins: [propagate, bit, carry], table: TABLES.mux },
    );
    outputs.push(propagate + 1);
    carry = propagate + 2;
  }
  return {
    network: { inputCount: 2 * width, gates, outputs: [...outputs, carry] },
    delays: { gates: gates.map(({ fanins }, gate) => fanins.map(() => delays[gate - 1])) },
  };
}

const MOVES_PER_GATE = 600;
const SPENDING_TRIES = 4;
/** In the logarithm of the error. */
const TEMPERATURE = { first: 0.5, last: 0.002 };

export interface RailChoice {
  readonly width: number;
  /** Rising. */
  readonly rails: readonly number[];
  readonly clockPs: number;
  /** At least what the lowest rail takes. */
  readonly budgetFj: number;
}

/** A rail for each gate, for the least chain error within the budget, by annealing. */
export function assignRails({ width, rails, clockPs, budgetFj }: RailChoice, random: Random): number[] {
  const [delayAt, energyAt] = [gateDelayPs, gateEnergyFj].map((figure) =>
    [0, 1, 2].map((gate) => rails.map((volts) => figure(volts, gate))),
  );
  const costOf = (levels: readonly number[]) => {
    const delays = levels.map((level, gate) => delayAt[gate % 3][level]);
    return Math.log(meanChainError(delays, clockPs) + Number.EPSILON);
  };
  /** Lowers gates at random until the budget holds, then spends what is left on others. */
  const balanced = (levels: number[]) => {
    let excess = levels.reduce((sum, level, gate) => sum + energyAt[gate % 3][level], -budgetFj - 1e-9);
    const stepUp = (gate: number) => energyAt[gate % 3][levels[gate] + 1] - energyAt[gate % 3][levels[gate]];
    while (excess > 0 && levels.some((level) => level > 0)) {
      const gate = random.below(levels.length);
      if (levels[gate] === 0) continue;
      levels[gate]--;
      excess -= stepUp(gate);
    }
    for (let tries = 0; tries < SPENDING_TRIES; tries++) {
      const gate = random.below(levels.length);
      if (levels[gate] === rails.length - 1 || excess + stepUp(gate) > 0) continue;
      excess += stepUp(gate);
      levels[gate]++;
    }
    return levels;
  };
  const start = balanced(uniformVolts(width, rails.length - 1));
  let current = { levels: start, cost: costOf(start) };
  let best = current;
  for (let moves = MOVES_PER_GATE * start.length, left = moves; left > 0; left--) {
    const levels = balanced(current.levels.with(random.below(start.length), random.below(rails.length)));
    const cost = costOf(levels);
    const temperature = TEMPERATURE.last * (TEMPERATURE.first / TEMPERATURE.last) ** (left / moves);
    if (cost > current.cost - temperature * Math.log(random.float())) continue;
    current = { levels, cost };
    if (cost < best.cost) best = current;
  }
  return best.levels.map((level) => rails[level]);
}
