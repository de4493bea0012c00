// What a user's options mean for a clocked design or its blocks, with notes that say so.

import { InputError } from "../base/input-error.ts";
import { sumOf } from "../base/numbers.ts";
import { type Circuit, portBitNames, type Word } from "../circuit/circuit.ts";
import type { Network } from "../circuit/network.ts";
import { sequentialFanin, sequentialFanout } from "../circuit/registers.ts";
import { keptOutputs, listNames, outputWords } from "../circuit/words.ts";
import type { Reference } from "../error/metrics.ts";
import { type ReferenceOptions, type ReferenceReading, readReference } from "../error/reference.ts";
import { findControl, sinkWords } from "./control.ts";
import { type Partition, partitionBlocks, partitionWhole } from "./find-scope.ts";
import { describeRuns, type RunOptions, readRuns, severalClocksIn } from "./read-runs.ts";
import { findResets } from "./resets.ts";
import type { Scope } from "./scope.ts";

/** The runs that are shown beside a limit per cycle. Those of a large circuit are shorter. */
const SHOWN_RUNS = { cycles: 1000, largeAbove: 20_000, cyclesIfLarge: 100 };

/** The names of what a study keeps, for its record. */
export interface ControlNames {
  readonly kept: readonly string[];
  /** Those of them that read approximated data: their logic is exact, but their values may differ. */
  readonly dataDependent: readonly string[];
  /** Where the limit is per cycle, the length of the runs that each point's error is also shown for. */
  readonly runCycles?: number;
}

export interface ScopeReading extends ReferenceReading {
  /** Absent for a combinational circuit that may change as a whole. */
  readonly scope?: Scope;
  readonly control?: ControlNames;
  /** What is kept and what may change, a line each. */
  readonly notes: readonly string[];
}

/** The output bits that are compared: over runs, the ports alone. */
export const comparedOutputs = ({ network, registers }: Circuit, { cycles }: RunOptions) =>
  network.outputs.length - (cycles === undefined ? 0 : registers.length);

/** `readReference` for a study: in a clocked design it also keeps the control. */
export function readScope(circuit: Circuit, options: ReferenceOptions & RunOptions = {}): ScopeReading {
  const { network, registers, hierarchy } = circuit;
  if (registers.length === 0 && options.reset !== undefined)
    throw new InputError(`--reset is for circuits with registers, and ${circuit.name} has none`);
  const cycles = registers.length > 0 ? options.cycles : undefined;
  const needless =
    cycles === options.cycles ? [] : [`note: ${circuit.name} has no registers, so --cycles changes nothing`];
  if (registers.length === 0 && !hierarchy) return { ...readReference(circuit, options), notes: needless };

  const { resets } = findResets(circuit, options.reset);
  const unkept = { ...options, keepExact: "", keepsFlags: false };
  const reading =
    cycles === undefined ? readReference(circuit, { ...unkept, resets }) : readRuns(circuit, { ...unkept, cycles });
  const { words } = reading.reference;
  const sinks = sinkWords(circuit, options.words === "single" && cycles === undefined ? [] : words);
  const { controlInputs, kept } = keptWords(circuit, sinks, words, options);
  const keptBits = [...new Set(kept.flatMap(({ bits }) => bits))];
  // Runs never assert a reset, so nothing else would keep its logic.
  const steering = [...controlInputs, ...(cycles === undefined ? [] : resets.map(({ input }) => input))];
  const roles = { controlInputs: steering, keptOutputs: keptBits, words: sinks };
  const { alwaysIdle = [], ...partition }: Partition & { alwaysIdle?: readonly number[] } = hierarchy
    ? partitionBlocks(hierarchy, roles, options.signed === true)
    : partitionWhole(circuit, roles, steering.length > 0 ? resets : []);

  const { mayErr, share } = reachOf(circuit, partition);
  const ports = [...Array(network.outputs.length - registers.length).keys()];
  const clocks = severalClocksIn(
    circuit,
    ports.filter((port) => mayErr[port]),
  );
  if (clocks && cycles !== undefined) throw clocks;
  const names = (some: readonly Word[]) => [...new Set(some.map(({ name }) => name.replace(/'$/, "")))];
  const control = {
    kept: names(kept),
    dataDependent: names(kept.filter(({ bits }) => bits.some((bit) => mayErr[bit]))),
    runCycles: cycles === undefined && !clocks ? shownCycles(reading.reference) : undefined,
  };
  const nothingLeft =
    `nothing is left to approximate: all logic${hierarchy ? " of these blocks" : ""} is control, only passes data on, or is read in the same cycle by what is kept` +
    `${kept.length > 0 ? ` (${listNames(control.kept)})` : ""}; --keep-exact none lifts the default`;
  if (partition.cores.length === 0 && (hierarchy || cycles !== undefined)) throw new InputError(nothingLeft);

  const exactPorts = exactPortsOf(circuit, keptBits);
  const { runs } = reading.reference;
  const allKept = [...keptBits, ...(cycles === undefined ? alwaysIdle : [])];
  const reference: Reference = {
    ...reading.reference,
    ...(allKept.length > 0 && { keptOutputs: allKept }),
    ...(runs && { runs: { ...runs, exactPorts } }),
  };
  const description = reading.words.description + (kept.length > 0 ? `; kept exact: ${control.kept.join(", ")}` : "");
  const blocks = hierarchy?.blocks.map(({ module, instances }) => `${module} (${listNames(instances)})`);
  const notes = [
    ...needless,
    runs && describeRuns(circuit, reference),
    blocks && `only: ${blocks.join(", ")}`,
    partition.cores.length === 0
      ? `warning: ${nothingLeft}`
      : `scope: ${Math.round(100 * share)}% of the logic may change${partition.steered || (hierarchy && registers.length > 0 && steering.length > 0) ? "; resets, enables and selects keep their effect" : ""}`,
  ];
  return {
    ...reading,
    reference,
    words: {
      ...reading.words,
      description,
      warnings: reading.words.warnings.filter(
        (warning) => !control.kept.some((name) => warning.startsWith(`${name} is read as a word`)),
      ),
    },
    kept,
    scope: {
      ...partition,
      resets,
      cycles,
      exactPorts,
      dataDependentPorts: keptBits.filter((bit) => bit < ports.length && mayErr[bit]),
    },
    control: registers.length > 0 ? control : undefined,
    notes: notes.filter((note) => typeof note === "string"),
  };
}

function shownCycles({ exact, inputs }: Reference): number {
  const cycles = exact.gates.length > SHOWN_RUNS.largeAbove ? SHOWN_RUNS.cyclesIfLarge : SHOWN_RUNS.cycles;
  return inputs.kind === "recorded" ? Math.min(cycles, inputs.count) : cycles;
}

/** The control, unless it is lifted, and what the user lists with all the registers behind it. */
function keptWords(circuit: Circuit, sinks: readonly Word[], words: readonly Word[], options: ReferenceOptions) {
  const { network, registers } = circuit;
  const { keepExact = "", keepsFlags = false } = options;
  if (registers.length === 0) {
    const kept = keptOutputs(circuit, words, keepExact, keepsFlags);
    return { controlInputs: [], kept };
  }
  const byName = outputWords(circuit).words;
  const isKnown = (name: string) => byName.some((word) => word.name === name);
  const items = keepExact.split(/[,;]/).map((item) => item.trim());
  const listed = keptOutputs(
    circuit,
    words,
    items.map((item) => (!isKnown(item) && isKnown(`${item}'`) ? `${item}'` : item)).join(),
    false,
  );
  const isRead = sequentialFanin(
    network,
    registers.length,
    listed.flatMap(({ bits }) => bits),
  );
  const stateOffset = network.inputCount - network.outputs.length;
  const firstNext = network.outputs.length - registers.length;
  const behind = sinks
    .map((word) => ({ ...word, bits: word.bits.filter((bit) => bit >= firstNext && isRead[bit + stateOffset]) }))
    .filter(({ bits }) => bits.length > 0);
  // Where no name says that bits form numbers, nothing can be told apart.
  const isLifted = items.includes("none") || byName.every(({ bits }) => bits.length === 1);
  const control = isLifted ? { inputs: [], outputs: [] } : findControl(circuit, sinks);
  return { controlInputs: control.inputs, kept: [...control.outputs, ...listed, ...behind] };
}

/** Which outputs a change to a core can reach in any cycle, and the cores' share of all gates. */
function reachOf({ network, registers }: Circuit, { frame, sites, cores }: Partition) {
  const gates = sumOf(sites.map((core) => cores[core].exact.gates.length));
  // With nothing in its sites, the frame has the cores' outputs as its last inputs, and these are moved to the front.
  const { inputCount } = network;
  const extra = frame.inputCount - inputCount;
  const moved = (signal: number) =>
    signal < inputCount ? signal + extra : signal < frame.inputCount ? signal - inputCount : signal;
  const open: Network = {
    inputCount: frame.inputCount,
    gates: frame.gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(moved) })),
    outputs: frame.outputs.slice(0, network.outputs.length).map(moved),
  };
  return {
    mayErr: sequentialFanout(open, registers.length, Array(extra).keys()),
    share: gates / (gates + frame.gates.length || 1),
  };
}

/** The kept ports that read only kept registers, however far back. */
function exactPortsOf(circuit: Circuit, kept: readonly number[]): number[] {
  const { network, registers } = circuit;
  const [firstState, firstNext] = (["input", "output"] as const).map((side) => portBitNames(circuit, side).length);
  const isKept = new Set(kept);
  const others = registers.flatMap((_, register) => (isKept.has(firstNext + register) ? [] : firstState + register));
  const readsOthers = sequentialFanout(network, registers.length, others);
  return kept.filter((output) => output < firstNext && !readsOthers[output]);
}
