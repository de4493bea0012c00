// What --cycles and --reset mean for a circuit.
import { InputError } from "../base/input-error.ts";
import { type Circuit, portBitNames, type Register, type Word } from "../circuit/circuit.ts";
import { pairPorts } from "../circuit/matching/ports.ts";
import type { Network } from "../circuit/network.ts";
import { sequentialFanout } from "../circuit/registers.ts";
import { TABLES } from "../circuit/truth-table.ts";
import { inputWords, listNames, type WordReading } from "../circuit/words.ts";
import type { Reference } from "../error/metrics.ts";
import { type ReferenceOptions, type ReferenceReading, readReference } from "../error/reference.ts";
import { RESET_CYCLES, runStarts } from "../simulation/runs.ts";
import { findResets, resetText } from "./resets.ts";

export const MAX_CYCLES = 1_000_000;

export interface RunOptions {
  /** The error is that of the ports, over runs of so many cycles from reset. */
  readonly cycles?: number;
  /** `NAME`, `NAME=0` or `NAME=1`, several with commas between, or `none`. By default it is found in the design. */
  readonly reset?: string;
}

/** `readReference` for the ports alone, over runs. */
export function readRuns(
  circuit: Circuit,
  options: ReferenceOptions & RunOptions & { cycles: number },
): ReferenceReading {
  const { cycles } = options;
  const { registers } = circuit;
  if (cycles > MAX_CYCLES) throw new InputError(`--cycles is at most ${MAX_CYCLES}`);
  const { resets, candidates } = findResets(circuit, options.reset);
  if (candidates.length > 0 && registers.some(({ initial }) => initial === undefined)) {
    const choices = listNames(candidates.map((reset) => resetText(circuit, reset)));
    throw new InputError(`the reset cannot be told from the design; give --reset with one of ${choices}, or none`);
  }
  const reading = readReference(circuit, { ...options, resets, readsPortsOnly: true });
  const { inputs } = reading.reference;
  if (inputs.kind === "recorded" && inputs.count < cycles)
    throw new InputError(`--cycles ${cycles} is more than the ${inputs.count} cycles that are recorded`);
  return { ...reading, reference: { ...reading.reference, runs: { cycles, registers, resets } } };
}

/** A flag that is kept is no carry that was overlooked. */
export const withoutDoubtsAbout = (words: WordReading, kept: readonly Word[]): WordReading => ({
  ...words,
  warnings: words.warnings.filter(
    (warning) => !kept.some(({ name }) => warning.startsWith(`${name} is read as a word`)),
  ),
});

export function describeRuns(circuit: Circuit, { runs, inputs }: Reference): string | undefined {
  if (!runs) return undefined;
  const resets = listNames(runs.resets.map((reset) => resetText(circuit, reset)));
  const start = resets
    ? `after ${RESET_CYCLES} with ${resets}`
    : "from the registers' initial values or 0, as no input is a reset";
  const taken = new Set([
    ...runs.resets.map(({ input }) => input),
    ...circuit.registers.map(({ clock }) => clock?.input),
  ]);
  const ports = portBitNames(circuit, "input").length;
  const shaped = new Set(inputs.kind === "histogram" ? inputs.words.flatMap(({ bits }) => bits) : []);
  const coins = inputWords(circuit).words.flatMap(({ name, bits: [input, second] }) =>
    second === undefined && input < ports && !taken.has(input) && !shaped.has(input) ? name : [],
  );
  const source =
    inputs.kind === "recorded"
      ? `the trace gives ${runStarts(inputs.count, runs.cycles).length} of them`
      : `each cycle draws all other inputs anew${coins.length > 0 ? `, so ${listNames(coins)} ${coins.length > 1 ? "are" : "is"} 1 half of the time` : ""}`;
  return `runs: ${runs.cycles.toLocaleString("en-US")} cycles ${start}; ${source}`;
}

/** A refusal, if the registers behind one of these outputs do not share one edge of one clock. */
export function severalClocksIn(circuit: Circuit, outputs: readonly number[]): InputError | undefined {
  const { network, registers } = circuit;
  const names = portBitNames(circuit, "input");
  const edgeOf = ({ clock }: Register) => clock && `the ${clock.edge} edge of ${names[clock.input]}`;
  const domains = [...new Set(registers.map(edgeOf))].filter((edge) => edge !== undefined);
  if (domains.length < 2) return undefined;
  const reached = domains.map((edge) => {
    const states = registers.flatMap((register, at) => (edgeOf(register) === edge ? names.length + at : []));
    return sequentialFanout(network, registers.length, states);
  });
  const edges = outputs
    .map((output) => domains.filter((_, domain) => reached[domain][output]))
    .find((some) => some.length > 1);
  if (!edges) return undefined;
  return new InputError(
    `--cycles needs one clock, but the data passes registers on ${edges.join(" and ")}. ` +
      "Explore the module of one clock with --top, or leave --cycles out and name the blocks with --only",
  );
}

/**
 * Two circuits with the same ports, as cut networks of one shell that has the registers of both. Each ignores those
 * of the other, so nothing but the ports need match.
 */
export function matchByPorts(exact: Circuit, other: Circuit, file: string) {
  const [inputs, outputs] = (["input", "output"] as const).map((direction) => pairPorts(exact, other, direction, file));
  const portCount = inputs.order.length;
  const ourInput = new Map(inputs.order.map((theirs, ours) => [theirs, ours]));
  const theirs = other.registers.map(({ clock, reset, ...register }): Register => {
    const input = clock && ourInput.get(clock.input);
    return {
      ...register,
      name: `${other.name}.${register.name}`,
      ...(clock && input !== undefined && { clock: { ...clock, input } }),
      ...(reset && { reset: { ...reset, input: ourInput.get(reset.input) as number } }),
    };
  });
  const registers = [...exact.registers, ...theirs];
  const inputCount = portCount + registers.length;
  const widened = (
    circuit: Circuit,
    portAt: (input: number) => number | undefined,
    order: readonly number[],
    first: number,
  ): Network => {
    const { network, registers: own } = circuit;
    const firstState = network.inputCount - own.length;
    // The first gate is a constant: for a clock that only this circuit has, and for the other's next states.
    const moved = (signal: number) => {
      if (signal < firstState) return portAt(signal) ?? inputCount;
      return signal < network.inputCount
        ? portCount + first + signal - firstState
        : inputCount + 1 + signal - network.inputCount;
    };
    const next = registers.map((_, at) =>
      own[at - first] ? moved(network.outputs[order.length + at - first]) : inputCount,
    );
    return {
      inputCount,
      gates: [
        { fanins: [], table: TABLES.zero },
        ...network.gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(moved) })),
      ],
      outputs: [...order.map((output) => moved(network.outputs[output])), ...next],
    };
  };
  return {
    exact: {
      name: exact.name,
      ports: exact.ports,
      registers,
      network: widened(exact, (input) => input, [...outputs.order.keys()], 0),
    },
    network: widened(other, (input) => ourInput.get(input), outputs.order as number[], exact.registers.length),
    warnings: [inputs.warning ?? [], outputs.warning ?? []].flat(),
  };
}
