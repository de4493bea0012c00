import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { CommandLine } from "./tools.ts";

export const LOOPBACK = "127.0.0.1";
const KEPT_LOG_CHARS = 200_000;
const START_TIMEOUT_MS = 180_000;

/** Where util-linux is there, the kernel ends a child even when this process is killed. */
const WITH_PARENT = existsSync("/usr/bin/setpriv") ? ["/usr/bin/setpriv", "--pdeathsig=KILL"] : [];

const running = new Set<ChildProcess>();
process.on("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

function isListening(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

export interface ProcessOptions {
  /** It has started once it listens here. */
  readonly port?: number;
  readonly env?: NodeJS.ProcessEnv;
  readonly cwd?: string;
  /** Linux shares a busy machine among sessions, so processes whose speeds are compared must be in one. */
  readonly inOurSession?: boolean;
  readonly onOutput?: (text: string) => void;
}

/** A server or service that can be stopped, killed, frozen and started again. It does not outlive this process. */
export class LocalProcess {
  /** The end of what it wrote, over all its starts. */
  log = "";
  readonly #command: CommandLine;
  readonly #options: ProcessOptions;
  #child?: ChildProcess;
  #exit: Promise<number | null> = Promise.resolve(null);

  constructor(command: CommandLine, options: ProcessOptions = {}) {
    this.#command = command;
    this.#options = options;
  }

  get pid(): number | undefined {
    return this.#child?.pid;
  }

  get isRunning(): boolean {
    return this.#child !== undefined && running.has(this.#child);
  }

  /** Its exit status, or null if a signal ended it. */
  get exit(): Promise<number | null> {
    return this.#exit;
  }

  async start(): Promise<this> {
    const [program, ...args] = [...WITH_PARENT, ...this.#command];
    const { port, env, cwd, onOutput, inOurSession } = this.#options;
    // By default in a session of its own, so that Ctrl-C reaches only its owner, which stops things in order.
    const child = spawn(program, args, { cwd, env: { ...process.env, ...env }, detached: !inOurSession });
    await once(child, "spawn");
    this.#child = child;
    running.add(child);
    this.#exit = once(child, "close").then(([status]) => {
      running.delete(child);
      return status;
    });
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        this.log = (this.log + text).slice(-KEPT_LOG_CHARS);
        onOutput?.(text);
      });
    }
    if (port !== undefined) await this.#waitForPort(port);
    return this;
  }

  signal(signal: NodeJS.Signals): void {
    this.#child?.kill(signal);
  }

  stop(signal: NodeJS.Signals = "SIGTERM"): Promise<number | null> {
    this.signal(signal);
    return this.#exit;
  }

  async #waitForPort(port: number): Promise<void> {
    const deadline = Date.now() + START_TIMEOUT_MS;
    while (!(await isListening(port))) {
      if (!this.isRunning || Date.now() > deadline) {
        await this.stop("SIGKILL");
        throw new Error(`${this.#command.join(" ")} did not start:\n${this.log}`);
      }
      await sleep(50);
    }
  }
}
