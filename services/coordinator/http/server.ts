import rateLimit from "@fastify/rate-limit";
import { type FastifyBaseLogger, type FastifyInstance, fastify } from "fastify";
import { validatorCompiler, type ZodTypeProvider } from "fastify-type-provider-zod";
import { Histogram, type Registry } from "prom-client";
import type { Store } from "../../../shared/study/records/store.ts";
import type { StudyService } from "../../../shared/study/service.ts";
import { API_ROOT } from "../../adapters/api-schemas.ts";
import { type Probes, probeRoutes } from "../../adapters/probes.ts";
import type { StudyReader } from "../study-reader.ts";
import { guard } from "./access.ts";
import { type Api, HttpError } from "./api.ts";
import { dashboardRoutes, pageRoute } from "./dashboard-routes.ts";
import { answerError } from "./errors.ts";
import { eventRoutes } from "./event-routes.ts";
import { blobRoutes, netlistRoutes, uploadRoutes } from "./file-routes.ts";
import { frontRoutes } from "./front-routes.ts";
import { importRoutes } from "./import-routes.ts";
import { mergeRoutes } from "./merge-routes.ts";
import { describeApi } from "./openapi.ts";
import { storageRoutes } from "./storage-routes.ts";
import { studyRoutes } from "./study-routes.ts";

/** A study's name of 120 characters, each up to nine when percent-encoded. */
const LONGEST_PARAMETER = 1080;
const REQUEST_TIMEOUT_MS = 300_000;

export interface ApiOptions {
  readonly token?: string;
  readonly maxUploadBytes: number;
  /** Requests a minute from one address, or 0 for any number. */
  readonly rateLimit: number;
}

export interface ServerDeps extends Probes {
  readonly service: StudyService;
  readonly reader: StudyReader;
  readonly store: Store;
  readonly log: FastifyBaseLogger;
  /** Called after each request that may have started a study. */
  onChange(): void;
}

export async function createServer(deps: ServerDeps, options: ApiOptions): Promise<FastifyInstance> {
  const app = fastify({
    // Requests are counted, not logged, and the caller announces the address.
    loggerInstance: deps.log.child({}, { level: "warn" }),
    requestTimeout: REQUEST_TIMEOUT_MS,
    routerOptions: { maxParamLength: LONGEST_PARAMETER },
    frameworkErrors: answerError,
  });
  app.setValidatorCompiler(validatorCompiler);
  // Answers come from checked records. Their schemas serve the OpenAPI document, the client and the tests.
  app.setSerializerCompiler(() => (answer) => JSON.stringify(answer));
  app.setErrorHandler(answerError);
  app.setNotFoundHandler(() => {
    throw new HttpError(404, "there is no such route; /openapi.json lists them");
  });
  app.addHook("onRequest", async (_, reply) => void reply.header("x-content-type-options", "nosniff"));
  timeRequests(app, deps.registry);

  await describeApi(app, options.token !== undefined);
  await probeRoutes(app, deps);
  pageRoute(app);
  await app.register((scope) => apiRoutes(scope.withTypeProvider<ZodTypeProvider>(), deps, options), {
    prefix: API_ROOT,
  });
  return app;
}

async function apiRoutes(
  api: Api,
  { service, reader, store, onChange }: ServerDeps,
  options: ApiOptions,
): Promise<void> {
  if (options.rateLimit > 0) {
    // Before the guard, so that wrong tokens count too.
    await api.register(rateLimit, { global: false, max: options.rateLimit, timeWindow: 60_000 });
    api.addHook("onRequest", api.rateLimit());
  }
  api.addHook("onRequest", guard(options.token));
  api.addHook("onResponse", async ({ method }) => {
    if (method === "POST") onChange();
  });
  studyRoutes(api, service);
  frontRoutes(api, service);
  eventRoutes(api, service);
  mergeRoutes(api, service);
  storageRoutes(api, service);
  uploadRoutes(api, service, options.maxUploadBytes);
  importRoutes(api, service, options.maxUploadBytes);
  netlistRoutes(api, service, store);
  dashboardRoutes(api, service, reader, store);
  blobRoutes(api, service, store, options.maxUploadBytes);
}

function timeRequests(app: FastifyInstance, registry: Registry): void {
  const seconds = new Histogram({
    name: "axfront_request_duration_seconds",
    help: "Time taken to answer a request.",
    labelNames: ["method", "route", "status"],
    registers: [registry],
  });
  app.addHook("onResponse", async ({ method, routeOptions }, reply) => {
    seconds.observe({ method, route: routeOptions.url ?? "none", status: reply.statusCode }, reply.elapsedTime / 1000);
  });
}
