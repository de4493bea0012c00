// One circuit in, one PLA out: the method without a study around it.

import { InputError } from "../../base/input-error.ts";
import { Random } from "../../base/random.ts";
import { type Circuit, portBitNames } from "../../circuit/circuit.ts";
import type { Pla } from "../../formats/pla/reader.ts";
import { coverCost, cubesOfPla, plaCubes } from "./cubes.ts";
import { minimise } from "./minimise.ts";
import { errorOfCover, specifyNetwork, specifyPla, tooLargeReason } from "./specification.ts";
import { TUNING } from "./tuning.ts";
import { estimateYield } from "./yield.ts";

export interface TwoLevelSettings {
  readonly maxError: number;
  /** Multiplies the work. */
  readonly effort: number;
  readonly seed: number;
  readonly exactYield: number;
}

export interface TwoLevelResult {
  readonly pla: Pla;
  readonly exact: { readonly cubes: number; readonly literals: number; readonly yield: number };
  readonly approximate: TwoLevelResult["exact"] & { readonly er: number; readonly wrongVectors: number };
}

function labelsOf(source: Pla | Circuit): Pick<Pla, "inputs" | "outputs"> {
  if ("cubes" in source) return source;
  if (source.registers.length > 0) throw new InputError(`${source.name} has registers, which a PLA cannot hold`);
  return { inputs: portBitNames(source, "input"), outputs: portBitNames(source, "output") };
}

export function approximateTwoLevel(source: Pla | Circuit, settings: TwoLevelSettings): TwoLevelResult {
  const { maxError, effort, seed, exactYield } = settings;
  const { inputs, outputs } = labelsOf(source);
  const unsupportedReason = tooLargeReason(inputs.length, outputs.length);
  if (unsupportedReason) throw new InputError(`two-level cannot work on ${source.name}: ${unsupportedReason}`);
  const specification = "cubes" in source ? specifyPla(source) : specifyNetwork(source.network);
  const chain = { work: effort * TUNING.chainWork, random: new Random(seed) };
  const given = "cubes" in source ? cubesOfPla(source, "1") : [];
  const exact = minimise(specification, { ...chain, maxErrorRate: 0, start: given });
  const exactLiterals = coverCost(exact, inputs.length);

  // Whole vectors, so that no rounding can let one more through.
  const vectorCount = 2 ** inputs.length;
  const maxErrorRate = Math.floor(maxError * vectorCount) / vectorCount;
  let best = exact;
  for (let round = 0; maxErrorRate > 0 && round <= TUNING.chains; round++) {
    const cubes = minimise(specification, { ...chain, maxErrorRate, start: round < TUNING.chains ? exact : best });
    if (coverCost(cubes, inputs.length) < coverCost(best, inputs.length)) best = cubes;
  }
  const { rate, wrong } = errorOfCover(specification, best);
  if (rate > maxError) throw new Error(`the cover's error rate ${rate} is over the limit`);
  const literals = coverCost(best, inputs.length);
  return {
    pla: { name: source.name, inputs, outputs, type: "f", cubes: plaCubes(best, inputs.length, outputs.length) },
    exact: { cubes: exact.length, literals: exactLiterals, yield: exactYield },
    approximate: {
      cubes: best.length,
      literals,
      yield: estimateYield(literals, exactLiterals, exactYield),
      er: rate,
      wrongVectors: wrong.length,
    },
  };
}
