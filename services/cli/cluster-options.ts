// What `serve` and `worker` have in common.
import { type Command, InvalidArgumentError, Option } from "commander";
import type { ClusterAddresses } from "../adapters/cluster.ts";
import { parseCount, parseSeconds, parseWhole } from "./values.ts";

export interface ClusterFlags {
  readonly nats?: string;
  readonly natsCreds?: string;
  readonly natsCa?: string;
  readonly natsCert?: string;
  readonly natsKey?: string;
  readonly mongodb?: string;
}

export function addClusterOptions(command: Command): Command {
  const options = [
    new Option("--nats <url>", "NATS with JetStream, such as nats://user:password@host:4222").env("AXFRONT_NATS_URL"),
    new Option("--nats-creds <file>", "a NATS credentials file").env("AXFRONT_NATS_CREDS"),
    new Option("--nats-ca <file>", "the authority that signed NATS's certificate").env("AXFRONT_NATS_CA"),
    new Option("--nats-cert <file>", "a client certificate for NATS").env("AXFRONT_NATS_CERT"),
    new Option("--nats-key <file>", "the key of that certificate").env("AXFRONT_NATS_KEY"),
    new Option("--mongodb <url>", "a connection string, with its credentials and TLS").env("AXFRONT_MONGODB_URL"),
  ];
  for (const option of options) command.addOption(option);
  return command;
}

/** Nothing unless both servers are named. */
export function clusterOf(flags: ClusterFlags): ClusterAddresses | undefined {
  const { nats: url, natsCreds: creds, natsCa: ca, natsCert: cert, natsKey: key, mongodb } = flags;
  return url && mongodb ? { nats: { url, creds, ca, cert, key }, mongodb } : undefined;
}

export function parsePort(text: string): number {
  const port = parseWhole(text);
  if (port > 65_535) throw new InvalidArgumentError("Expected a port from 0 to 65535.");
  return port;
}

export function parseServiceSeconds(text: string): number {
  const seconds = parseSeconds(text);
  if (seconds < 1 || seconds > 86_400) throw new InvalidArgumentError("Expected a time from 1s to 24h.");
  return seconds;
}

export const hostOption = () =>
  new Option("--host <address>", "the address to listen on").default("127.0.0.1").argParser((host) => {
    // Node reads an empty address as every address.
    if (host.trim() === "") throw new InvalidArgumentError("Expected an address such as 127.0.0.1.");
    return host;
  });

export const jobMemoryOption = () =>
  new Option(
    "--job-memory <mib>",
    "the limit on a job's heap, and on its WebAssembly (default: 1024 to 4096, by memory)",
  ).argParser(parseCount);
