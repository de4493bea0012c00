// Which inputs reset a design.
import { InputError } from "../base/input-error.ts";
import { type Circuit, portBitNames } from "../circuit/circuit.ts";
import { supportOf } from "../circuit/network.ts";
import { inputWords, listNames } from "../circuit/words.ts";
import type { Reset } from "../simulation/runs.ts";
import { Simulator, VECTOR_GRANULE } from "../simulation/simulator.ts";
import { vectorSource } from "../simulation/vectors.ts";

/** A name that has the word in it, such as `rst_n`, `aresetn`, `PRESETn`, `sysRst` or `wb_rst_i`. */
const RESET_WORD = /(?:^|_)(n_?)?(?:[ashp]|sys|g)?(?:rst|reset)(_?[nbl]|_?ni)?(?:_|\d|$)/;
/** Beyond this many lone inputs, a reset is sought only by its name. */
const MAX_TRIED_INPUTS = 64;

export interface ResetReading {
  readonly resets: readonly Reset[];
  /** Inputs that clear most registers, where none could be told to be the reset. */
  readonly candidates: readonly Reset[];
}

export const resetText = (circuit: Circuit, { input, level }: Reset) =>
  `${portBitNames(circuit, "input")[input]}=${Number(level)}`;

/** `given` is the text of `--reset`. Asynchronous resets count whatever it says. */
export function findResets(circuit: Circuit, given?: string): ResetReading {
  const { network, registers } = circuit;
  const names = portBitNames(circuit, "input");
  const levels = new Map(registers.flatMap(({ reset }) => (reset ? [[reset.input, reset.level] as const] : [])));
  const reading = (candidates: readonly Reset[] = []) => ({
    resets: [...levels].map(([input, level]) => ({ input, level })),
    candidates,
  });
  const forced = forcedCounter(circuit);
  const levelOf = (input: number): boolean | undefined => {
    const [low, high] = [forced(input, false), forced(input, true)];
    const [isNamed, before, after] = RESET_WORD.exec(snakeCase(names[input])) ?? [];
    return low !== high ? high > low : isNamed === undefined ? undefined : !before && !after;
  };
  if (given !== undefined) {
    for (const item of given.split(",").flatMap((text) => text.trim() || [])) {
      if (item === "none" && !names.includes(item)) continue;
      const [, name, digit] = /^(.*?)(?:\s*=\s*([01]))?$/s.exec(item) ?? [];
      const input = inputNamed(circuit, name);
      const level = digit === undefined ? (levels.get(input) ?? levelOf(input)) : digit === "1";
      if (level === undefined) throw new InputError(`--reset: give the active level, as ${name}=1 or ${name}=0`);
      if (levels.get(input) === !level)
        throw new InputError(`--reset: ${name} is an asynchronous reset that is active at ${Number(!level)}`);
      levels.set(input, level);
    }
    return reading();
  }

  const read = supportOf(network, network.outputs.slice(network.outputs.length - registers.length));
  const lone = inputWords(circuit)
    .words.flatMap(({ bits }) => (bits.length === 1 ? bits : []))
    .filter((input) => input < names.length && read.has(input) && !levels.has(input));
  // Even one that clears a single sum counts: drawn at random, it would hide how that sum's errors build up.
  for (const input of lone) if (RESET_WORD.test(snakeCase(names[input]))) levels.set(input, levelOf(input) === true);
  if (levels.size > 0 || lone.length > MAX_TRIED_INPUTS) return reading();

  const all = lone.flatMap((input) => [false, true].map((level) => ({ input, level, count: forced(input, level) })));
  const candidates = all.filter(({ count }) => 2 * count > registers.length);
  const whole = candidates.filter(({ count }) => count === registers.length);
  if (whole.length !== 1) return reading(candidates);
  levels.set(whole[0].input, whole[0].level);
  return reading();
}

const snakeCase = (name: string) => name.replace(/([a-z])([A-Z])/g, "$1_$2").toLowerCase();

function inputNamed(circuit: Circuit, name: string): number {
  const names = portBitNames(circuit, "input");
  const input = names.indexOf(name);
  if (circuit.registers.some(({ clock }) => clock?.input === input))
    throw new InputError(`--reset: ${name} is a clock`);
  if (input >= 0) return input;
  const lone = circuit.ports.filter((port) => port.direction === "input" && !port.range).map((port) => port.name);
  throw new InputError(
    `--reset: there is no one-bit input "${name}"; give none${lone.length > 0 ? ` or one of ${listNames(lone)}` : ""}`,
  );
}

/** Counts the next states that an input at a level makes constant, by simulation. */
function forcedCounter({ network, registers }: Circuit): (input: number, level: boolean) => number {
  let simulator: Simulator | undefined;
  return (input, level) => {
    simulator ??= new Simulator(network, { vectors: VECTOR_GRANULE });
    vectorSource({ kind: "uniform" }, 0).fill(simulator.inputs);
    simulator.inputs[input].fill(-level);
    simulator.run();
    const next = simulator.outputs.slice(network.outputs.length - registers.length);
    return next.filter((row) => (row[0] === 0 || ~row[0] === 0) && row.every((bits) => bits === row[0])).length;
  };
}
