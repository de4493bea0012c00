// The stream of jobs and its one consumer. The Helm chart gives KEDA the same two names.
import {
  AckPolicy,
  DiscardPolicy,
  JetStreamApiCodes,
  JetStreamApiError,
  type JetStreamManager,
  RetentionPolicy,
  StorageType,
} from "@nats-io/jetstream";
import { nanos } from "@nats-io/transport-node";
import { contentHash } from "../../../shared/base/hash.ts";
import { RELEASE_LINE } from "../../../shared/base/version.ts";
import type { Job } from "../../../shared/study/records/records.ts";

export const STREAM = "AXFRONT_JOBS";
export const CONSUMER = "workers";
/** Written on the consumer and on each job. A worker takes jobs only while the consumer has its own. */
export const SIGNATURE = `axfront ${RELEASE_LINE}`;
export const SIGNATURE_HEADER = "Axfront-Version";

const MOST_JOBS = 1_000_000;
const MOST_THREADS = 100_000;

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

/** Makes what is missing, and sets the consumer's lease and signature. An operator's stream keeps its replicas. */
export async function prepareStream(manager: JetStreamManager, leaseMs: number): Promise<void> {
  await manager.streams.info(STREAM).catch((error) => {
    if (!isMissing(error)) throw error;
    return manager.streams.add({
      name: STREAM,
      subjects: ["axfront.jobs.>"],
      retention: RetentionPolicy.Workqueue,
      storage: StorageType.File,
      max_msgs: MOST_JOBS,
      max_msgs_per_subject: 1,
      discard: DiscardPolicy.New,
      discard_new_per_subject: true,
    });
  });
  const settings = { description: SIGNATURE, ack_wait: nanos(leaseMs), max_ack_pending: MOST_THREADS };
  await manager.consumers.update(STREAM, CONSUMER, settings).catch((error) => {
    if (!isMissing(error)) throw error;
    // Deliveries are not limited: a worker records a job that has had too many, where the server would strand it.
    const fixed = { durable_name: CONSUMER, ack_policy: AckPolicy.Explicit, max_waiting: MOST_THREADS };
    return manager.consumers.add(STREAM, { ...fixed, ...settings });
  });
}
