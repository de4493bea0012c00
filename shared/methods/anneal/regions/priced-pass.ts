// Anneals a region within the whole netlist, so that each move's error is that of the circuit's outputs.
import type { Network, Signal } from "../../../circuit/network.ts";
import { sweep } from "../../../circuit/network.ts";
import type { Part } from "../../../partition/part.ts";
import type { BudgetedLimit } from "../../finish.ts";
import type { JobContext } from "../../method.ts";
import { WIRE } from "../moves/match-library.ts";
import { Annealer } from "../search/annealer.ts";
import { searchSpaceOf } from "../search/search-space.ts";
import { BORDER, type MutableNetlist, OUTSIDE, toNetwork } from "../state/netlist.ts";
import { SimulatedNetlist } from "../state/simulated-netlist.ts";
import { TUNING } from "../tuning.ts";

export interface PricedPassParams {
  readonly limits: readonly BudgetedLimit[];
  /** In units of about a millisecond. */
  readonly work: number;
  /** The share of the area that the whole error budget must save. */
  readonly price: number;
  /** The share of the budget that it may add. */
  readonly room: number;
  /** At 0 it takes only moves that clearly gain. */
  readonly temperature: number;
}

/** Other logic for a region's outputs, and the signals that it reads. */
export interface RegionLogic {
  readonly inputs: readonly Signal[];
  readonly logic: Network;
}

/** A cold search yields its logic several times, so that the caller can check it on other vectors and stop it. */
export function* optimiseAtPrice(
  context: JobContext,
  network: Network,
  region: Part,
  params: PricedPassParams,
): Generator<RegionLogic> {
  const { random, clock } = context;
  const { limits, work, price, room, temperature } = params;
  const { wrongVectors, leastGain, unseenVectors, steps, stepsPerCheck, firstPrice } = TUNING.regions.priced;
  const problem = { ...context.problem, minimize: "area" } as const;
  const bounds = limits.map(({ metric, errorBudget }) => ({ metric, error: errorBudget }));
  const { matchLibrary, errorTerms, stimulus, delayLimit } = searchSpaceOf(problem, network, bounds, {
    wrongVectors,
    random,
  });
  const state = new SimulatedNetlist(network, matchLibrary, errorTerms, stimulus);
  const { netlist } = state;
  const annealer = new Annealer(state, matchLibrary, random, delayLimit);
  const slotOf = (signal: Signal) => (signal < network.inputCount ? signal : signal + netlist.outputCount);
  const readers = confine(netlist, region.gates.map(slotOf), region.outputs.map(slotOf));
  const penalty = price * netlist.cost;
  // A move that looks free costs a little on the vectors that the sample lacks, and thousands of them add up.
  const wrong = stimulus.isExhaustive
    ? Number.POSITIVE_INFINITY
    : Math.min(stimulus.vectors * limits[0].errorBudget, wrongVectors);
  if (temperature === 0) annealer.leastGain = Math.max(leastGain, (penalty * unseenVectors) / Math.max(wrong, 100));

  const usedNow = () =>
    state.errors.reduce((most, error, at) => (errorTerms[at].isSoft ? most : Math.max(most, Math.abs(error))), 0);
  const drawNanoseconds = state.workNanoseconds;
  let lastDraw = drawNanoseconds;
  const end = Math.max(1e6 * work, 2 * drawNanoseconds);
  let [left, checkedCost] = [room, netlist.cost];
  for (let step = 1; step <= steps && annealer.hasGates; step++) {
    if (!stimulus.isExhaustive && state.workNanoseconds - lastDraw > TUNING.schedule.searchPerDraw * drawNanoseconds) {
      state.redraw();
      lastDraw = state.workNanoseconds;
    }
    // Samples differ by more than the room, so only the changes on each are counted.
    annealer.ceiling = usedNow() + left;
    // The price falls to its level, so that the best moves get the room first.
    annealer.errorPenalties.fill((penalty * firstPrice ** Math.max(0, 1 - (2 * step) / steps)) / errorTerms.length);
    annealer.temperature = temperature * (1 - step / steps);
    const until = drawNanoseconds + ((end - drawNanoseconds) * step) / steps;
    while (state.workNanoseconds < until && annealer.hasGates && !clock?.isStopped()) annealer.step();
    left = annealer.ceiling - usedNow();
    const isChecked = step === steps || (temperature === 0 && step % stepsPerCheck === 0) || !annealer.hasGates;
    if (
      !isChecked ||
      netlist.cost === checkedCost ||
      readers.some(([reader]) => netlist.roles[reader] === 0 || !netlist.types[reader])
    )
      continue;
    checkedCost = netlist.cost;
    const { inputs, logic } = logicOf(
      netlist,
      readers.map(([reader, pin]) => netlist.fanins[reader][pin]),
    );
    yield { inputs: inputs.map((slot) => (slot < network.inputCount ? slot : slot - netlist.outputCount)), logic };
  }
}

/** Lets only the region change. Returns a pin outside that reads each of its outputs, and shows what became of it. */
function confine(netlist: MutableNetlist, gates: readonly Signal[], outputs: readonly Signal[]) {
  const { roles, fanins, fanouts } = netlist;
  const members = new Set(gates);
  for (const gate of netlist.gates) if (!members.has(gate)) roles[gate] = OUTSIDE;
  for (const gate of gates) for (const fanin of fanins[gate]) if (roles[fanin] === OUTSIDE) roles[fanin] = BORDER;
  return outputs.map((output) => {
    const reader = fanouts[output].find((gate) => !members.has(gate)) ?? output;
    return [reader, fanins[reader].indexOf(output)] as const;
  });
}

/** The gates that may have changed, over the signals that have not. */
function logicOf({ roles, types, fanins, inputCount }: MutableNetlist, outputs: readonly Signal[]) {
  const isGiven = (signal: Signal) => signal < inputCount || roles[signal] !== 0;
  const cone = new Set(outputs);
  for (const signal of cone) if (!isGiven(signal)) for (const fanin of fanins[signal]) cone.add(fanin);
  const inputs = [...cone].filter(isGiven);
  const gates = [...cone].filter((signal) => !isGiven(signal));
  const numbers = new Map([...inputs, ...outputs.map(() => -1), ...gates].map((signal, number) => [signal, number]));
  const numberOf = (signal: Signal) => numbers.get(signal) as number;
  const logic = toNetwork({
    inputCount: inputs.length,
    outputCount: outputs.length,
    types: [...inputs.map(() => undefined), ...outputs.map(() => WIRE), ...gates.map((gate) => types[gate])],
    fanins: [
      ...inputs.map(() => []),
      ...outputs.map((output) => [numberOf(output)]),
      ...gates.map((gate) => fanins[gate].map(numberOf)),
    ],
  });
  return { inputs, logic: sweep(logic) };
}
