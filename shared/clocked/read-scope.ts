// What a user's options mean for a clocked design or its blocks, with notes that say so.
import { InputError } from "../base/input-error.ts";
import { sumOf } from "../base/numbers.ts";
import type { Circuit, Word } from "../circuit/circuit.ts";
import type { Network } from "../circuit/network.ts";
import { sequentialFanout } from "../circuit/registers.ts";
import { listNames } from "../circuit/words.ts";
import type { Reference } from "../error/metrics.ts";
import { type ReferenceOptions, type ReferenceReading, readReference } from "../error/reference.ts";
import { sinkWords } from "./control.ts";
import { bitsOf, exactPortsOf, keptWords, registersBehind } from "./kept-words.ts";
import { type Partition, partitionBlocks, partitionWhole } from "./partition.ts";
import { describeRuns, type RunOptions, readRuns, severalClocksIn, withoutDoubtsAbout } from "./read-runs.ts";
import { findResets } from "./resets.ts";
import type { Scope } from "./scope.ts";

/** The runs that are shown beside a limit per cycle. Those of a large circuit are shorter. */
const SHOWN_RUNS = { cycles: 1000, largeAbove: 20_000, cyclesIfLarge: 100 };
const NAMES_PRINTED = 40;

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
  /** How the circuit is run and what may change, a line each. */
  readonly notes: readonly string[];
}

/** The output bits that are compared: over runs, the ports alone. */
export const comparedOutputs = ({ network, registers }: Circuit, { cycles }: RunOptions) =>
  network.outputs.length - (cycles === undefined ? 0 : registers.length);

/** `readReference` for a study: in a clocked design it also keeps the control. */
export function readScope(circuit: Circuit, options: ReferenceOptions & RunOptions = {}): ScopeReading {
  if (circuit.registers.length > 0) return readDesign(circuit, options);
  if (options.reset !== undefined)
    throw new InputError(`--reset is for circuits with registers, and ${circuit.name} has none`);
  const reading = circuit.hierarchy
    ? readDesign(circuit, { ...options, cycles: undefined })
    : { ...readReference(circuit, options), notes: [] };
  if (options.cycles === undefined) return reading;
  return {
    ...reading,
    notes: [`note: ${circuit.name} has no registers, so --cycles changes nothing`, ...reading.notes],
  };
}

function readDesign(circuit: Circuit, options: ReferenceOptions & RunOptions): ScopeReading {
  const { network, registers, hierarchy } = circuit;
  const { cycles } = options;
  const portCount = network.outputs.length - registers.length;
  const { resets } = findResets(circuit, options.reset);
  const unkept = { ...options, keepExact: "", keepsFlags: false };
  const reading =
    cycles === undefined ? readReference(circuit, { ...unkept, resets }) : readRuns(circuit, { ...unkept, cycles });
  const { words, runs } = reading.reference;
  const sinks = sinkWords(
    circuit,
    words.filter(({ bits }) => bits.every((bit) => bit < portCount)),
  );
  const { kept: control, controlInputs, isLifted } = keptWords(circuit, sinks, words, options);

  // Runs never assert a reset, so nothing else would keep its logic.
  const keptResets = isLifted && !runs ? [] : resets;
  const roles = {
    controlInputs: [...controlInputs, ...keptResets.map(({ input }) => input)],
    keptOutputs: bitsOf(control),
    words: sinks,
  };
  const { alwaysIdle, ...partition } = hierarchy
    ? partitionBlocks(hierarchy, roles, options.signed === true)
    : partitionWhole(circuit, roles, keptResets);
  const mayErr = reachOfCores(circuit, partition.frame);
  const clocks = severalClocksIn(
    circuit,
    [...Array(portCount).keys()].filter((port) => mayErr[port]),
  );
  if (clocks && runs) throw clocks;
  if (partition.cores.length === 0 && (hierarchy || runs)) throw new InputError(nothingLeft(circuit, control));

  // Such as a tag that travels beside the data.
  const passed = isLifted ? [] : sinks.filter(({ bits }) => bits.every((bit) => bit < portCount && !mayErr[bit]));
  const kept = [...control, ...passed];
  const keptOutputs = [
    ...new Set([...bitsOf([...kept, ...registersBehind(circuit, sinks, passed)]), ...(runs ? [] : alwaysIdle)]),
  ];
  const exactPorts = exactPortsOf(circuit, keptOutputs);
  const dataDependentPorts = roles.keptOutputs.filter((bit) => bit < portCount && mayErr[bit]);
  const names = namesOf(kept);
  const shownNames = names.length > NAMES_PRINTED ? listNames(names) : names.join(", ");
  const blocks = hierarchy?.blocks.map(({ module, instances }) => `${module} (${listNames(instances)})`);
  return {
    ...reading,
    reference: {
      ...reading.reference,
      ...(keptOutputs.length > 0 && { keptOutputs }),
      ...(runs && { runs: { ...runs, exactPorts } }),
    },
    words: {
      ...withoutDoubtsAbout(reading.words, kept),
      description: reading.words.description + (names.length > 0 ? `; kept exact: ${shownNames}` : ""),
    },
    kept,
    scope: { ...partition, resets, cycles, exactPorts, dataDependentPorts },
    control:
      registers.length === 0
        ? undefined
        : {
            kept: names,
            dataDependent: namesOf(kept.filter(({ bits }) => bits.some((bit) => mayErr[bit]))),
            runCycles: runs || clocks ? undefined : shownCycles(reading.reference),
          },
    notes: [
      describeRuns(circuit, reading.reference),
      blocks && `only: ${blocks.join(", ")}`,
      partition.cores.length === 0 ? `warning: ${nothingLeft(circuit, control)}` : describeShare(partition, !isLifted),
    ].filter((note) => note !== undefined),
  };
}

const namesOf = (words: readonly Word[]) => [...new Set(words.map(({ name }) => name.replace(/'$/, "")))];

function nothingLeft({ hierarchy }: Circuit, kept: readonly Word[]): string {
  const names = kept.length > 0 ? ` (${listNames(namesOf(kept))})` : "";
  return (
    `nothing is left to approximate: all logic${hierarchy ? " of these blocks" : ""} is control, only passes data on, ` +
    `or is read in the same cycle by what is kept${names}; --keep-exact none lifts the default`
  );
}

function describeShare({ frame, sites, cores }: Omit<Partition, "alwaysIdle">, isSteered: boolean): string {
  const gates = sumOf(sites.map((core) => cores[core].exact.gates.length));
  const share = Math.round((100 * gates) / (gates + frame.gates.length || 1));
  return `scope: about ${share}% of the logic may change${isSteered ? "; resets, enables and selects keep their effect" : ""}`;
}

function shownCycles({ exact, inputs }: Reference): number {
  const cycles = exact.gates.length > SHOWN_RUNS.largeAbove ? SHOWN_RUNS.cyclesIfLarge : SHOWN_RUNS.cycles;
  return inputs.kind === "recorded" ? Math.min(cycles, inputs.count) : cycles;
}

/** For each output, whether a change to a core can reach it in any cycle. */
function reachOfCores({ network, registers }: Circuit, frame: Network): boolean[] {
  // The cores' outputs are the frame's last inputs. They move to the front, so that the states come last again.
  const { inputCount } = network;
  const extra = frame.inputCount - inputCount;
  const moved = (signal: number) =>
    signal < inputCount ? signal + extra : signal < frame.inputCount ? signal - inputCount : signal;
  const open = {
    inputCount: frame.inputCount,
    gates: frame.gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(moved) })),
    outputs: frame.outputs.slice(0, network.outputs.length).map(moved),
  };
  return sequentialFanout(open, registers.length, Array(extra).keys());
}
