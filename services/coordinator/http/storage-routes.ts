import { z } from "zod";
import { studyNameSchema } from "../../../shared/study/records/records.ts";
import type { StudyService } from "../../../shared/study/service.ts";
import { problemSchema, removalSchema, studyParams } from "../../adapters/api-schemas.ts";
import type { Api } from "./api.ts";
import { answerSlowly, SLOW_ANSWER } from "./slow-answer.ts";

export function storageRoutes(api: Api, service: StudyService): void {
  const slow = { description: SLOW_ANSWER, response: { 200: z.union([removalSchema, problemSchema]) } };
  const collect = z.stringbool().default(true).describe("False leaves the blobs for a later deletion or compaction.");
  const deletion = {
    summary: "Delete a study that is not running, and the blobs that nothing else names",
    params: studyParams,
    querystring: z.strictObject({ collect }),
    ...slow,
  };
  api.delete("/studies/:name", { schema: deletion }, (request, reply) => {
    return answerSlowly(request, reply, service.delete([request.params.name], request.query));
  });

  const compaction = {
    summary: "Remove the netlists of these studies' dominated points, and all blobs that nothing names",
    body: z.strictObject({ studies: z.array(studyNameSchema).max(1000) }),
    ...slow,
  };
  api.post("/compactions", { schema: compaction }, (request, reply) => {
    return answerSlowly(request, reply, service.compact(request.body.studies));
  });
}
