// The job that searches on a quick mapping before there is a baseline, so that a study has a point at once.
import { type Method, OPENING } from "../../methods/method.ts";
import type { Job, Study } from "../records/records.ts";
import { isShort, isSmall, NOMINAL_SPEED, QUICKEST_JOB_SECONDS } from "./pace.ts";

/** The baseline keeps serial number 0 though it may run later, so that the exact circuit is always `p0-1`. */
export const OPENING_SERIAL = 1;

/** None under a budget of jobs, where it would take one, nor where a limit depends on the baseline. */
export function openingJob(study: Study, methods: readonly Method[], slots: number): Job | undefined {
  const { name, spec, budget } = study;
  if ("jobs" in budget || !isSmall(spec) || spec.maxDelay?.isRelative || spec.limit.maxError === 0) return undefined;
  // It would change the whole netlist, by its error in single cycles.
  if (spec.cycles !== undefined || spec.blocks) return undefined;
  // The quick mapping knows nothing of time.
  if (spec.minimize === "delay") return undefined;
  // Only the last point counts here, and it needs all the time.
  if (slots === 1 && spec.goal === "bound" && isShort(study)) return undefined;
  const method = methods.find((each) => each.runOpening && (spec.methods?.includes(each.name) ?? true));
  if (!method) return undefined;
  return {
    study: name,
    serial: OPENING_SERIAL,
    method: method.name,
    params: null,
    inputs: [],
    key: OPENING,
    work: QUICKEST_JOB_SECONDS * NOMINAL_SPEED,
    maxDelay: spec.maxDelay?.value,
  };
}
