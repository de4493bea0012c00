import { setTimeout as sleep } from "node:timers/promises";
import {
  AuthorizationError,
  connect,
  credsAuthenticator,
  type NatsConnection,
  type NodeConnectionOptions,
} from "@nats-io/transport-node";
import { InputError } from "../../../shared/base/input-error.ts";
import { readSourceFile } from "../../../shared/formats/text/source-file.ts";
import { safeMessageOf, withoutSecrets } from "../server-url.ts";

const FIRST_CONNECT_MS = 30_000;
const RETRY_MS = 500;

export interface NatsAddress {
  /** One or more URLs, with commas between. The first may hold `user:password@` or `token@`. */
  readonly url: string;
  /** Paths of a NATS credentials file and of PEM files. */
  readonly creds?: string;
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

function serverOf(text: string) {
  try {
    const { protocol, host, hostname, username, password } = new URL(text);
    if (host === "" || !["nats:", "tls:"].includes(protocol)) throw new TypeError();
    return {
      host,
      hostname,
      isTls: protocol === "tls:",
      user: decodeURIComponent(username),
      pass: decodeURIComponent(password),
    };
  } catch {
    throw new InputError("--nats: expected a URL such as nats://host:4222 or tls://user:password@host:4222");
  }
}

async function optionsFor(address: NatsAddress): Promise<NodeConnectionOptions> {
  const servers = address.url.split(/,(?=\w+:\/\/)/).map(serverOf);
  const [{ user, pass, isTls, hostname }] = servers;
  const read = async (path?: string) => (path ? Buffer.from((await readSourceFile(path)).bytes) : undefined);
  const [creds, ...pems] = await Promise.all([address.creds, address.ca, address.cert, address.key].map(read));
  const [ca, cert, key] = pems.map((pem) => pem?.toString());
  if (!cert !== !key) throw new InputError("--nats-cert and --nats-key go together");
  // Left alone, the client holds the certificate of a server that is given by its IP address against "localhost".
  const tls = { ca, cert, key, ...(servers.length === 1 && { host: hostname.replace(/[[\]]/g, "") }) };
  return {
    name: "axfront",
    servers: servers.map(({ host }) => host),
    ...(pass ? { user, pass } : user ? { token: user } : {}),
    ...(creds && { authenticator: credsAuthenticator(creds) }),
    ...((isTls || ca || cert) && { tls }),
    // By default the client gives up after ten attempts, and notices a dead server after four minutes.
    maxReconnectAttempts: -1,
    reconnectTimeWait: RETRY_MS,
    ignoreAuthErrorAbort: true,
    pingInterval: 15_000,
    noAsyncTraces: true,
  };
}

/** Waits a while for a server that is still starting. Once connected, it reconnects for ever. */
export async function connectToNats(address: NatsAddress): Promise<NatsConnection> {
  const options = await optionsFor(address);
  for (const giveUpAt = Date.now() + FIRST_CONNECT_MS; ; await sleep(RETRY_MS)) {
    try {
      return await connect(options);
    } catch (error) {
      const message = `cannot use NATS at ${withoutSecrets(address.url)}: ${safeMessageOf(error, address.url)}`;
      if (error instanceof AuthorizationError || /certificate|\btls\b/i.test(safeMessageOf(error, address.url))) {
        throw new InputError(message);
      }
      if (Date.now() > giveUpAt) throw new Error(message);
    }
  }
}
