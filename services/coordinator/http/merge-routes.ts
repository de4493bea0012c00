import { z } from "zod";
import { studyNameSchema } from "../../../shared/study/records/records.ts";
import type { StudyService } from "../../../shared/study/service.ts";
import { mergeSummarySchema, problemSchema } from "../../adapters/api-schemas.ts";
import type { Api } from "./api.ts";
import { answerSlowly, SLOW_ANSWER } from "./slow-answer.ts";

export function mergeRoutes(api: Api, service: StudyService): void {
  const schema = {
    summary: "Merge the stored variants and the fronts of studies of one circuit",
    description: SLOW_ANSWER,
    body: z.strictObject({
      studies: z.array(studyNameSchema).min(1).max(1000),
      jobs: z.int().positive().optional().describe("The most netlists whose variants are combined."),
    }),
    response: { 200: z.union([mergeSummarySchema, problemSchema]) },
  };
  api.post("/merges", { schema }, (request, reply) => {
    return answerSlowly(request, reply, service.merge(request.body.studies, { jobs: request.body.jobs }));
  });
}
