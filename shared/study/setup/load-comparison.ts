// Two circuits to compare: cycle by cycle with their registers matched, or over runs by their ports alone.
import { InputError } from "../../base/input-error.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import type { Network } from "../../circuit/network.ts";
import { withRegisters } from "../../circuit/registers.ts";
import {
  describeRuns,
  matchByPorts,
  type RunOptions,
  readRuns,
  severalClocksIn,
  withoutDoubtsAbout,
} from "../../clocked/read-runs.ts";
import { type ReferenceOptions, type ReferenceReading, readReference } from "../../error/reference.ts";
import type { InputDistribution } from "../../simulation/distribution.ts";
import { reachableInputs } from "../jobs/clocked-points.ts";
import { type CircuitReader, loadPair } from "./load-pair.ts";

export interface Comparison {
  /** Over runs, it has only the ports. */
  readonly exact: Circuit;
  /** The other circuit's logic, as `reading.reference` takes it. */
  readonly network: Network;
  /** The other circuit with registers of its own, and inputs to estimate its power on. */
  readonly other: Pick<Circuit, "network" | "registers"> & { readonly inputs: InputDistribution };
  readonly reading: ReferenceReading;
  readonly warnings: readonly string[];
  /** How the circuits are run. */
  readonly runs?: string;
}

export async function loadComparison(
  readExact: CircuitReader,
  readOther: CircuitReader,
  file: string,
  options: ReferenceOptions & RunOptions,
): Promise<Comparison> {
  const { cycles } = options;
  if (cycles !== undefined) {
    const how = { keepRegisters: false, cycles };
    return overRuns(await readExact(how), await readOther(how), file, { ...options, cycles });
  }
  if (options.reset !== undefined)
    throw new InputError("--reset needs --cycles, as single cycles are compared without one");
  const { exact, network, warnings } = await loadPair(readExact, readOther, file);
  const reading = readReference(exact, options);
  return { exact, network, other: { ...exact, network, inputs: reading.reference.inputs }, reading, warnings };
}

function overRuns(
  exact: Circuit,
  other: Circuit,
  file: string,
  options: ReferenceOptions & RunOptions & { cycles: number },
): Comparison {
  const reading = readRuns(exact, options);
  const { exact: both, network, warnings } = matchByPorts(exact, other, file);
  const { registers } = both;
  const resets = [...(reading.reference.runs?.resets ?? [])];
  for (const { reset } of registers)
    if (reset && !resets.some(({ input }) => input === reset.input))
      resets.push({ input: reset.input, level: reset.level });
  const reference = { ...reading.reference, exact: both.network, runs: { cycles: options.cycles, registers, resets } };
  const ports = [...Array(network.outputs.length - registers.length).keys()];
  const edgesOf = (circuit: Circuit["registers"]) =>
    new Set(circuit.flatMap(({ clock }) => (clock ? `${clock.input} ${clock.edge}` : [])));
  const [ours, all] = [exact.registers, registers].map(edgesOf);
  if (severalClocksIn(exact, ports) || (ours.size > 0 && all.size > ours.size))
    warnings.push("the registers have several clocks or edges, and all are taken to act together, once a cycle");
  const inputs = reachableInputs({ ...reference, exact: network });
  const own = [...registers.keys()].slice(exact.registers.length);
  const firstState = network.inputCount - registers.length;
  return {
    exact: { ...exact, registers: [] },
    network,
    other: {
      network: withRegisters(network, registers.length, own),
      registers: registers.slice(exact.registers.length),
      inputs: { ...inputs, rows: inputs.rows.toSpliced(firstState, exact.registers.length) },
    },
    reading: { ...reading, reference, words: withoutDoubtsAbout(reading.words, reading.kept) },
    warnings,
    runs: describeRuns(exact, reference),
  };
}
