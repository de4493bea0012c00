import { Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import {
  addClusterOptions,
  type ClusterFlags,
  clusterOf,
  hostOption,
  jobMemoryOption,
  parsePort,
  parseServiceSeconds,
} from "../cluster-options.ts";
import { examples, printLine } from "../output.ts";
import { stopSignal } from "../stop-signal.ts";
import { storeOption, threadsOption } from "../study-service.ts";
import { parseCount, parseLimit, parseWhole } from "../values.ts";

interface Options extends ClusterFlags {
  readonly host: string;
  readonly port: number;
  readonly store: string;
  readonly threads?: number;
  readonly jobMemory?: number;
  readonly lease: number;
  readonly natsReplicas?: number;
  readonly backlog: number;
  readonly maxUpload: number;
  readonly rateLimit: number;
}

const EMBEDDED_ONLY = { store: "--store", threads: "--threads", jobMemory: "--job-memory" };

function parseReplicas(text: string): number {
  const replicas = parseCount(text);
  if (replicas > 5) throw new InvalidArgumentError("Expected 1 to 5, which is all that NATS allows.");
  return replicas;
}

export const serveCommand = addClusterOptions(new Command("serve"))
  .description(
    "coordinate studies behind a dashboard and an HTTP API, on this machine's threads or on a cluster's workers",
  )
  .addOption(hostOption())
  .option("--port <n>", "the port to listen on; 0 takes a free one", parsePort, 7420)
  .addOption(storeOption())
  .addOption(threadsOption())
  .addOption(jobMemoryOption())
  .addOption(
    new Option("--lease <t>", "how long a worker may be silent before its jobs go to others")
      .argParser(parseServiceSeconds)
      .default(30, "30s"),
  )
  .option("--nats-replicas <n>", "copies of the job stream (default: 3 on a clustered NATS, else 1)", parseReplicas)
  .option("--backlog <x>", "jobs to keep waiting for an autoscaler to see, such as 50% of the threads", parseLimit, 0)
  .option("--max-upload <mib>", "the largest request", parseCount, 64)
  .option("--rate-limit <n>", "requests a minute from one address; 0 for any number", parseWhole, 6000)
  .addHelpText("after", "\nAn address other than loopback needs a bearer token in AXFRONT_TOKEN.")
  .addHelpText(
    "after",
    examples("axfront serve", "axfront serve --nats nats://127.0.0.1:4222 --mongodb mongodb://127.0.0.1:27017"),
  )
  .action(async (options: Options, command: Command) => {
    const cluster = clusterOf(options);
    if (!cluster && (options.nats || options.mongodb)) throw new InputError("--nats and --mongodb go together");
    if (!cluster && options.natsReplicas) throw new InputError("--nats-replicas has no use without --nats");
    const misfit = Object.entries(EMBEDDED_ONLY).find(([name]) => command.getOptionValueSource(name) === "cli");
    if (cluster && misfit) throw new InputError(`${misfit[1]} has no use with --nats and --mongodb`);
    const { serve } = await import("../../coordinator/serve.ts");
    const { threadCount } = await import("../../adapters/thread-count.ts");
    const settings = {
      ...options,
      cluster,
      token: process.env.AXFRONT_TOKEN?.trim() || undefined,
      threads: threadCount(options.threads),
      heapMb: options.jobMemory,
      leaseMs: 1000 * options.lease,
      maxUploadBytes: options.maxUpload * 2 ** 20,
      onListening: (url: string) => printLine(`axfront is serving at ${url}`),
    };
    await serve(settings, stopSignal);
  });
