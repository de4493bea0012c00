import type { Target } from "../circuit/cell-library.ts";
import { cellOf, instanceLeaders } from "../circuit/cells.ts";
import type { Network } from "../circuit/network.ts";
import { TABLES } from "../circuit/truth-table.ts";
import type { InputDistribution } from "../simulation/distribution.ts";
import { glitchActivityOf } from "./glitch-power.ts";
import { type Power, powerOf, signalProbabilities } from "./power.ts";
import type { PowerModel } from "./power-model.ts";
import { delayOf } from "./timing.ts";

export { isMappedTo } from "../circuit/cells.ts";
export type { PowerModel } from "./power-model.ts";
export { aliasDelay, delayOf, pinDelayOf } from "./timing.ts";

/** In the target's units. For LUTs, `area` counts those of two or more inputs and `delay` counts levels. */
export interface Costs {
  readonly area: number;
  readonly delay: number;
  readonly power: number;
}

/** So that equal sets of cells have equal areas in any order. */
export const roundedArea = (area: number) => Number(area.toPrecision(10));

export const totalOf = ({ switching, internal, leakage }: Power) =>
  Number((switching + internal + leakage).toPrecision(6));

/** Buffers that drive an output are left out: they are there for the file format, and not for the logic. */
export function areaOf(network: Network, target: Target, { withOutputBuffers = false } = {}): number {
  if (target.kind === "lut") return network.gates.reduce((count, gate) => count + Number(gate.fanins.length > 1), 0);
  const outputs = new Set(withOutputBuffers ? [] : network.outputs);
  const leaders = instanceLeaders(network);
  let area = 0;
  network.gates.forEach((gate, index) => {
    if (leaders[index] !== index) return;
    const isBuffer = gate.fanins.length === 1 && gate.table === TABLES.buffer;
    if (!isBuffer || !outputs.has(network.inputCount + index)) area += cellOf(gate, target.library).area;
  });
  return roundedArea(area);
}

/** The costs of a network that is mapped to the target. */
export function costsOf(network: Network, target: Target, inputs: InputDistribution, powerModel?: PowerModel): Costs {
  const zeroDelay = powerOf(network, target, signalProbabilities(network, inputs));
  const power = totalOf(
    powerModel === "glitch" ? { ...zeroDelay, ...glitchActivityOf(network, target, inputs) } : zeroDelay,
  );
  return { area: areaOf(network, target), delay: delayOf(network, target), power };
}
