import { Command, Option } from "commander";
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
import { examples } from "../output.ts";
import { stopSignal } from "../stop-signal.ts";
import { threadsOption } from "../study-service.ts";

interface Options extends ClusterFlags {
  readonly threads?: number;
  readonly jobMemory?: number;
  readonly drain: number;
  readonly patience: number;
  readonly host: string;
  readonly port?: number;
}

export const workerCommand = addClusterOptions(new Command("worker"))
  .description("run the jobs of a cluster")
  .addOption(threadsOption())
  .addOption(jobMemoryOption())
  .addOption(
    new Option("--drain <t>", "how long running jobs may go on after SIGTERM")
      .argParser(parseServiceSeconds)
      .default(60, "60s"),
  )
  .addOption(
    new Option("--patience <t>", "end a job as hung after this time, plus 20 times its planned length")
      .argParser(parseServiceSeconds)
      .default(300, "5m"),
  )
  .addOption(hostOption())
  .option("--port <n>", "answer /healthz, /readyz and /metrics here (default: nowhere)", parsePort)
  .addHelpText("after", examples("axfront worker --nats nats://127.0.0.1:4222 --mongodb mongodb://127.0.0.1:27017"))
  .action(async (options: Options) => {
    const cluster = clusterOf(options);
    if (!cluster) throw new InputError("a worker needs --nats and --mongodb");
    const { workForCluster } = await import("../../worker/cluster-worker.ts");
    const { threadCount } = await import("../../adapters/thread-count.ts");
    const threads = threadCount(options.threads);
    const { jobMemory: heapMb, drain, patience, host, port } = options;
    await workForCluster(
      { cluster, threads, heapMb, drainMs: 1000 * drain, patienceMs: 1000 * patience, host, port },
      stopSignal,
    );
  });
