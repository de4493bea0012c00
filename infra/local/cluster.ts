import { join } from "node:path";
import { builtFile } from "../../shared/base/built-file.ts";
import { freePort, LOOPBACK, LocalProcess, type ProcessOptions } from "./process.ts";
import { type LocalServer, startMongodb, startNats } from "./servers.ts";

export interface LocalService {
  readonly url: string;
  readonly process: LocalProcess;
}

export interface LocalServiceOptions extends ProcessOptions {
  /** Options for Node itself. */
  readonly nodeArguments?: readonly string[];
}

/** Starts the built `axfront serve` or `axfront worker` on a loopback port. */
export async function startService(args: readonly string[], options: LocalServiceOptions = {}): Promise<LocalService> {
  const port = options.port ?? (await freePort());
  const script = [...(options.nodeArguments ?? []), builtFile("services/cli/main.js")];
  const service = new LocalProcess([process.execPath, ...script, ...args, `--port=${port}`], { ...options, port });
  return { url: `http://${LOOPBACK}:${port}`, process: await service.start() };
}

/** NATS, MongoDB and any number of coordinators and workers, as processes of this machine. */
export class LocalCluster {
  readonly nats: LocalServer;
  readonly mongodb: LocalServer;
  private readonly services: LocalService[] = [];

  private constructor(nats: LocalServer, mongodb: LocalServer) {
    this.nats = nats;
    this.mongodb = mongodb;
  }

  /** Starts the two servers, with their data under `folder`. */
  static async start(folder: string): Promise<LocalCluster> {
    const [nats, mongodb] = await Promise.all([startNats(join(folder, "nats")), startMongodb(join(folder, "mongodb"))]);
    return new LocalCluster(nats, mongodb);
  }

  async add(args: readonly string[], options?: LocalServiceOptions): Promise<LocalService> {
    const service = await startService([...args, `--nats=${this.nats.url}`, `--mongodb=${this.mongodb.url}`], options);
    this.services.push(service);
    return service;
  }

  /** The services first, so that they can still store what they have. */
  async stop(signal?: NodeJS.Signals): Promise<void> {
    await Promise.all(this.services.map(({ process }) => process.stop(signal)));
    await Promise.all([this.nats, this.mongodb].map(({ process }) => process.stop(signal)));
  }
}
