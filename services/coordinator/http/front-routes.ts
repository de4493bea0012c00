import { z } from "zod";
import type { Point } from "../../../shared/methods/method.ts";
import { type FrontQuery, objectiveNames, queryFront } from "../../../shared/study/front/objectives.ts";
import { pointSchema, specSchema } from "../../../shared/study/records/records.ts";
import type { StudyService, StudySummary } from "../../../shared/study/service.ts";
import {
  cautionsSchema,
  frontPageSchema,
  frontParameters,
  pageOf,
  pageSchema,
  pointParams,
  studyParams,
} from "../../adapters/api-schemas.ts";
import type { Api } from "./api.ts";

const unitedFrontSchema = pageSchema(z.intersection(pointSchema, z.object({ study: z.string() }))).extend({
  studies: z.array(z.string()),
  target: specSchema.shape.target,
  metric: specSchema.shape.limit.shape.metric,
  inputs: specSchema.shape.inputs,
  cautions: cautionsSchema,
});

/** Points can be compared when their studies have the same logic, target, words, inputs and metric. */
function comparableGroups(studies: readonly StudySummary[]): StudySummary[][] {
  const groups = new Map<string, StudySummary[]>();
  for (const study of studies) {
    const { parts, limit } = study.spec;
    const key = [parts.exact, parts.target, parts.words, parts.inputs, limit.metric].join();
    groups.set(key, [...(groups.get(key) ?? []), study]);
  }
  return [...groups.values()];
}

async function unitedFront(service: StudyService, studies: readonly StudySummary[], query: FrontQuery) {
  const [{ spec }] = studies;
  const common = { ...query, objectives: objectiveNames(spec, query) };
  const cautions: string[] = [];
  const fronts = await Promise.all(
    studies.map(({ name }) => {
      return service.front(name, common, { onCaution: (caution) => cautions.push(`${caution} (study ${name})`) });
    }),
  );
  const owners = new Map<Point, string>(fronts.flatMap((front, at) => front.map((point) => [point, studies[at].name])));
  const points = queryFront([...owners.keys()], spec, common);
  return { points: points.map((point) => ({ ...point, study: String(owners.get(point)) })), cautions };
}

const pointTexts = new WeakMap<Point, string>();

/** Writing numbers would be most of a query's cost, so each point is written once. */
function pageBytes(total: number, points: readonly Point[], cautions: readonly string[]): Buffer {
  const texts = points.map((point) => {
    if (!pointTexts.has(point)) pointTexts.set(point, JSON.stringify(point));
    return pointTexts.get(point);
  });
  const rest = cautions.length > 0 ? `,"cautions":${JSON.stringify(cautions)}` : "";
  return Buffer.from(`{"total":${total},"items":[${texts.join()}]${rest}}`);
}

export function frontRoutes(api: Api, service: StudyService): void {
  const front = {
    summary: "The points of a study that no other beats",
    params: studyParams,
    querystring: frontParameters,
    response: { 200: frontPageSchema },
  };
  api.get("/studies/:name/front", { schema: front }, async ({ params, query: { offset, limit, ...query } }, reply) => {
    const cautions: string[] = [];
    const points = await service.front(params.name, query, { onCaution: (caution) => cautions.push(caution) });
    const { total, items } = pageOf(points, { offset, limit });
    // Bytes pass the serialiser by, which the schema's type cannot say.
    return reply.type("application/json; charset=utf-8").send(pageBytes(total, items, cautions) as never);
  });

  const point = { summary: "Any point of a study", params: pointParams, response: { 200: pointSchema } };
  api.get("/studies/:name/points/:id", { schema: point }, ({ params }) => service.point(params.name, params.id));

  const fronts = {
    summary: "The fronts of a circuit over all its studies, one for each group of comparable studies",
    querystring: frontParameters.extend({ circuit: z.string().describe("The name of its top module.") }),
    response: { 200: z.array(unitedFrontSchema) },
  };
  api.get("/fronts", { schema: fronts }, async ({ query: { circuit, offset, limit, ...query } }) => {
    const answers = comparableGroups(await service.studies({ circuit })).map(async (studies) => {
      const [{ spec }] = studies;
      const { points, cautions } = await unitedFront(service, studies, query);
      const page = { ...pageOf(points, { offset, limit }), ...(cautions.length > 0 && { cautions }) };
      const names = studies.map(({ name }) => name);
      return { studies: names, target: spec.target, metric: spec.limit.metric, inputs: spec.inputs, ...page };
    });
    return Promise.all(answers);
  });
}
