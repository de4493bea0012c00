// Real NATS and MongoDB servers on loopback ports, each with its data in a folder.
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { freePort, LOOPBACK, LocalProcess } from "./process.ts";
import { mongodbCommand, natsCommand } from "./tools.ts";

export interface LocalServer {
  readonly url: string;
  readonly folder: string;
  readonly process: LocalProcess;
}

export async function startNats(folder: string, extraArguments: readonly string[] = []): Promise<LocalServer> {
  const command = await natsCommand();
  const port = await freePort();
  const flags = ["--jetstream", "--addr", LOOPBACK, "--port", `${port}`, "--store_dir", folder, ...extraArguments];
  const process = await new LocalProcess([...command, ...flags], { port }).start();
  return { url: `nats://${LOOPBACK}:${port}`, folder, process };
}

/** Servers of one JetStream cluster. They take a few seconds more to elect its leader. */
export async function startNatsCluster(folder: string, size: number): Promise<LocalServer[]> {
  const routes = await Promise.all(Array.from({ length: size }, async () => `nats://${LOOPBACK}:${await freePort()}`));
  const starts = routes.map((route, index) => {
    const flags = ["--name", `n${index}`, "--cluster_name", "local", "--cluster", route, "--routes", routes.join()];
    return startNats(join(folder, `n${index}`), flags);
  });
  return Promise.all(starts);
}

export async function startMongodb(folder: string): Promise<LocalServer> {
  await mkdir(folder, { recursive: true });
  const command = await mongodbCommand();
  const port = await freePort();
  const flags = ["--bind_ip", LOOPBACK, "--port", `${port}`, "--dbpath", folder];
  const process = await new LocalProcess([...command, ...flags], { port }).start();
  return { url: `mongodb://${LOOPBACK}:${port}`, folder, process };
}
