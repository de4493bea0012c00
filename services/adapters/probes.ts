import type { AddressInfo } from "node:net";
import type { FastifyInstance } from "fastify";
import { collectDefaultMetrics, Gauge, Registry } from "prom-client";
import { InputError } from "../../shared/base/input-error.ts";

const LISTEN_FAILURES: Readonly<Record<string, string>> = {
  EACCES: "permission is denied; choose another with --port",
  EADDRINUSE: "it is in use; choose another with --port",
  EADDRNOTAVAIL: "this machine has no such address",
  ENOTFOUND: "this machine has no such address",
};

const MISNAMED_DEFAULTS = ["handles", "requests", "resources"].map((kind) => `nodejs_active_${kind}_total`);

/** A registry that has the process's own metrics. */
export function createRegistry(): Registry {
  const register = new Registry();
  collectDefaultMetrics({ register });
  // These are gauges named like counters, which Prometheus's checks refuse.
  for (const name of MISNAMED_DEFAULTS) register.removeSingleMetric(name);
  return register;
}

export function addGauge(registry: Registry, name: string, help: string, read: () => number | Promise<number>): void {
  const gauge: Gauge = new Gauge({ name, help, registers: [registry], collect: async () => gauge.set(await read()) });
}

export interface Probes {
  readonly registry: Registry;
  /** Why the service cannot do its work now, if so. */
  obstacle(): Promise<string | undefined>;
}

/** These tell nothing of any study, so they need no token. */
export async function probeRoutes(app: FastifyInstance, { registry, obstacle }: Probes): Promise<void> {
  const hidden = { schema: { hide: true } };
  app.get("/healthz", hidden, async () => ({ status: "alive" }));
  app.get("/readyz", hidden, async (_, reply) => {
    const error = await obstacle();
    return error === undefined ? { status: "ready" } : reply.code(503).send({ error });
  });
  app.get("/metrics", hidden, async (_, reply) => reply.type(registry.contentType).send(await registry.metrics()));
}

/** Starts the server, and returns its URL. */
export async function listen(app: FastifyInstance, { host, port }: { host: string; port: number }): Promise<string> {
  try {
    await app.listen({ host, port });
  } catch (error) {
    const cause = LISTEN_FAILURES[(error as NodeJS.ErrnoException).code ?? ""];
    throw cause ? new InputError(`cannot listen on ${host} port ${port}: ${cause}`) : error;
  }
  return `http://${host.includes(":") ? `[${host}]` : host}:${(app.server.address() as AddressInfo).port}`;
}
