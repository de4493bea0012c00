import { z } from "zod";
import { sweepSchema } from "../../../shared/methods/voltage/settings.ts";
import type { UnreadableStudy } from "../../../shared/study/records/record-text.ts";
import { budgetSchema } from "../../../shared/study/records/records.ts";
import { type StudyService, studyEditSchema } from "../../../shared/study/service.ts";
import {
  limitParameter,
  pageOf,
  pagingParameters,
  queryNumber,
  resultSchema,
  statusSchema,
  studyPageSchema,
  studyParams,
  summarySchema,
} from "../../adapters/api-schemas.ts";
import type { Api } from "./api.ts";

const ACTIONS = {
  cancel: "Stop a study, keeping its points",
  pause: "Stop a study that is to go on later",
  resume: "Go on with a paused or cancelled study",
} as const;

export function studyRoutes(api: Api, service: StudyService): void {
  const list = {
    summary: "List the studies, the oldest first",
    querystring: z.strictObject({
      circuit: z.string().optional(),
      state: summarySchema.shape.state.optional(),
      ...pagingParameters,
    }),
    response: { 200: studyPageSchema },
  };
  api.get("/studies", { schema: list }, async ({ query }) => {
    const unreadable: UnreadableStudy[] = [];
    const studies = await service.studies({ circuit: query.circuit }, (study) => unreadable.push(study));
    const matching = studies.filter(({ state }) => (query.state ?? state) === state);
    return { ...pageOf(matching, query), ...(unreadable.length > 0 && { unreadable }) };
  });

  const status = { summary: "A study's progress", params: studyParams, response: { 200: statusSchema } };
  api.get("/studies/:name", { schema: status }, async ({ params }) => {
    return statusSchema.parse(await service.status(params.name));
  });

  const edit = {
    summary: "Rename a study that is not running, or set the note of any",
    params: studyParams,
    body: studyEditSchema,
    response: { 200: summarySchema },
  };
  api.patch("/studies/:name", { schema: edit }, ({ params, body }) => service.edit(params.name, body));

  for (const action of ["cancel", "pause", "resume"] as const) {
    const schema = { summary: ACTIONS[action], params: studyParams, response: { 200: summarySchema } };
    api.post(`/studies/:name/${action}`, { schema }, ({ params }) => service[action](params.name));
  }

  const extend = {
    summary: "Add to a study's budget, and go on with it",
    params: studyParams,
    body: budgetSchema,
    response: { 200: summarySchema },
  };
  api.post("/studies/:name/extend", { schema: extend }, ({ params, body }) => service.resume(params.name, body));

  const sweep = {
    summary: "Sweep a study's front over supply voltages, once its search is over",
    params: studyParams,
    body: sweepSchema,
    response: { 200: summarySchema },
  };
  api.post("/studies/:name/sweep", { schema: sweep }, ({ params, body }) => service.sweep(params.name, body));

  const results = {
    summary: "Finished jobs with all their points, in the order in which they finished",
    params: studyParams,
    querystring: z.strictObject({
      after: queryNumber(z.int().nonnegative()).default(0).describe("The last sequence number that you have."),
      limit: limitParameter,
    }),
    response: { 200: z.array(resultSchema) },
  };
  api.get("/studies/:name/results", { schema: results }, ({ params, query }) => {
    return service.results(params.name, query.after, query.limit);
  });
}
