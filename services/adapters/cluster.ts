import { setTimeout as sleep } from "node:timers/promises";
import type { NatsConnection } from "@nats-io/transport-node";
import type { Logger } from "pino";
import { MONGODB_IS_DOWN } from "../../shared/base/unavailable-error.ts";
import { MongoStore } from "./mongodb/store.ts";
import { connectToNats, type NatsAddress } from "./nats/connection.ts";

const ANSWER_MS = 3000;

export interface ClusterAddresses {
  readonly nats: NatsAddress;
  readonly mongodb: string;
}

export interface Cluster {
  readonly nats: NatsConnection;
  readonly store: MongoStore;
  /** A reason for each server that does not answer now. */
  outages(): Promise<{ readonly queue?: string; readonly store?: string }>;
  close(): Promise<void>;
}

function succeedsSoon(request: Promise<unknown>): Promise<boolean> {
  const answer = request.then(
    () => true,
    () => false,
  );
  return Promise.race([answer, sleep(ANSWER_MS, false, { ref: false })]);
}

export async function connectToCluster(addresses: ClusterAddresses, log: Pick<Logger, "info">): Promise<Cluster> {
  log.info({}, "connecting to NATS and MongoDB");
  const nats = await connectToNats(addresses.nats);
  const store = await MongoStore.open(addresses.mongodb).catch(async (error) => {
    await nats.close();
    throw error;
  });
  return {
    nats,
    store,
    async outages() {
      const [hasNats, hasMongodb] = await Promise.all([nats.flush(), store.ping()].map(succeedsSoon));
      return { queue: hasNats ? undefined : "NATS does not answer", store: hasMongodb ? undefined : MONGODB_IS_DOWN };
    },
    async close() {
      // The last acknowledgements may still be in the client's buffer.
      await succeedsSoon(nats.flush());
      await nats.close();
      await succeedsSoon(store.close());
    },
  };
}
