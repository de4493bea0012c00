import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { isUnderWay } from "../../../shared/study/records/state.ts";
import type { StudyService } from "../../../shared/study/service.ts";
import { queryNumber, studyParams } from "../../adapters/api-schemas.ts";
import type { Api } from "./api.ts";

const POLL_MS = 500;
const KEEP_ALIVE_MS = 15_000;
const PAGE_SIZE = 200;

const event = (name: string, data: unknown) => `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;

/** Read from the store, so any coordinator can serve them, and a client that reconnects misses none. */
async function* eventsOf(service: StudyService, name: string, after: number, left: AbortSignal) {
  let cursor = after;
  let shown = { revision: -1, atMs: 0 };
  while (!left.aborted) {
    // The status is read first, so that all results of a study that has ended come before its end.
    const status = await service.status(name);
    const results = await service.results(name, cursor, PAGE_SIZE);
    for (const result of results) yield `id: ${result.sequence}\n${event("result", result)}`;
    cursor = results.at(-1)?.sequence ?? cursor;
    if (results.length === PAGE_SIZE) continue;
    if (status.revision !== shown.revision || Date.now() - shown.atMs > KEEP_ALIVE_MS) {
      shown = { revision: status.revision, atMs: Date.now() };
      yield event("status", status);
    }
    if (!isUnderWay(status)) {
      yield event("end", { state: status.state });
      return;
    }
    await sleep(POLL_MS);
  }
}

export function eventRoutes(api: Api, service: StudyService): void {
  const closing = new AbortController();
  api.addHook("preClose", async () => closing.abort());

  const sequence = queryNumber(z.int().nonnegative());
  const schema = {
    summary: "Follow a study, as server-sent events",
    description: "A `result` for each finished job, a `status` about once a second, and `end` when the study stops.",
    produces: ["text/event-stream"],
    params: studyParams,
    querystring: z.strictObject({ after: sequence.default(0).describe("The last sequence number that you have.") }),
    headers: z.looseObject({ "last-event-id": sequence.optional() }),
  };
  api.get("/studies/:name/events", { schema, exposeHeadRoute: false }, async ({ params, query, headers }, reply) => {
    await service.status(params.name);
    const left = new AbortController();
    const shutdown = () => left.abort();
    closing.signal.addEventListener("abort", shutdown, { signal: left.signal });
    reply.raw.on("close", shutdown);
    const events = eventsOf(service, params.name, headers["last-event-id"] ?? query.after, left.signal);
    return reply
      .headers({ "content-type": "text/event-stream", "cache-control": "no-store", "x-accel-buffering": "no" })
      .send(Readable.from(events, { objectMode: false }));
  });
}
