import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { CONSUMER, STREAM } from "../../services/adapters/nats/job-stream.ts";
import { VERSION } from "../../shared/base/version.ts";
import { projectRoot } from "../support/needs.js";
import { containerOf, environmentOf, helm, render } from "./chart.js";

const WITH_KEDA = "--api-versions=keda.sh/v1alpha1";
const EXTERNAL = {
  api: { existingSecret: "api" },
  image: { pullSecrets: ["registry"] },
  nats: { bundled: false, existingSecret: "nats", files: { secret: "nats-files", ca: "ca.crt", creds: "user.creds" } },
  mongodb: { bundled: false, url: "mongodb://lab:p%40ss@db.example/night", filesSecret: "db-files" },
};

/** The models' validators let unknown keys pass, so this notes which keys they read: one they never read is misspelled. */
async function validate(object) {
  const { apiVersion, kind } = object;
  const library = apiVersion.startsWith("keda") ? "@kubernetes-models/keda" : "kubernetes-models";
  const Model = (await import(`${library}/${apiVersion}/${kind}`))[kind];
  const unread = new Set();
  const watched = (value, path) => {
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return value.map((item, index) => watched(item, `${path}.${index}`));
    const entries = Object.entries(value).map(([key, item]) => [key, watched(item, `${path}.${key}`)]);
    for (const [key] of entries) unread.add(`${path}.${key}`);
    const get = (target, key) => {
      unread.delete(`${path}.${String(key)}`);
      return target[key];
    };
    return new Proxy(Object.fromEntries(entries), { get });
  };
  Model.prototype.validate.call(watched(object, kind));
  if (unread.size > 0) throw new Error(`unknown keys: ${[...unread]}`);
}

test.each([
  ["a trial", {}, []],
  ["a trial with KEDA", {}, [WITH_KEDA]],
  ["external servers", EXTERNAL, []],
  ["a fixed pool", { autoscaling: { mode: "none" } }, []],
])("the chart lints and renders valid objects for %s", async (_, values, flags) => {
  expect((await helm(["lint"], values, "--strict")).status).toBe(0);
  const { objects } = await render(values, ...flags);
  for (const object of objects) await validate(object);
  const workloads = objects.filter(({ spec }) => spec?.template);
  for (const { spec } of workloads) {
    expect(spec.template.metadata.labels).toMatchObject(spec.selector.matchLabels);
    expect(spec.template.spec.securityContext.runAsNonRoot).toBe(true);
    expect(containerOf({ spec }).securityContext.readOnlyRootFilesystem).toBe(true);
  }
  for (const { spec } of objects.filter(({ kind }) => kind === "Service" || kind === "PodDisruptionBudget")) {
    const selector = spec.selector.matchLabels ?? spec.selector;
    expect(workloads.map((workload) => workload.spec.template.metadata.labels)).toContainEqual(selector);
  }
});

test("the validation notices a misspelled key and a wrong type", async () => {
  const worker = (await render()).find("Deployment", "worker");
  await expect(validate({ ...worker, spec: { ...worker.spec, replica: 2 } })).rejects.toThrow("spec.replica");
  await expect(validate({ ...worker, spec: { ...worker.spec, replicas: "two" } })).rejects.toThrow("replicas");
});

test.each([
  ["500m", 1],
  ["2500m", 2],
  [3.9, 3],
  [16, 16],
])("a CPU limit of %s gives %i threads, which KEDA counts on", async (cpu, threads) => {
  const { find } = await render(
    { worker: { resources: { limits: { cpu, memory: "32Gi" } }, drainSeconds: 300 } },
    WITH_KEDA,
  );
  const worker = find("Deployment", "worker");
  expect(containerOf(worker).args).toEqual(expect.arrayContaining([`--threads=${threads}`, "--drain=300s"]));
  expect(worker.spec.template.spec.terminationGracePeriodSeconds).toBeGreaterThan(300);
  expect(worker.spec.replicas).toBeUndefined();
  expect(find("ScaledObject", "worker").spec.triggers[0].metadata).toEqual({
    natsServerMonitoringEndpoint: "night-axfront-nats.lab.svc:8222",
    account: "$G",
    stream: STREAM,
    consumer: CONSUMER,
    lagThreshold: `${threads}`,
  });
  expect(containerOf(find("Deployment", "coordinator")).args).toContain("--backlog=50%");
});

test.each([
  [{}, ["--threads=2", "--job-memory=1472", "--patience=300s"]],
  [{ resources: { limits: { cpu: 4, memory: "8.5G" } } }, ["--threads=4", "--job-memory=981"]],
  [{ resources: { limits: { cpu: 1, memory: 2 ** 36 } } }, ["--job-memory=4096"]],
  [{ resources: { limits: { cpu: 16 } }, threads: 3 }, ["--threads=3", "--job-memory=981"]],
  [{ jobMemoryMib: 700, patienceSeconds: 3600 }, ["--job-memory=700", "--patience=3600s"]],
  [{ jobMemoryMib: 9000, resources: { limits: { memory: null } } }, ["--job-memory=9000"]],
])("the worker's values %j give %j", async (worker, args) => {
  const { find } = await render({ worker });
  expect(containerOf(find("Deployment", "worker")).args).toEqual(expect.arrayContaining(args));
});

test("without KEDA, or a queue that it can watch, an HPA scales the workers", async () => {
  for (const { find } of [await render(), await render(EXTERNAL, WITH_KEDA)]) {
    expect(find("ScaledObject", "worker")).toBeUndefined();
    expect(find("HorizontalPodAutoscaler", "worker").spec.minReplicas).toBe(1);
  }
});

test("passwords stand only in the secret, and the bundled servers get those in the URLs", async () => {
  const { objects, find } = await render();
  const environment = (kind, part) => environmentOf(containerOf(find(kind, part)), objects);
  const { AXFRONT_NATS_URL, AXFRONT_MONGODB_URL, AXFRONT_TOKEN } = environment("Deployment", "coordinator");
  const passwords = [AXFRONT_NATS_URL, AXFRONT_MONGODB_URL].map((url) => new URL(url).password);
  expect(environment("StatefulSet", "nats").PASSWORD).toBe(passwords[0]);
  expect(environment("StatefulSet", "mongodb").MONGO_INITDB_ROOT_PASSWORD).toBe(passwords[1]);
  expect(environment("Deployment", "worker").AXFRONT_TOKEN).toBeUndefined();
  for (const secret of [...passwords, AXFRONT_TOKEN]) expect(JSON.stringify(objects)).not.toContain(secret);
});

test.each([
  [{ worker: { replica: 3 } }, "replica"],
  [{ api: { token: "short" } }, "token"],
  [{ mongodb: { bundled: false } }, "set mongodb.url or mongodb.existingSecret"],
  [{ nats: { url: "nats://broker:4222" } }, "set nats.bundled to false"],
  [{ ...EXTERNAL, autoscaling: { mode: "keda" } }, "nats.monitoringEndpoint"],
  [{ worker: { resources: { limits: { cpu: 16 } } } }, "16 threads with a job memory of 384 MiB need 12544 MiB"],
  [{ worker: { jobMemoryMib: 2048 } }, "limits.memory is 6144 MiB"],
  [{ autoscaling: { minReplicas: 30 } }, "above autoscaling.maxReplicas"],
])("the values %j are refused", async (values, message) => {
  await expect(render(values)).rejects.toThrow(message);
});

test("the chart and the compose file follow the package and each other", async () => {
  const read = (path) => parse(readFileSync(join(projectRoot, path), "utf8"), { merge: true });
  expect(read("helm/axfront/Chart.yaml").appVersion).toBe(VERSION);
  const [{ services }, values] = [read("infra/compose.yaml"), read("helm/axfront/values.yaml")];
  expect([services.nats.image, services.mongodb.image]).toEqual([values.nats.image, values.mongodb.image]);
  expect(values.mongodb.image).toMatch(/^mongo:\d+\.\d+\.\d+$/);
  const { env } = containerOf((await render()).find("StatefulSet", "mongodb"));
  expect(env).toContainEqual({ name: "GLIBC_TUNABLES", value: services.mongodb.environment.GLIBC_TUNABLES });
  const published = Object.values(services).flatMap(({ ports = [] }) => ports);
  expect(published).toEqual([`127.0.0.1:${values.coordinator.port}:${values.coordinator.port}`]);
});
