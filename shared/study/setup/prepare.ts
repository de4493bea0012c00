import { checked } from "../../base/checked.ts";
import { InputError } from "../../base/input-error.ts";
import { libraryOf, type Target } from "../../circuit/cell-library.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import type { ScopeReading } from "../../clocked/read-scope.ts";
import { DEFAULT_HOLD_OUT, heldOutCount } from "../../error/certification/held-out.ts";
import { checkShare } from "../../error/metric-names.ts";
import type { ErrorLimit, Reference } from "../../error/metrics.ts";
import { canUnroll } from "../../error/runs/unrolling.ts";
import { unitsOf } from "../../mapping/target.ts";
import { chooseBaseline } from "../jobs/baseline.ts";
import type { Budget, StudySpec } from "../records/records.ts";
import type { Blobs } from "../records/store.ts";
import { encodeStudyInputs } from "../records/study-inputs.ts";
import { type Submission, submissionSchema } from "../service.ts";

const MAX_HOLD_OUT = 0.9;

export interface StudyRequest
  extends Partial<
      Pick<
        StudySpec,
        | "furtherLimits"
        | "goal"
        | "minimize"
        | "powerModel"
        | "maxDelay"
        | "seed"
        | "methods"
        | "options"
        | "guaranteed"
      >
    >,
    Pick<Submission, "name" | "out" | "sweep"> {
  readonly circuit: Circuit;
  readonly target: Target;
  readonly reference: Pick<Reference, "words" | "inputs" | "keptOutputs"> & Partial<Reference>;
  /** Of a circuit with registers or blocks, from `readScope`. */
  readonly scope?: ScopeReading["scope"];
  readonly control?: ScopeReading["control"];
  /** The share of recorded vectors that the search never sees. */
  readonly holdOut?: number;
  readonly limit: StudySpec["limit"];
  readonly budget: Budget;
  readonly onNote?: (note: string) => void;
}

function checkWorstCaseOverRuns(
  { exact, runs, ...rest }: StudyRequest["reference"],
  limits: readonly ErrorLimit[],
): void {
  if (!exact || !runs || rest.inputs.kind === "recorded" || limits.every(({ metric }) => metric !== "wce")) return;
  if (canUnroll({ ...rest, exact, runs }, exact)) return;
  throw new InputError(
    `a limit on wce needs a proof for every cycle, and ${runs.cycles} cycles of a design with feedback are too many; ` +
      "give fewer --cycles, a trace with --inputs, or a limit on a mean such as mse",
  );
}

/** Turns things that were read into what `StudyService.submit` takes. */
export function prepareStudy(request: StudyRequest): { submission: Submission; blobs: Blobs } {
  const { circuit, target, limit, budget, name, out } = request;
  const { words, inputs, keptOutputs } = request.reference;
  const { guaranteed, holdOut = DEFAULT_HOLD_OUT } = request;
  const { furtherLimits = [], goal = "front", minimize = "area", seed = 1, maxDelay, methods, options = {} } = request;
  const { network: exact, hierarchy, ...shell } = circuit;
  const { scope, control } = request;
  if (exact.outputs.length === 0)
    throw new InputError("the circuit has no outputs, so there is nothing to approximate");
  for (const each of [limit, ...furtherLimits]) checkShare(each);
  if (hierarchy && !scope) throw new Error("a circuit with blocks needs its scope");
  checkWorstCaseOverRuns(request.reference, [limit, ...furtherLimits]);
  if (holdOut > MAX_HOLD_OUT) throw new InputError(`at most ${100 * MAX_HOLD_OUT}% of the vectors can be held out`);
  const { hashes, blobs } = encodeStudyInputs({ exact, shell, target, words, inputs, scope });
  const { plan, note } = chooseBaseline(exact, budget);
  const spec: StudySpec = {
    circuit: {
      name: shell.name,
      inputCount: exact.inputCount,
      outputCount: exact.outputs.length,
      gateCount: exact.gates.length,
      registerCount: shell.registers.length,
    },
    target: {
      kind: target.kind,
      name: target.kind === "lut" ? `lut${target.size}` : target.library.name,
      units: unitsOf(target),
    },
    inputs: inputs.kind,
    parts: hashes,
    baseline: plan,
    ...{ limit, furtherLimits, goal, minimize, maxDelay, seed, options },
    powerModel: request.powerModel === "glitch" ? "glitch" : undefined,
    guaranteed: guaranteed || undefined,
    keptOutputs: keptOutputs?.length ? keptOutputs : undefined,
    cycles: scope?.cycles,
    blocks: hierarchy?.blocks.flatMap(({ instances }) => instances),
    control,
    heldOut: heldOutCount(inputs, holdOut, scope?.cycles) || undefined,
    methods: methods && [...new Set(methods)],
  };
  const submission = checked(submissionSchema, { name, spec, budget, out, sweep: request.sweep });
  if (note) request.onNote?.(note);
  const hasFlipFlops = libraryOf(target)?.otherCells?.some(({ flipFlop }) => flipFlop);
  if (scope?.cycles && hasFlipFlops && shell.registers.some(({ initial, reset }) => initial !== undefined && !reset))
    request.onNote?.(
      "runs start from the registers' initial values, which the library's flip-flops lack: only a reset sets those",
    );
  return { submission, blobs };
}
