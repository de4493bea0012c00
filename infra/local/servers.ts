// Real NATS and MongoDB servers on loopback ports, each with its data in a folder.
import { mkdir } from "node:fs/promises";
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

export async function startMongodb(folder: string): Promise<LocalServer> {
  await mkdir(folder, { recursive: true });
  const command = await mongodbCommand();
  const port = await freePort();
  const flags = ["--bind_ip", LOOPBACK, "--port", `${port}`, "--dbpath", folder];
  const process = await new LocalProcess([...command, ...flags], { port }).start();
  return { url: `mongodb://${LOOPBACK}:${port}`, folder, process };
}
