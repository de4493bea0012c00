// A cluster of a test's own, with simulated workers and short timeouts, for tests that take its servers away.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "vitest";
import { startService } from "../../infra/local/cluster.ts";
import { LocalProcess } from "../../infra/local/process.ts";
import { startMongodb, startNats, startNatsCluster } from "../../infra/local/servers.ts";
import { RemoteStudies } from "../../services/adapters/remote-studies.ts";
import { builtFile } from "../../shared/base/built-file.ts";
import { sampleBlobs, sampleSpec } from "../study/samples.js";

/** `context` is the test's, so that tests can run side by side. */
export async function deploy({ onTestFailed, onTestFinished }, { natsServers = 1, serve = [] } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "axfront-deployment-"));
  const processes = [];
  onTestFinished(async () => {
    await Promise.all(processes.map((process) => process.stop("SIGKILL")));
    rmSync(folder, { recursive: true, force: true });
  });
  const [nats, mongodb] = await Promise.all([
    natsServers > 1 ? startNatsCluster(folder, natsServers) : startNats(join(folder, "nats")).then((one) => [one]),
    startMongodb(join(folder, "mongodb")),
  ]);
  processes.push(...[...nats, mongodb].map(({ process }) => process));
  const natsUrl = nats.map(({ url }) => url).join();
  const servers = [`--nats=${natsUrl}`, `--mongodb=${mongodb.url}/?serverSelectionTimeoutMS=1500`];
  const coordinator = await startService(["serve", "--lease=2s", "--rate-limit=0", ...serve, ...servers]);
  processes.push(coordinator.process);
  onTestFailed(() =>
    console.error([coordinator, mongodb, ...nats].map(({ process }) => process.log.slice(-4000)).join("\n")),
  );

  let output = "";
  return {
    nats,
    natsUrl,
    mongodb,
    coordinator,
    /** A study of the default methods. */
    submit: (name, budget, spec) =>
      new RemoteStudies(coordinator).submit({ name, spec: sampleSpec(spec), budget }, sampleBlobs),
    async addWorker(...flags) {
      const command = [process.execPath, builtFile("load/cluster/simulated-workers.js"), ...servers, ...flags];
      const onOutput = (text) => {
        output += text;
      };
      processes.push(await new LocalProcess(command, { onOutput }).start());
      return processes.at(-1);
    },
    /** Every outcome that a worker was told is stored is in the study, unchanged. Returns the study's results. */
    async expectAcknowledged(name) {
      const acknowledged = (output.match(/{"study":[^{}\n]*"finishedAt":\d+}/g) ?? []).map((line) => JSON.parse(line));
      const service = new RemoteStudies(coordinator);
      const [{ createdAt }, results] = [await service.status(name), await service.results(name, 0, 1e9)];
      const stored = new Map(results.map(({ job, outcome }) => [job.serial, outcome.finishedAt]));
      const own = acknowledged.filter(({ study, studyCreatedAt }) => study === name && studyCreatedAt === createdAt);
      expect(own.length).toBeGreaterThan(0);
      expect(own.filter(({ serial, finishedAt }) => stored.get(serial) !== finishedAt)).toEqual([]);
      return results;
    },
  };
}
