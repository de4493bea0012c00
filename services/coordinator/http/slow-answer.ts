import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { FastifyReply, FastifyRequest } from "fastify";
import { problemOf } from "./errors.ts";

const KEEP_ALIVE_MS = 20_000;

export const SLOW_ANSWER =
  "The answer comes when the work is done. If that takes over 20 s, the status is sent " +
  "early and spaces keep the connection open; a failure then shows only in the body.";

export async function answerSlowly<Answer extends object>(
  request: FastifyRequest,
  reply: FastifyReply,
  work: Promise<Answer>,
): Promise<Answer> {
  const quick = await Promise.race([work, sleep(KEEP_ALIVE_MS, undefined, { ref: false })]);
  if (quick) return quick;
  const slow = new PassThrough();
  const timer = setInterval(() => slow.write(" "), KEEP_ALIVE_MS);
  slow.write(" ");
  work
    .catch((error) => ({ error: problemOf(error, request).message }))
    .then((answer) => {
      clearInterval(timer);
      slow.end(JSON.stringify(answer));
    });
  return reply.type("application/json").send(slow) as never;
}
