// From the options of the library or the API, and the files that they name, to a study.
import { InputError } from "../../base/input-error.ts";
import type { Target } from "../../circuit/cell-library.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import { comparedOutputs, readScope } from "../../clocked/read-scope.ts";
import { limitUnder } from "../../error/metric-names.ts";
import { isNumeric } from "../../error/metrics.ts";
import type { ReferenceOptions } from "../../error/reference.ts";
import { furtherLimitsOf } from "./further-limits.ts";
import { type StudyOptions, voltageFields } from "./option-fields.ts";
import type { StudyRequest } from "./prepare.ts";
import { type DeviceFiles, deviceOf, sweepUnder } from "./sweep-options.ts";
import { delayIn } from "./written-values.ts";

export interface StudyMaterial extends DeviceFiles, Pick<StudyRequest, "budget" | "options"> {
  readonly circuit: Circuit;
  readonly target: Target;
  readonly inputs: ReferenceOptions["inputs"];
}

/** The API also takes a limit on delay in its stored form. */
type RequestOptions = Omit<StudyOptions, "maxDelay"> & {
  maxDelay?: StudyOptions["maxDelay"] | StudyRequest["maxDelay"];
};

function sweepOf(options: RequestOptions, material: StudyMaterial): StudyRequest["sweep"] {
  const { voltage, ambient = [25], thetaJa = [12], clock, sweepPoints = 12 } = options;
  if (voltage) {
    const device = deviceOf(material, material.target);
    const conditions = { ambient, thetaJa, clock, sweepPoints };
    return sweepUnder(conditions, { device, modes: ["overscale", "energy"], isWithinBudget: true });
  }
  const given = new Map(Object.entries({ ...options, device: material.device, corners: material.corners }));
  const needless = [...Object.keys(voltageFields), "device", "corners"].find(
    (name) => name !== "voltage" && given.get(name) !== undefined,
  );
  if (needless) throw new InputError(`${needless} needs voltage, the sweep over supply voltages`);
  return undefined;
}

/** `onReading` is told how the words and the inputs were read, and `onNote` all else. */
export function studyRequestOf(
  options: RequestOptions,
  material: StudyMaterial,
  { onNote, onReading }: { onNote?(note: string): void; onReading?(note: string): void },
): StudyRequest {
  const { circuit, target, inputs, budget } = material;
  const { maxDelay } = options;
  const main = limitUnder(options.metric, options.maxError, comparedOutputs(circuit, options), onNote);
  const reading = readScope(circuit, { ...options, inputs, keepsFlags: isNumeric(main.metric) });
  const furtherLimits = furtherLimitsOf(options);
  const readsWords = isNumeric(main.metric) || furtherLimits.length > 0;
  if (readsWords || reading.kept.length > 0) onReading?.(`words: ${reading.words.description}`);
  if (typeof inputs === "object") onReading?.(`inputs: ${reading.inputs.description}`);
  for (const note of reading.notes) (note.startsWith("warning") ? onNote : onReading)?.(note);
  for (const warning of [...(readsWords ? reading.words.warnings : []), ...reading.inputs.warnings]) onNote?.(warning);
  return {
    ...options,
    ...{ circuit, target, budget, furtherLimits, onNote },
    reference: reading.reference,
    scope: reading.scope,
    control: reading.control,
    limit: { ...main, confidence: options.confidence },
    maxDelay: maxDelay === undefined || typeof maxDelay === "object" ? maxDelay : delayIn(maxDelay),
    options: material.options,
    sweep: sweepOf(options, material),
  };
}
