// `npm run cluster`: NATS, MongoDB, a coordinator and workers on this machine, until Ctrl-C.
import { once } from "node:events";
import { Command } from "commander";
import { parsePort } from "../../services/cli/cluster-options.ts";
import { stopSignal } from "../../services/cli/stop-signal.ts";
import { parseCount, parseWhole } from "../../services/cli/values.ts";
import { LocalCluster } from "./cluster.ts";

const { workers, threads, port, data } = new Command("npm run cluster --")
  .option("--workers <n>", "worker processes", parseWhole, 2)
  .option("--threads <n>", "threads of each", parseCount, 1)
  .option("--port <n>", "the port of the API", parsePort, 7420)
  .option("--data <dir>", "where NATS and MongoDB keep their data", ".axfront/cluster")
  .parse()
  .opts<{ workers: number; threads: number; port: number; data: string }>();

const stopped = once(stopSignal(), "abort");
const onOutput = (text: string) => void process.stderr.write(text);
const cluster = await LocalCluster.start(data);
const coordinator = await cluster.add(["serve"], { port: port || undefined, onOutput });
const workerArguments = ["worker", `--threads=${threads}`, "--drain=2s"];
await Promise.all(Array.from({ length: workers }, () => cluster.add(workerArguments, { onOutput })));
console.log(`The cluster is up. Ctrl-C stops it, and its studies stay in ${data}.
  axfront explore gen:mul8 --metric med --max-error 100 --time 1m --server ${coordinator.url}
  axfront worker --nats ${cluster.nats.url} --mongodb ${cluster.mongodb.url}`);

await Promise.race([stopped, coordinator.process.exit]);
process.exitCode = coordinator.process.isRunning ? 0 : 1;
await cluster.stop();
