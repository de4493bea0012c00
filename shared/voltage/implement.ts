import { InputError } from "../base/input-error.ts";
import { deriveSeed, Random } from "../base/random.ts";
import type { Target } from "../circuit/cell-library.ts";
import { signalProbabilities, toggleRate } from "../mapping/power.ts";
import type { InputDistribution } from "../simulation/distribution.ts";
import { clockedToggles } from "./activity.ts";
import type { BlockCircuit } from "./block-circuit.ts";
import { cellDesign } from "./cell-design.ts";
import { Chip } from "./chip.ts";
import { cellDeviceOf } from "./corners.ts";
import { DEFAULT_FPGA, type Device, deviceMismatch } from "./device.ts";
import { fpgaDesign } from "./fpga-design.ts";

export interface ImplementParams {
  readonly target: Target;
  readonly device: Device;
  /** A new vector is drawn from this in every cycle, unless there is an `inputRate`. */
  readonly inputs: InputDistribution;
  /** Clocks the circuit with its registers, each input toggling this often a cycle. */
  readonly inputRate?: number;
  readonly seed: number;
  /** The FPGA has at least this many tiles a side, so that several designs can be compared on one device. */
  readonly leastSide?: number;
}

export function defaultDeviceOf(target: Target): Device {
  return target.kind === "lut" ? DEFAULT_FPGA : cellDeviceOf(target.library);
}

/** Simulates, packs and places a circuit that is mapped to the target. */
export function implement(circuit: BlockCircuit, params: ImplementParams): Chip {
  const { target, device, inputRate, seed } = params;
  const random = (purpose: string) => new Random(deriveSeed(seed, purpose));
  const probabilities = signalProbabilities(circuit.network, params.inputs);
  const toggles =
    inputRate === undefined ? probabilities.map(toggleRate) : clockedToggles(circuit, inputRate, random("activity"));
  if (device.kind === "fpga" && target.kind === "lut") {
    return new Chip(fpgaDesign(circuit, toggles, device, random("placement"), params.leastSide));
  }
  if (device.kind === "cells" && target.kind === "cells") {
    if (circuit.blocks?.length) throw new InputError("RAM and multiplier blocks need an FPGA: use --target lut6");
    return new Chip(
      cellDesign(circuit.network, target.library, { probabilities, toggles }, device, random("placement")),
    );
  }
  throw new InputError(deviceMismatch(device, target.kind) as string);
}
