import { type JetStreamClient, type JetStreamManager, jetstreamManager } from "@nats-io/jetstream";
import { headers, type NatsConnection } from "@nats-io/transport-node";
import { messageOf } from "../../../shared/base/message.ts";
import type { Job } from "../../../shared/study/records/records.ts";
import { type JobSender, UnsendableJobError } from "../../../shared/study/scheduling/queue.ts";
import {
  CONSUMER,
  isAlreadyQueued,
  isMissing,
  prepareStream,
  SIGNATURE,
  SIGNATURE_HEADER,
  STREAM,
  subjects,
} from "./job-stream.ts";
import { listen, presenceSchema, type Recall } from "./messages.ts";

const HEADER_BYTES = 256;

/** The coordinator's end of the JetStream queue. It owns the stream, and makes it again if the broker loses it. */
export class JetStreamSender implements JobSender {
  private readonly connection: NatsConnection;
  private readonly manager: JetStreamManager;
  private readonly client: JetStreamClient;
  private readonly leaseMs: number;
  private readonly workers = new Map<string, { threads: number; expiresMs: number }>();
  private repairing: Promise<void> | undefined;

  private constructor(connection: NatsConnection, manager: JetStreamManager, leaseMs: number) {
    this.connection = connection;
    this.manager = manager;
    this.client = manager.jetstream();
    this.leaseMs = leaseMs;
    listen(connection, subjects.presence, presenceSchema, ({ worker, threads, validMs }) => {
      this.workers.set(worker, { threads, expiresMs: performance.now() + validMs });
    });
    // A failed repair is tried again at the next beat.
    const timer = setInterval(() => this.repair().catch(() => {}), leaseMs / 3).unref();
    connection.closed().then(() => clearInterval(timer));
  }

  /** A job goes to another worker when its own has been silent for `leaseMs`. */
  static async open(connection: NatsConnection, leaseMs: number): Promise<JetStreamSender> {
    const manager = await jetstreamManager(connection).catch((error) => {
      throw new Error(`cannot use JetStream (${messageOf(error)}); start the NATS server with --jetstream`);
    });
    await prepareStream(manager, leaseMs);
    const sender = new JetStreamSender(connection, manager, leaseMs);
    connection.publish(subjects.rollCall, "{}");
    return sender;
  }

  async publish(job: Job): Promise<void> {
    const payload = Buffer.from(JSON.stringify(job));
    const room = (this.connection.info?.max_payload ?? Number.POSITIVE_INFINITY) - HEADER_BYTES;
    if (payload.length > room) throw new UnsendableJobError(`its ${payload.length} bytes are over NATS's max_payload`);
    await this.send(job, payload).catch(async () => {
      await this.repair();
      await this.send(job, payload);
    });
  }

  async recall(study: string): Promise<void> {
    const { state } = await this.manager.streams.info(STREAM);
    const recall: Recall = { study, sequence: state.last_seq, timeMs: Date.parse(state.last_ts) };
    this.connection.publish(subjects.recall, JSON.stringify(recall));
    await this.connection.flush();
  }

  watch(study: string, onConfirmed: () => void): () => void {
    const subscription = this.connection.subscribe(subjects.confirmed(study), { callback: () => onConfirmed() });
    return () => subscription.unsubscribe();
  }

  async capacity(): Promise<number> {
    let capacity = 0;
    for (const [worker, { threads, expiresMs }] of this.workers) {
      if (expiresMs > performance.now()) capacity += threads;
      else this.workers.delete(worker);
    }
    return capacity;
  }

  private async send(job: Job, payload: Uint8Array): Promise<void> {
    const signed = headers();
    signed.set(SIGNATURE_HEADER, SIGNATURE);
    await this.client.publish(subjects.job(job), payload, { headers: signed }).catch((error) => {
      if (!isAlreadyQueued(error)) throw error;
    });
  }

  /** Leaves a consumer that exists alone, so that in a rolling update the newer coordinator's settings stand. */
  private repair(): Promise<void> {
    this.repairing ??= this.manager.consumers
      .info(STREAM, CONSUMER)
      .then(
        () => {},
        (error) => (isMissing(error) ? this.recreate() : Promise.reject(error)),
      )
      .finally(() => {
        this.repairing = undefined;
      });
    return this.repairing;
  }

  private async recreate(): Promise<void> {
    await prepareStream(this.manager, this.leaseMs);
    this.connection.publish(subjects.rollCall, "{}");
  }
}
