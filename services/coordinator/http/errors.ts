import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { InputError, NotFoundError } from "../../../shared/base/input-error.ts";
import { messageOf } from "../../../shared/base/message.ts";
import { outageOf } from "../../../shared/base/unavailable-error.ts";
import { UnreadableStudyError } from "../../../shared/study/records/record-text.ts";

function refusalOf(error: FastifyError, request: FastifyRequest): [status: number, message: string] | undefined {
  if (error instanceof NotFoundError) return [404, error.message];
  if (error instanceof UnreadableStudyError) return [409, error.message];
  const outage = outageOf(error);
  if (outage !== undefined) return [503, outage];
  if (error instanceof InputError) return [400, error.message];
  if (error.code === "FST_ERR_CTP_BODY_TOO_LARGE") {
    const mib = request.routeOptions.bodyLimit / 2 ** 20;
    return [413, `the request is over the server's limit of ${mib} MiB, which "serve --max-upload" sets`];
  }
  if (error.validation) {
    const faults = error.validation.map(({ instancePath, message }) => {
      return `${instancePath.slice(1).replaceAll("/", ".") || error.validationContext}: ${message}`;
    });
    return [400, faults.slice(0, 5).join("; ")];
  }
  return error.statusCode !== undefined && error.statusCode !== 500 ? [error.statusCode, error.message] : undefined;
}

/** What went wrong inside stays in the log, since it may name servers and paths. */
export function problemOf(error: FastifyError, request: FastifyRequest): { status: number; message: string } {
  const refusal = refusalOf(error, request);
  if (!refusal) request.log.error({ route: request.routeOptions.url }, `a request failed: ${messageOf(error)}`);
  const [status, message] = refusal ?? [500, "the server could not answer; its log says why"];
  return { status, message };
}

export function answerError(error: FastifyError, request: FastifyRequest, reply: FastifyReply): FastifyReply {
  const { status, message } = problemOf(error, request);
  return reply.code(status).type("application/json").send({ error: message });
}
