import { type JetStreamClient, type JetStreamManager, jetstreamManager } from "@nats-io/jetstream";
import { headers, type NatsConnection } from "@nats-io/transport-node";
import { messageOf } from "../../../shared/base/message.ts";
import { UnavailableError } from "../../../shared/base/unavailable-error.ts";
import type { Job } from "../../../shared/study/records/records.ts";
import { type JobSender, UnsendableJobError } from "../../../shared/study/scheduling/queue.ts";
import { isAlreadyQueued, SIGNATURE, SIGNATURE_HEADER, STREAM, subjects } from "./job-stream.ts";
import { listen, type Presence, presenceSchema, type Recall } from "./messages.ts";
import { StreamMonitor, type StreamOptions } from "./stream-monitor.ts";

const HEADER_BYTES = 256;

function unavailable(error: unknown): never {
  throw new UnavailableError(`NATS takes no jobs (${messageOf(error)})`);
}

/** The coordinator's end of the JetStream queue. */
export class JetStreamSender implements JobSender {
  private readonly connection: NatsConnection;
  private readonly manager: JetStreamManager;
  private readonly client: JetStreamClient;
  private readonly stream: StreamMonitor;
  private readonly workers = new Map<string, Presence & { expiresMs: number }>();

  private constructor(connection: NatsConnection, manager: JetStreamManager, options: StreamOptions) {
    this.connection = connection;
    this.manager = manager;
    this.client = manager.jetstream();
    this.stream = new StreamMonitor(connection, manager, options);
    listen(connection, subjects.presence, presenceSchema, (presence) => {
      this.workers.set(presence.worker, { ...presence, expiresMs: performance.now() + presence.validMs });
    });
  }

  /** A stream that is unavailable does not keep it from opening: `obstacle` says so until it is repaired. */
  static async open(connection: NatsConnection, leaseMs: number, replicas?: number): Promise<JetStreamSender> {
    if (!connection.info?.jetstream && !connection.info?.cluster) {
      await jetstreamManager(connection).catch((error) => {
        throw new Error(`cannot use JetStream (${messageOf(error)}); start the NATS server with --jetstream`);
      });
    }
    const manager = await jetstreamManager(connection, { checkAPI: false });
    const sender = new JetStreamSender(connection, manager, { leaseMs, replicas });
    await sender.stream.check().catch((error) => {
      if (!(error instanceof UnavailableError)) throw error;
    });
    return sender;
  }

  /** Why no job can be queued, if so. */
  get obstacle(): string | undefined {
    return this.stream.obstacle;
  }

  /** Why a worker that is connected takes no jobs, if there is such a one. */
  get workerObstacle(): string | undefined {
    return this.presentWorkers().find(({ obstacle }) => obstacle !== undefined)?.obstacle;
  }

  async publish(job: Job): Promise<boolean> {
    const payload = Buffer.from(JSON.stringify(job));
    const room = (this.connection.info?.max_payload ?? Number.POSITIVE_INFINITY) - HEADER_BYTES;
    if (payload.length > room) throw new UnsendableJobError(`its ${payload.length} bytes are over NATS's max_payload`);
    return this.send(job, payload).catch(async () => {
      await this.stream.check();
      return this.send(job, payload).catch(unavailable);
    });
  }

  async recall(study: string): Promise<void> {
    const { state } = await this.manager.streams.info(STREAM).catch(unavailable);
    const recall: Recall = { study, sequence: state.last_seq, timeMs: Date.parse(state.last_ts) };
    this.connection.publish(subjects.recall, JSON.stringify(recall));
    await this.connection.flush().catch(unavailable);
  }

  watch(study: string, onConfirmed: () => void): () => void {
    const subscription = this.connection.subscribe(subjects.confirmed(study), { callback: () => onConfirmed() });
    return () => subscription.unsubscribe();
  }

  async capacity(): Promise<number> {
    return this.presentWorkers().reduce((sum, { threads }) => sum + threads, 0);
  }

  private presentWorkers(): Presence[] {
    const now = performance.now();
    for (const [worker, { expiresMs }] of this.workers) if (expiresMs <= now) this.workers.delete(worker);
    return [...this.workers.values()];
  }

  private send(job: Job, payload: Uint8Array): Promise<boolean> {
    const signed = headers();
    signed.set(SIGNATURE_HEADER, SIGNATURE);
    return this.client.publish(subjects.job(job), payload, { headers: signed }).then(
      () => true,
      (error) => (isAlreadyQueued(error) ? false : Promise.reject(error)),
    );
  }
}
