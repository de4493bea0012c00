import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, vi } from "vitest";
import { LocalCluster } from "../../infra/local/cluster.ts";
import { RemoteStudies } from "../../services/adapters/remote-studies.ts";
import { readReference } from "../../shared/error/reference.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { loadCircuit } from "../../shared/study/setup/load-circuit.ts";
import { prepareStudy } from "../../shared/study/setup/prepare.ts";
import { scratchFolder } from "../support/run.js";

export const withStagedMethod = { nodeArguments: ["--import", join(import.meta.dirname, "staged-method.js")] };

/** Long, so that a busy machine fails nothing. */
export const eventually = (check) => vi.waitFor(check, { timeout: 150_000, interval: 100 });

/** Real NATS and MongoDB for a file's tests. Call the result to get the cluster. */
export function useCluster() {
  let folder;
  let cluster;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "axfront-cluster-"));
    cluster = await LocalCluster.start(folder);
  });
  afterAll(async () => {
    await cluster?.stop("SIGKILL");
    rmSync(folder, { recursive: true, force: true });
  });
  return () => cluster;
}

/** Resolves to { status, headers, body }. With a `json` it posts. */
export async function call(url, path, { json, headers, ...request } = {}) {
  const posting = json && { method: "POST", body: JSON.stringify(json) };
  const response = await fetch(`${url}/api/v1${path}`, {
    ...posting,
    ...request,
    headers: { ...(json && { "content-type": "application/json" }), ...headers },
  });
  const isJson = response.headers.get("content-type")?.includes("json");
  return {
    status: response.status,
    headers: response.headers,
    body: await (isJson ? response.json() : response.text()),
  };
}

/** A small study of the staged method, in which every netlist is within the limit. */
export const stagedStudy = (jobs, staged = {}) => ({
  circuit: "gen:mul4",
  metric: "nhd",
  maxError: 1,
  budget: { jobs },
  methods: ["staged"],
  options: { staged },
});

/** Submits as a command does, but with the plainest mapping of the exact circuit, which saves seconds. */
export async function submit(url, { circuit: source, target, metric, maxError, token, ...study }) {
  const circuit = await loadCircuit(source);
  const limit = { metric, maxError, confidence: 0.95 };
  const { reference } = readReference(circuit);
  const { submission, blobs } = prepareStudy({ ...study, circuit, limit, reference, target: await loadTarget(target) });
  submission.spec.baseline.effort = "plain";
  return (await new RemoteStudies({ url, token }).submit(submission, blobs)).name;
}

export const ended = (url, name, request) =>
  eventually(async () => {
    const { body } = await call(url, `/studies/${encodeURIComponent(name)}`, request);
    expect(body.state, `${name}: ${body.stall}`).toMatch(/finished|failed|cancelled/);
    return body;
  });

export async function resultsOf(url, name) {
  return (await call(url, `/studies/${name}/results?limit=1000`)).body;
}

/** Holds a staged study's jobs until it is opened. */
export function newGate() {
  const path = join(scratchFolder(), "gate");
  const arrivals = () =>
    (existsSync(`${path}.waiting`) ? readFileSync(`${path}.waiting`, "utf8") : "").match(/\d+/g) ?? [];
  return {
    path,
    open: () => writeFileSync(path, ""),
    /** The process ids of the jobs that have come to it, once there are `count`. */
    reachedBy: (count) =>
      eventually(() => {
        expect(arrivals().length).toBeGreaterThanOrEqual(count);
        return arrivals().map(Number);
      }),
  };
}

export async function metricOf({ url }, name) {
  const text = await (await fetch(`${url}/metrics`)).text();
  return Number(new RegExp(`^${name} (\\S+)$`, "m").exec(text)?.[1]);
}
