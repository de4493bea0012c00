// `voltage CIRCUIT`: map, place and analyse one circuit.
import { InputError } from "../../../shared/base/input-error.ts";
import type { Target } from "../../../shared/circuit/cell-library.ts";
import { isMappedTo } from "../../../shared/circuit/cells.ts";
import type { Circuit } from "../../../shared/circuit/circuit.ts";
import type { Network } from "../../../shared/circuit/network.ts";
import { isNumeric, type Reference } from "../../../shared/error/metrics.ts";
import { parseBlifModels } from "../../../shared/formats/blif/models.ts";
import { circuitOfBlif } from "../../../shared/formats/blif/reader.ts";
import { readSourceFile } from "../../../shared/formats/text/source-file.ts";
import { decodeText } from "../../../shared/formats/text/text.ts";
import { mapBaseline } from "../../../shared/mapping/map.ts";
import { type Analysis, analyse } from "../../../shared/voltage/analysis.ts";
import { type BlockCircuit, blockCircuitOfBlif } from "../../../shared/voltage/block-circuit.ts";
import { type ImplementParams, implement } from "../../../shared/voltage/implement.ts";
import { environmentsOf } from "../../../shared/voltage/operating-point.ts";
import { loadCircuitArgument, readOptionsOf } from "../circuit-argument.ts";
import { loadReference } from "../error-options.ts";
import { printJson } from "../output.ts";
import { loadTargetOption } from "../target-options.ts";
import type { VoltageFlags } from "./voltage-flags.ts";
import { loadDevice } from "./voltage-options.ts";
import { printAnalyses } from "./voltage-output.ts";

const RANDOM_TOGGLE_RATE = 0.5;

export async function analyseCircuit(specs: readonly string[], flags: VoltageFlags): Promise<void> {
  const target = await loadTargetOption(flags, "lut6");
  const device = await loadDevice(flags, target);
  if (flags.printDevice) return printJson(device);
  if (specs.length === 0) throw new InputError("name a circuit or a study");
  const circuit = await loadDesign(specs, flags, target);
  if (circuit.blocks) checkBlocksFit(flags, target);
  const { reference } = await loadReference(circuit, flags, flags.metric);
  const isUniform = reference.inputs.kind === "uniform";
  if (!isUniform && flags.activity !== undefined) throw new InputError("give either --activity or --inputs");
  const isClocked = isUniform && circuit.registers.length > 0;

  const network = await mapped(circuit, target, flags);
  const inputRate = flags.activity ?? (isClocked ? RANDOM_TOGGLE_RATE : undefined);
  const design = { target, device, reference: { ...reference, exact: network }, inputRate };
  await analyseNetlist({ ...circuit, network }, design, flags);
}

export async function analyseNetlist(
  netlist: BlockCircuit,
  {
    target,
    device,
    reference,
    inputRate,
  }: Pick<ImplementParams, "target" | "device" | "inputRate"> & { reference: Reference },
  flags: VoltageFlags,
): Promise<void> {
  const { seed, metric, maxError, confidence, vectors } = flags;
  const chip = implement(netlist, { target, device, inputs: reference.inputs, inputRate, seed });
  if (chip.worstCaseDelay() === 0) throw new InputError("the circuit has no logic, so it has no delay to scale");
  const params = {
    mode: flags.mode,
    clock: flags.clock,
    table: { stepC: flags.step, marginC: flags.margin },
    overscale: { reference, metric, maxError, confidence, vectors, seed },
  };
  const analyses: Analysis[] = [];
  for (const environment of environmentsOf(flags.ambient, flags.thetaJa)) {
    analyses.push(await analyse(chip, environment, params));
  }
  printAnalyses(analyses, flags);
}

async function loadDesign(
  specs: readonly string[],
  flags: VoltageFlags,
  target: Target,
): Promise<Circuit & BlockCircuit> {
  if (flags.param || flags.fileList || !specs.every((spec) => /\.e?blif(\.gz)?$/i.test(spec)))
    return loadCircuitArgument(specs, flags, target);
  const options = readOptionsOf(flags, target);
  const files = await Promise.all(specs.map(readSourceFile));
  const models = files.flatMap(({ name, bytes }) => parseBlifModels(decodeText(bytes, name), name, options.onNote));
  return blockCircuitOfBlif(models, options) ?? circuitOfBlif(models, options);
}

function checkBlocksFit({ metric, inputs }: VoltageFlags, target: Target): void {
  if (target.kind !== "lut") throw new InputError("RAM and multiplier blocks need an FPGA: use --target lut6");
  if (isNumeric(metric) || inputs !== "uniform") {
    throw new InputError("with RAM or multiplier blocks, the inputs are uniform and the metric is er or nhd");
  }
}

/** Any small logic is a netlist of LUTs too, so only blocks or the user can say that it was meant as one. */
async function mapped(circuit: BlockCircuit, target: Target, { asIs }: VoltageFlags): Promise<Network> {
  const isMapped = isMappedTo(circuit.network, target);
  if (asIs && !isMapped) throw new InputError("--as-is: the circuit is not mapped to the target");
  const isMeantSo = asIs || circuit.blocks !== undefined || target.kind === "cells";
  return isMapped && isMeantSo ? circuit.network : mapBaseline(circuit.network, target);
}
