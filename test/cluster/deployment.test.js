// The services as they are deployed: with the chart's arguments, passwords and TLS.
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { freePort, LOOPBACK, LocalProcess } from "../../infra/local/process.ts";
import { startNats } from "../../infra/local/servers.ts";
import { connectToNats } from "../../services/adapters/nats/connection.ts";
import { withoutSecrets } from "../../services/adapters/server-url.ts";
import { testNeeding } from "../support/needs.js";
import { axfront, builtCommand, run, scratchFolder } from "../support/run.js";
import { containerOf, environmentOf, render } from "./chart.js";
import { call, ended, eventually, submit, useCluster } from "./support.js";

const PASSWORD = "s3cret@pass/word";
const cluster = useCluster();

async function ownNats(...flags) {
  const nats = await startNats(scratchFolder(), flags);
  onTestFinished(() => nats.process.stop("SIGKILL"));
  return nats.url;
}

const withPassword = (url, password) => url.replace("//", `//lab:${encodeURIComponent(password)}@`);

test("both services start with the arguments and environment that the chart renders, and run a study", async () => {
  const monitoringPort = await freePort();
  const natsUrl = await ownNats("--user=lab", `--pass=${PASSWORD}`, `--http_port=${monitoringPort}`);
  const values = {
    listenAddress: LOOPBACK,
    logLevel: "debug",
    coordinator: { port: await freePort() },
    worker: { port: await freePort(), resources: { limits: { cpu: "1500m" } } },
    nats: { bundled: false, url: withPassword(natsUrl, PASSWORD), monitoringEndpoint: `${LOOPBACK}:${monitoringPort}` },
    mongodb: { bundled: false, url: `${cluster().mongodb.url}/night` },
  };
  const { objects, find } = await render(values, "--api-versions=keda.sh/v1alpha1");
  const start = async (part) => {
    const container = containerOf(find("Deployment", part));
    const [port, env] = [container.ports[0].containerPort, environmentOf(container, objects)];
    const pod = await new LocalProcess([process.execPath, builtCommand, ...container.args], { port, env }).start();
    onTestFinished(() => pod.stop("SIGKILL"));
    const url = `http://${LOOPBACK}:${port}`;
    for (const { httpGet } of [container.startupProbe, container.livenessProbe, container.readinessProbe]) {
      await eventually(async () => expect((await fetch(url + httpGet.path)).status).toBe(200));
    }
    return { pod, url, token: env.AXFRONT_TOKEN };
  };

  const { pod: coordinator, url, token } = await start("coordinator");
  expect((await call(url, "/studies")).status).toBe(401);
  const name = await submit(url, { circuit: "gen:mul2", metric: "er", maxError: 0.1, budget: { jobs: 1 }, token });

  // What KEDA reads: with no workers, the waiting job must show, under the names in its trigger.
  const trigger = find("ScaledObject", "worker").spec.triggers[0].metadata;
  await eventually(async () => {
    const query = new URLSearchParams({ acc: trigger.account, consumers: true, config: true });
    const { account_details: accounts } = await (
      await fetch(`http://${trigger.natsServerMonitoringEndpoint}/jsz?${query}`)
    ).json();
    const consumer = { name: trigger.consumer, num_pending: 1 };
    expect(accounts).toMatchObject([
      { name: trigger.account, stream_detail: [{ name: trigger.stream, consumer_detail: [consumer] }] },
    ]);
  });

  const { pod: worker } = await start("worker");
  const status = await ended(url, name, { headers: { authorization: `Bearer ${token}` } });
  expect(status).toMatchObject({ state: "finished", tally: { jobs: 1 }, failures: [] });
  expect([await worker.stop(), await coordinator.stop()]).toEqual([0, 0]);
  for (const secret of ["s3cret", token]) expect(worker.log + coordinator.log).not.toContain(secret);
});

test("a refused password or a malformed URL is reported without the password", async () => {
  const guarded = await ownNats("--user=lab", "--pass=another");
  const { nats, mongodb } = cluster();
  for (const [natsUrl, mongodbUrl, cause] of [
    [withPassword(guarded, PASSWORD), mongodb.url, `cannot use NATS at ${guarded}: Authorization Violation`],
    [nats.url, mongodb.url.replace("//", `//lab:${PASSWORD}@`), "--mongodb"],
  ]) {
    const { status, stderr } = await axfront(["worker", `--nats=${natsUrl}`, `--mongodb=${mongodbUrl}`]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
    expect(stderr).not.toMatch(/s3cret|pass\/word/);
  }
});

test.each([
  ["mongodb://a:b@one:1,two:2/db?tlsCertificateKeyFilePassword=c", "mongodb://one:1,two:2"],
  ["mongodb+srv://a:p@s/s?@host", "mongodb+srv://host"],
  ["nats://token@host:4222", "nats://host:4222"],
])("%s is shown as %s", (url, shown) => {
  expect(withoutSecrets(url)).toBe(shown);
});

testNeeding("openssl")(
  "NATS is reached over TLS with a client certificate, and only if its own is trusted",
  async () => {
    const folder = scratchFolder();
    const [cert, key] = [join(folder, "cert.pem"), join(folder, "key.pem")];
    const selfSigned = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=lab".split(" ");
    await run("openssl", [...selfSigned, "-addext", `subjectAltName=IP:${LOOPBACK}`, "-out", cert, "-keyout", key]);
    const plain = await ownNats("--tlsverify", `--tlscert=${cert}`, `--tlskey=${key}`, `--tlscacert=${cert}`);
    const url = plain.replace("nats:", "tls:");
    const connection = await connectToNats({ url, ca: cert, cert, key });
    expect(connection.info.tls_verify).toBe(true);
    await connection.close();
    await expect(connectToNats({ url, cert, key })).rejects.toThrow("self-signed certificate");
    await expect(connectToNats({ url: cluster().nats.url.replace("nats:", "tls:") })).rejects.toThrow(/tls/i);
  },
);
