import type { Network } from "../../circuit/network.ts";
import { type Part, stitch } from "../../partition/part.ts";
import type { Approximation } from "./factorisations.ts";

/** All the circuits that a search can reach. Level 0 of each part's approximations is the part itself. */
export interface DesignSpace {
  readonly base: Network;
  /** Each reads only inputs and earlier parts. */
  readonly parts: readonly Part[];
  readonly approximations: readonly (readonly Approximation[])[];
}

/** For each part, the level: an index into its approximations. */
export type LevelChoice = Uint8Array;

export function networkOf({ base, parts, approximations }: DesignSpace, design: LevelChoice): Network {
  const replacements = parts.map((part, index) => ({ part, network: approximations[index][design[index]].network }));
  return stitch(base, replacements);
}

/** Numbers the signals that cross between parts densely, the base's inputs first. */
export function wiringOf({ base, parts }: DesignSpace) {
  const wires = new Map(Array.from({ length: base.inputCount }, (_, input) => [input, input]));
  for (const part of parts) for (const output of part.outputs) wires.set(output, wires.size);
  const numbered = (signals: readonly number[]) => signals.map((signal) => wires.get(signal) as number);
  return {
    wireCount: wires.size,
    inputsOf: parts.map((part) => numbered(part.inputs)),
    outputsOf: parts.map((part) => numbered(part.outputs)),
    outputs: numbered(base.outputs),
  };
}
export type Wiring = ReturnType<typeof wiringOf>;

/** For each wire, the parts that read it. */
export function readersOf({ wireCount, inputsOf }: Wiring): number[][] {
  const readers = Array.from({ length: wireCount }, (): number[] => []);
  for (const [part, inputs] of inputsOf.entries()) for (const wire of inputs) readers[wire].push(part);
  return readers;
}
