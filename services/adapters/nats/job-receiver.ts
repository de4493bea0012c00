import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type Consumer, type ConsumerMessages, type JsMsg, jetstream } from "@nats-io/jetstream";
import { headers, millis, type NatsConnection } from "@nats-io/transport-node";
import { LRUCache } from "lru-cache";
import { z } from "zod";
import type { Log } from "../../../shared/base/log.ts";
import { messageOf } from "../../../shared/base/message.ts";
import { type Job, jobSchema } from "../../../shared/study/records/records.ts";
import type { Delivery, JobReceiver } from "../../../shared/study/scheduling/queue.ts";
import { CONSUMER, isMissing, LOSSES_HEADER, SIGNATURE, SIGNATURE_HEADER, STREAM, subjects } from "./job-stream.ts";
import { decoded, listen, type Presence, type Recall, recallSchema } from "./messages.ts";

const RETRY_MS = 250;
const PULL_MS = 10_000;
const RENEWALS_PER_LEASE = 4;
const RECALLS_KEPT = 1000;

interface Lease {
  readonly job: Job;
  readonly recall: AbortController;
}

const attemptOf = ({ info, headers }: JsMsg) => info.deliveryCount + (Number(headers?.get(LOSSES_HEADER)) || 0);

/** A worker's end of the JetStream queue. It renews the leases of its jobs, and tells coordinators of its threads. */
export class JetStreamReceiver implements JobReceiver {
  /** Why it takes no jobs, if it takes none. */
  obstacle: string | undefined;
  private readonly connection: NatsConnection;
  private readonly log: Log;
  private readonly id = randomUUID();
  private readonly leases = new Map<JsMsg, Lease>();
  private readonly pulls = new Set<ConsumerMessages>();
  private readonly recalls = new LRUCache<string, Recall>({ max: RECALLS_KEPT });
  private threads: number;
  private storeOutage: string | undefined;
  /** Present while there is a queue that this version may take from. */
  private consumer: Consumer | undefined;
  private leaseMs = RENEWALS_PER_LEASE * 1000;
  private checking: Promise<void> | undefined;
  private timer: NodeJS.Timeout | undefined;

  private constructor(connection: NatsConnection, threads: number, log: Log) {
    this.connection = connection;
    this.threads = threads;
    this.log = log;
    listen(connection, subjects.rollCall, z.object({}), () => this.check());
    listen(connection, subjects.recall, recallSchema, (recall) => {
      this.recalls.set(recall.study, recall);
      for (const [message, lease] of this.leases) this.applyRecall(message, lease);
    });
    connection.closed().then(() => clearTimeout(this.timer));
  }

  static async open(connection: NatsConnection, threads: number, log: Log): Promise<JetStreamReceiver> {
    const receiver = new JetStreamReceiver(connection, threads, log);
    await receiver.check();
    void receiver.followConnection();
    return receiver;
  }

  /** Tells coordinators to count on this worker no longer. Its leases are still renewed. */
  leave(): void {
    this.threads = 0;
    this.announce();
  }

  /** While the worker cannot use the store, its threads do not count, and coordinators are told why. */
  reportOutage(reason: string | undefined): void {
    this.storeOutage = reason;
    this.announce();
  }

  async pull(signal: AbortSignal): Promise<Delivery | undefined> {
    while (!signal.aborted && !this.connection.isClosed()) {
      try {
        const message = this.consumer ? await this.fetchOne(this.consumer, signal) : await sleep(RETRY_MS);
        const delivery = message && (await this.accept(message, signal));
        if (delivery) return delivery;
      } catch (error) {
        this.log.debug({}, `a pull failed: ${messageOf(error)}`);
        await sleep(RETRY_MS);
        await this.check();
      }
    }
    return undefined;
  }

  private async fetchOne(consumer: Consumer, signal: AbortSignal): Promise<JsMsg | undefined> {
    const pull = await consumer.fetch({ max_messages: 1, expires: PULL_MS });
    const giveUp = () => pull.close();
    signal.addEventListener("abort", giveUp);
    if (signal.aborted) void giveUp();
    this.pulls.add(pull);
    try {
      for await (const message of pull) return message;
      // Until the server knows that the pull is over, a job could be sent to nobody, and would sit out a whole lease.
      if (signal.aborted && this.consumer) await this.connection.flush();
      return undefined;
    } finally {
      this.pulls.delete(pull);
      signal.removeEventListener("abort", giveUp);
    }
  }

  private async accept(message: JsMsg, signal: AbortSignal): Promise<Delivery | undefined> {
    if (message.headers?.get(SIGNATURE_HEADER) !== SIGNATURE) await this.check();
    if (!this.consumer || signal.aborted) {
      await this.giveBack(message);
      return undefined;
    }
    const job = decoded(message.data, jobSchema);
    if (!job || subjects.job(job) !== message.subject) {
      this.log.warn({ subject: message.subject }, "dropped a message that is not a job");
      message.term();
      return undefined;
    }
    const lease = { job, recall: new AbortController() };
    this.leases.set(message, lease);
    this.applyRecall(message, lease);
    return {
      job,
      attempt: attemptOf(message),
      recalled: lease.recall.signal,
      confirm: async () => {
        this.leases.delete(message);
        message.ack();
        this.connection.publish(subjects.confirmed(job.study));
      },
      retry: async () => {
        this.leases.delete(message);
        await this.giveBack(message);
      },
    };
  }

  /**
   * JetStream counts a refused delivery like one whose worker vanished, so the job is removed and published anew. If
   * that fails half-way, its coordinator publishes it again.
   */
  private async giveBack(message: JsMsg): Promise<void> {
    const fields = headers();
    fields.set(SIGNATURE_HEADER, message.headers?.get(SIGNATURE_HEADER) ?? "");
    fields.set(LOSSES_HEADER, String(attemptOf(message) - 1));
    try {
      await message.ackAck();
      await jetstream(this.connection).publish(message.subject, message.data, { headers: fields });
    } catch (error) {
      this.log.debug({}, `a job was not given back: ${messageOf(error)}`);
    }
  }

  private applyRecall(message: JsMsg, { job, recall }: Lease): void {
    const last = this.recalls.get(job.study);
    // The two times are rounded to milliseconds in different ways.
    if (last && message.seq <= last.sequence && message.time.getTime() <= last.timeMs + 1) recall.abort();
  }

  /** A new server knows nothing of the pulls that the old one had. */
  private async followConnection(): Promise<void> {
    for await (const { type } of this.connection.status()) {
      if (type === "disconnect") this.standBy("the connection to NATS is lost");
      if (type === "reconnect") void this.check();
    }
  }

  private check(): Promise<void> {
    this.checking ??= this.readConsumer().finally(() => {
      this.checking = undefined;
      this.beat();
    });
    return this.checking;
  }

  private async readConsumer(): Promise<void> {
    try {
      const consumer = await jetstream(this.connection).consumers.get(STREAM, CONSUMER);
      const { description, ack_wait = 0 } = (await consumer.info(true)).config;
      this.leaseMs = millis(ack_wait) || this.leaseMs;
      if (description !== SIGNATURE) {
        return this.standBy(`the coordinator is ${description} and this worker is ${SIGNATURE}; run one version`);
      }
      this.consumer = consumer;
      this.obstacle = undefined;
    } catch (error) {
      this.standBy(isMissing(error) ? "no coordinator has made the queue yet" : `NATS: ${messageOf(error)}`);
    }
  }

  private standBy(obstacle: string): void {
    if (obstacle !== this.obstacle && !this.connection.isClosed()) this.log.warn({}, `taking no jobs: ${obstacle}`);
    this.obstacle = obstacle;
    this.consumer = undefined;
    for (const pull of this.pulls) void pull.close();
  }

  private beat(): void {
    clearTimeout(this.timer);
    if (this.connection.isClosed() || this.connection.isDraining()) return;
    for (const message of this.leases.keys()) message.working();
    this.announce();
    this.timer = setTimeout(() => {
      this.beat();
      if (!this.consumer) void this.check();
    }, this.leaseMs / RENEWALS_PER_LEASE);
  }

  private announce(): void {
    if (this.connection.isClosed()) return;
    const obstacle = (this.storeOutage ?? this.obstacle)?.slice(0, 500);
    const threads = this.consumer && obstacle === undefined ? this.threads : 0;
    const presence: Presence = { worker: this.id, threads, validMs: this.leaseMs, obstacle };
    this.connection.publish(subjects.presence, JSON.stringify(presence));
  }
}
