import {
  AckPolicy,
  DiscardPolicy,
  JetStreamApiError,
  type JetStreamManager,
  RetentionPolicy,
  StorageType,
} from "@nats-io/jetstream";
import { type NatsConnection, nanos } from "@nats-io/transport-node";
import { InputError } from "../../../shared/base/input-error.ts";
import { messageOf } from "../../../shared/base/message.ts";
import { UnavailableError } from "../../../shared/base/unavailable-error.ts";
import { CONSUMER, isMissing, SIGNATURE, STREAM, subjects } from "./job-stream.ts";

const MOST_JOBS = 1_000_000;
const MOST_THREADS = 100_000;
const CLUSTERED_REPLICAS = 3;
const CHECK_MS = 2000;
/** Longer than the election of a new leader takes. */
const REPLACE_AFTER_MS = 12_000;
/** How often it tries again for replicas that the cluster had no servers for. */
const GROW_MS = 15_000;
/** No suitable peers, insufficient resources, and not clustered. */
const TOO_FEW_SERVERS = [10005, 10023, 10074];

export interface StreamOptions {
  /** A job goes to another worker when its own has been silent for this long. */
  readonly leaseMs: number;
  /** By default 3 on a clustered NATS, or more if the stream has more. */
  readonly replicas?: number;
}

const lacksServers = (error: unknown) => error instanceof JetStreamApiError && TOO_FEW_SERVERS.includes(error.code);

/** Keeps the job stream and its consumer in being. They hold nothing that the store lacks, so they can be replaced. */
export class StreamMonitor {
  /** Why the stream cannot be used, if so. */
  obstacle: string | undefined;
  private readonly connection: NatsConnection;
  private readonly manager: JetStreamManager;
  private readonly options: StreamOptions;
  private isPrepared = false;
  private growAtMs = Number.POSITIVE_INFINITY;
  /** Since when JetStream has answered and the stream has not. */
  private silentSinceMs: number | undefined;
  private checking: Promise<void> | undefined;

  constructor(connection: NatsConnection, manager: JetStreamManager, options: StreamOptions) {
    this.connection = connection;
    this.manager = manager;
    this.options = options;
    const timer = setInterval(() => this.check().catch(() => {}), Math.min(options.leaseMs / 3, CHECK_MS)).unref();
    connection.closed().then(() => clearInterval(timer));
  }

  /** Repairs what it can, and throws if the stream is still unavailable. */
  check(): Promise<void> {
    this.checking ??= this.checkNow().finally(() => {
      this.checking = undefined;
    });
    return this.checking;
  }

  private async checkNow(): Promise<void> {
    try {
      // A consumer that exists is left alone, so that in a rolling update the newer coordinator's settings stand.
      if (!this.isPrepared || !(await this.hasConsumer())) await this.prepare();
      if (performance.now() > this.growAtMs) await this.setReplicas();
      this.obstacle = undefined;
      this.silentSinceMs = undefined;
    } catch (error) {
      if (error instanceof InputError) throw error;
      this.obstacle = `NATS's job stream is unavailable (${messageOf(error)})`;
      void this.replaceIfLost();
      throw new UnavailableError(this.obstacle);
    }
  }

  private hasConsumer(): Promise<boolean> {
    return this.manager.consumers.info(STREAM, CONSUMER).then(
      () => true,
      (error) => (isMissing(error) ? false : Promise.reject(error)),
    );
  }

  /** A stream whose servers are gone is not "not found": it is offline, or silent. The next check makes a new one. */
  private async replaceIfLost(): Promise<void> {
    try {
      // Only the leader of the whole cluster answers this.
      await this.manager.streams.names().next();
      this.silentSinceMs ??= performance.now();
      if (performance.now() - this.silentSinceMs < REPLACE_AFTER_MS) return;
      this.silentSinceMs = undefined;
      await this.manager.streams.delete(STREAM);
    } catch {
      this.silentSinceMs = undefined;
    }
  }

  private get wantedReplicas(): number {
    return this.options.replicas ?? (this.connection.info?.cluster ? CLUSTERED_REPLICAS : 1);
  }

  private async prepare(): Promise<void> {
    const { manager } = this;
    await manager.streams.info(STREAM).catch((error) => {
      if (!isMissing(error)) throw error;
      // NATS may put a lone replica on a server that has just died. Of three, the one that is kept is alive.
      return this.addStream(this.connection.info?.cluster ? CLUSTERED_REPLICAS : 1).catch((error) => {
        if (!lacksServers(error)) throw error;
        return this.addStream(1);
      });
    });
    await this.setReplicas();
    const settings = { description: SIGNATURE, ack_wait: nanos(this.options.leaseMs), max_ack_pending: MOST_THREADS };
    await manager.consumers.update(STREAM, CONSUMER, settings).catch((error) => {
      if (!isMissing(error)) throw error;
      // Deliveries are not limited: a worker records a job that has had too many, where the server would strand it.
      const fixed = { durable_name: CONSUMER, ack_policy: AckPolicy.Explicit, max_waiting: MOST_THREADS };
      return manager.consumers.add(STREAM, { ...fixed, ...settings });
    });
    this.isPrepared = true;
    this.connection.publish(subjects.rollCall, "{}");
  }

  private addStream(replicas: number) {
    return this.manager.streams.add({
      name: STREAM,
      subjects: ["axfront.jobs.>"],
      retention: RetentionPolicy.Workqueue,
      storage: StorageType.File,
      num_replicas: replicas,
      max_msgs: MOST_JOBS,
      max_msgs_per_subject: 1,
      discard: DiscardPolicy.New,
      discard_new_per_subject: true,
    });
  }

  /** The consumer has as many as its stream. */
  private async setReplicas(): Promise<void> {
    const { wantedReplicas: wanted, options } = this;
    const { config, cluster } = await this.manager.streams.info(STREAM);
    // Such a server would accept the number, and keep one copy.
    if (!cluster?.name && (options.replicas ?? 1) > 1) {
      throw new InputError(`--nats-replicas ${wanted} needs a cluster of NATS servers, and this one is alone`);
    }
    this.growAtMs = Number.POSITIVE_INFINITY;
    if (options.replicas === undefined ? config.num_replicas >= wanted : config.num_replicas === wanted) return;
    this.growAtMs = performance.now() + GROW_MS;
    await this.manager.streams.update(STREAM, { num_replicas: wanted }).catch((error) => {
      if (!lacksServers(error)) throw error;
    });
  }
}
