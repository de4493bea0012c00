import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { studyNameSchema } from "../../../shared/study/records.ts";
import type { StudyService } from "../../../shared/study/service.ts";
import type { Api } from "./api.ts";
import { problemOf } from "./errors.ts";
import { mergeSummarySchema, problemSchema } from "./schemas.ts";

const KEEP_ALIVE_MS = 20_000;

export function mergeRoutes(api: Api, service: StudyService): void {
  const schema = {
    summary: "Merge the stored variants and the fronts of studies of one circuit",
    description:
      "The workers do the work, and the answer comes when they have. If that takes over 20 s, the status is sent " +
      "early and spaces keep the connection open; a failure then shows only in the body.",
    body: z.strictObject({
      studies: z.array(studyNameSchema).min(1).max(1000),
      jobs: z.int().positive().optional().describe("The most netlists whose variants are combined."),
    }),
    response: { 200: z.union([mergeSummarySchema, problemSchema]) },
  };
  api.post("/merges", { schema }, async (request, reply) => {
    const merging = service.merge(request.body.studies, { jobs: request.body.jobs });
    const quick = await Promise.race([merging, sleep(KEEP_ALIVE_MS, undefined, { ref: false })]);
    if (quick) return quick;
    const slow = new PassThrough();
    const timer = setInterval(() => slow.write(" "), KEEP_ALIVE_MS);
    slow.write(" ");
    merging
      .catch((error) => ({ error: problemOf(error, request).message }))
      .then((answer) => {
        clearInterval(timer);
        slow.end(JSON.stringify(answer));
      });
    return reply.type("application/json").send(slow as never);
  });
}
