// Records as the JSON text that stores keep. No text is written that could not be read back.
import { z } from "zod";
import { InputError } from "../../base/input-error.ts";
import {
  type Job,
  type JobResult,
  jobSchema,
  type Outcome,
  outcomeSchema,
  type Study,
  studySchema,
} from "./records.ts";

/** A record does not fit its schema, so trying again is of no use. */
export class RecordError extends InputError {}
export class UnreadableStudyError extends RecordError {}

/** Stands in a study's place while its jobs are removed, so that its name stays taken. */
export const DELETION_MARK = '{"isBeingDeleted":true}';
/** The method name of a job whose record cannot be read. */
export const UNREADABLE = "unreadable";

export interface UnreadableStudy {
  readonly name: string;
  readonly reason: string;
}

/** zod compiles a schema on its first use, which pays only after many records. A short command reads few. */
const RECORDS_BEFORE_COMPILING = 200;
let recordsParsed = 0;

function parse<Value>(schema: z.ZodType<Value>, text: string): { value?: Value; fault?: string } {
  try {
    return { value: schema.parse(JSON.parse(text), { jitless: ++recordsParsed <= RECORDS_BEFORE_COMPILING }) };
  } catch (error) {
    if (!(error instanceof z.ZodError)) return { fault: "it is not JSON" };
    const [{ path, message }] = error.issues;
    return { fault: path.length > 0 ? `${path.join(".")}: ${message}` : message };
  }
}

function checkedText<Value>(what: string, schema: z.ZodType<Value>, value: Value): string {
  const text = JSON.stringify(value);
  const { fault } = parse(schema, text);
  if (fault !== undefined) throw new RecordError(`${what} cannot be stored (${fault})`);
  return text;
}

export const studyText = (study: Study) => checkedText(`the study "${study.name}"`, studySchema, study);
export const jobText = (job: Job) => checkedText("the job", jobSchema, job);
export const outcomeText = (outcome: Outcome) => checkedText("the job's outcome", outcomeSchema, outcome);

export function readStudy(name: string, text: string): Study {
  const { value, fault } = parse(studySchema, text);
  if (value) return value;
  const problem = text === DELETION_MARK ? "is partly deleted" : `cannot be read (${fault})`;
  throw new UnreadableStudyError(`the study "${name}" ${problem}; "axfront delete" removes it`);
}

/** The readable ones. */
export function readStudies(
  records: readonly (readonly [name: string, text: string])[],
  onUnreadable?: (study: UnreadableStudy) => void,
): Study[] {
  return records.flatMap(([name, text]) => {
    try {
      return readStudy(name, text);
    } catch (error) {
      onUnreadable?.({ name, reason: (error as RecordError).message });
      return [];
    }
  });
}

/** An unreadable job reads as one that is bound to fail, so that its study reports it and goes on. */
export function readJob(study: string, serial: number, text: string): Job {
  const { value, fault = "" } = parse(jobSchema, text);
  return value ?? { study, serial, method: UNREADABLE, params: fault, inputs: [], work: 0 };
}

/** The outcome of a job that never ran. */
export function failedOutcome(reason: string, finishedAt = Date.now()): Outcome {
  return { state: "failed", reason, points: [], seconds: 0, worker: "", finishedAt };
}

export const unreadableJobReason = ({ params }: Job) => `its record cannot be read (${params})`;

const UNREADABLE_OUTCOME = "its outcome cannot be read";

export const isUnreadable = ({ job, outcome }: JobResult) =>
  job.method === UNREADABLE || outcome.reason?.startsWith(UNREADABLE_OUTCOME);

/** An unreadable outcome reads as a failure. */
export function readResult(job: Job, text: string, sequence: number): JobResult {
  const { value, fault } = parse(outcomeSchema, text);
  const outcome = value ?? failedOutcome(`${UNREADABLE_OUTCOME} (${fault})`, 0);
  if (job.method !== UNREADABLE) return { job, outcome, sequence };
  return { job, outcome: { ...outcome, state: "failed", reason: unreadableJobReason(job) }, sequence };
}
