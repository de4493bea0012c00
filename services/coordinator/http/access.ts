import { createHash, timingSafeEqual } from "node:crypto";
import { BlockList, isIP } from "node:net";
import type { FastifyReply, FastifyRequest } from "fastify";
import { InputError } from "../../../shared/base/input-error.ts";
import { HttpError } from "./api.ts";

const SHORTEST_TOKEN = 16;

const loopback = new BlockList();
loopback.addSubnet("127.0.0.0", 8);
loopback.addAddress("::1", "ipv6");

function isLoopback(host: string): boolean {
  const address = host.replace(/^\[(.*)\]$/, "$1");
  const family = isIP(address);
  return family ? loopback.check(address, family === 6 ? "ipv6" : "ipv4") : address.toLowerCase() === "localhost";
}

export function checkExposure(host: string, token: string | undefined): void {
  if (token === undefined && !isLoopback(host)) {
    throw new InputError(`other machines could reach ${host}: set AXFRONT_TOKEN to a bearer token, or use 127.0.0.1`);
  }
  if (token !== undefined && (token.length < SHORTEST_TOKEN || /[^!-~]/.test(token))) {
    throw new InputError(`AXFRONT_TOKEN needs ${SHORTEST_TOKEN} or more ASCII characters, and no spaces`);
  }
}

const digest = (text: string) => createHash("sha256").update(text).digest();

/** The hook that admits a request to the API. */
export function guard(token: string | undefined) {
  const expected = token === undefined ? undefined : digest(token);
  return async ({ headers, hostname }: FastifyRequest, reply: FastifyReply): Promise<void> => {
    if (expected) {
      const given = /^bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1] ?? "";
      if (timingSafeEqual(digest(given), expected)) return;
      reply.header("www-authenticate", "Bearer");
      throw new HttpError(401, "this server needs its bearer token; commands read it from AXFRONT_TOKEN");
    }
    // Any web page can make its reader's browser call a loopback port, under the page's own name too.
    const isOwnPage = headers.origin === undefined || headers.origin === `http://${headers.host}`;
    if (!isLoopback(hostname) || !isOwnPage) {
      throw new HttpError(403, "without a token, this server answers only requests made to a loopback address");
    }
  };
}
