import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { InputError, NotFoundError } from "../../shared/base/input-error.ts";
import { messageOf } from "../../shared/base/message.ts";
import { API_ROOT, problemSchema } from "./api-schemas.ts";
import { withoutSecrets } from "./server-url.ts";

const RETRY_MS = 1000;
/** Long enough to sit out a restart of the coordinator or its database. */
const OUTAGE_MS = 600_000;

export interface ClientOptions {
  readonly url: string;
  readonly token?: string;
  /** Told when the server stops answering. */
  readonly onNote?: (note: string) => void;
}

export interface ApiRequest {
  readonly method?: "POST" | "PUT" | "PATCH" | "DELETE";
  readonly query?: Readonly<Record<string, string | number | boolean | readonly string[] | undefined>>;
  /** Bytes, or anything else as JSON. */
  readonly body?: unknown;
  /** Set where sending it twice would do the thing twice. */
  readonly onlyOnce?: boolean;
}

/** A failure that may pass. */
class Outage extends Error {}
/** The server is up, and waits for its store or its queue. So does the client, however long that takes. */
class Stall extends Outage {}

/** Calls the API. Once the server has answered, it waits out a restart instead of failing. */
export class ApiClient {
  private readonly options: ClientOptions;
  private readonly root: string;
  private hasAnswered = false;
  private isWaiting = false;

  constructor(options: ClientOptions) {
    const url = URL.canParse(options.url) ? new URL(options.url) : undefined;
    if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
      throw new InputError("--server: expected a URL such as http://127.0.0.1:7420; a token goes in AXFRONT_TOKEN");
    }
    if (/[^!-~]/.test(options.token ?? "")) throw new InputError("AXFRONT_TOKEN holds a character that no token has");
    this.options = options;
    this.root = url.origin + url.pathname.replace(/\/+$/, "") + API_ROOT;
  }

  async json<Answer>(path: string, schema: z.ZodType<Answer>, request: ApiRequest = {}): Promise<Answer> {
    const bytes = await this.bytes(path, request);
    try {
      return schema.parse(JSON.parse(Buffer.from(bytes).toString()));
    } catch (error) {
      const fault = error instanceof z.ZodError ? z.prettifyError(error) : "not JSON";
      throw new Error(`${this.server} is not an axfront server of this version: ${fault}`);
    }
  }

  async bytes(path: string, request: ApiRequest = {}): Promise<Uint8Array> {
    for (const giveUpAt = Date.now() + OUTAGE_MS; ; await sleep(RETRY_MS)) {
      try {
        const bytes = await this.send(path, request);
        this.hasAnswered = true;
        this.isWaiting = false;
        return bytes;
      } catch (error) {
        const mayRetry = error instanceof Outage && this.hasAnswered && !request.onlyOnce;
        if (!mayRetry || (Date.now() > giveUpAt && !(error instanceof Stall))) throw error;
        if (!this.isWaiting) this.options.onNote?.(`${messageOf(error)}; waiting for it`);
        this.isWaiting = true;
      }
    }
  }

  private get server(): string {
    return withoutSecrets(this.root);
  }

  private async send(path: string, request: ApiRequest): Promise<Uint8Array> {
    const { response, bytes } = await this.fetch(path, request).catch((error) => {
      throw new Outage(`cannot reach ${this.server}: ${error.cause?.code ?? messageOf(error.cause ?? error)}`);
    });
    const { status, ok, headers } = response;
    if (ok) return bytes;
    if (status === 429) {
      await sleep(Math.min(60, Number(headers.get("retry-after")) || 1) * 1000);
      return this.send(path, request);
    }
    const problem = await new Response(bytes)
      .json()
      .then(problemSchema.parse)
      .catch(() => undefined);
    if (!problem || status >= 500) {
      const Failure = problem && status === 503 ? Stall : status >= 500 ? Outage : Error;
      throw new Failure(`${this.server} answered ${status}: ${problem?.error ?? response.statusText}`);
    }
    throw status === 404 ? new NotFoundError(problem.error) : new InputError(problem.error);
  }

  private async fetch(path: string, { method, query = {}, body }: ApiRequest) {
    const given = Object.entries(query).flatMap(([key, value]) => (value === undefined ? [] : [[key, String(value)]]));
    const isBytes = body instanceof Uint8Array;
    const headers = new Headers();
    if (this.options.token) headers.set("authorization", `Bearer ${this.options.token}`);
    if (body !== undefined) headers.set("content-type", isBytes ? "application/octet-stream" : "application/json");
    const response = await fetch(`${this.root}${path}?${new URLSearchParams(given)}`, {
      method,
      headers,
      body: isBytes ? Buffer.from(body) : JSON.stringify(body),
    });
    return { response, bytes: new Uint8Array(await response.arrayBuffer()) };
  }
}
