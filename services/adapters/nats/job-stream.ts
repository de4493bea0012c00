import { JetStreamApiCodes, JetStreamApiError } from "@nats-io/jetstream";
import { contentHash } from "../../../shared/base/hash.ts";
import { RELEASE_LINE } from "../../../shared/base/version.ts";
import type { Job } from "../../../shared/study/records/records.ts";

export const STREAM = "AXFRONT_JOBS";
export const CONSUMER = "workers";
/** Written on the consumer and on each job. A worker takes jobs only while the consumer has its own. */
export const SIGNATURE = `axfront ${RELEASE_LINE}`;
export const SIGNATURE_HEADER = "Axfront-Version";
/** On a job that a worker gave back: how many workers had been lost with it before. */
export const LOSSES_HEADER = "Axfront-Losses";

/** A study's name may hold dots, spaces and wildcards, and a subject may not. */
const tokenOf = (study: string) => contentHash(study).slice(0, 24);

export const subjects = {
  job: ({ study, serial }: Job) => `axfront.jobs.${tokenOf(study)}.${serial}`,
  confirmed: (study: string) => `axfront.confirmed.${tokenOf(study)}`,
  recall: "axfront.recall",
  presence: "axfront.presence",
  rollCall: "axfront.roll-call",
};

export function isMissing(error: unknown): boolean {
  const codes: number[] = [JetStreamApiCodes.StreamNotFound, JetStreamApiCodes.ConsumerNotFound];
  return error instanceof JetStreamApiError && codes.includes(error.code);
}

/** Each job has a subject with room for one message, so the server refuses a copy for as long as it has the job. */
export function isAlreadyQueued(error: unknown): boolean {
  return error instanceof JetStreamApiError && error.message.includes("maximum messages per subject");
}
