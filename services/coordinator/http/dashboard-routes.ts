// The dashboard's page, and the routes that only it calls. They change with the page, so OpenAPI leaves them out.
import type { FastifyInstance } from "fastify";
import { LRUCache } from "lru-cache";
import { z } from "zod";
import { formatCsv } from "../../../shared/base/table.ts";
import { csvColumns } from "../../../shared/study/export/point-columns.ts";
import { frontDocument } from "../../../shared/study/front/front-document.ts";
import { requiredStudy, type Store } from "../../../shared/study/records/store.ts";
import type { StudyService } from "../../../shared/study/service.ts";
import { frontSvg } from "../../../shared/study/view/front-plots.ts";
import { pointView } from "../../../shared/study/view/inspect.ts";
import { pageHtml } from "../../../shared/study/view/page.ts";
import type { Inspection } from "../../../shared/study/view/view-data.ts";
import { frontParameters, pointParams, queryNumber, studyParams } from "../../adapters/api-schemas.ts";
import type { StudyReader } from "../study-reader.ts";
import type { Api } from "./api.ts";
import { storedInputs } from "./file-routes.ts";
import { FileThread } from "./file-thread.ts";
import { formFields } from "./form-fields.ts";

const INSPECTIONS_KEPT = 200;
const MOST_MEASURED_AT_ONCE = 64;

/** It holds no data, so it needs no token. */
export function pageRoute(app: FastifyInstance): void {
  let html: string | undefined;
  app.get("/", { schema: { hide: true } }, async (_, reply) => {
    html ??= await pageHtml();
    return reply
      .headers({ "cache-control": "no-cache", "x-frame-options": "DENY" })
      .type("text/html; charset=utf-8")
      .send(html);
  });
}

export function dashboardRoutes(api: Api, service: StudyService, reader: StudyReader, store: Store): void {
  overviewRoute(api, reader);
  metricsRoute(api, reader);
  api.get("/dashboard/form", { schema: { hide: true } }, async () => ({ fields: formFields() }));
  pointRoutes(api, service, store);

  const front = {
    hide: true,
    params: studyParams,
    querystring: frontParameters.extend({ format: z.enum(["csv", "svg"]) }),
  };
  api.get("/dashboard/studies/:name/front", { schema: front }, async ({ params, query }, reply) => {
    const found = await frontDocument(service, params.name, query);
    if (query.format === "svg") return reply.type("image/svg+xml").send(frontSvg(found));
    return reply.type("text/csv; charset=utf-8").send(formatCsv(found.points, csvColumns(found.points)));
  });
}

function overviewRoute(api: Api, reader: StudyReader): void {
  const querystring = z.strictObject({ firstRow: queryNumber(z.int().nonnegative()).default(0) });
  const schema = { hide: true, params: studyParams, querystring };
  api.get("/dashboard/studies/:name", { schema }, ({ params, query }) => reader.overview(params.name, query.firstRow));
}

/** For the points that were stored without their metrics. */
function metricsRoute(api: Api, reader: StudyReader): void {
  const ids = z
    .string()
    .transform((list) => list.split(","))
    .pipe(z.array(z.string()).max(MOST_MEASURED_AT_ONCE));
  const schema = { hide: true, params: studyParams, querystring: z.strictObject({ ids }) };
  api.get("/dashboard/studies/:name/metrics", { schema }, ({ params, query }) =>
    reader.metricsOf(params.name, query.ids),
  );
}

function pointRoutes(api: Api, service: StudyService, store: Store): void {
  const schema = { hide: true, params: pointParams };
  api.get("/dashboard/studies/:name/points/:id", { schema }, async ({ params: { name, id } }) => {
    return pointView(await service.point(name, id));
  });

  const inspector = new FileThread("inspectPoint");
  api.addHook("preClose", () => inspector.close());
  const inspections = new LRUCache<string, Inspection>({ max: INSPECTIONS_KEPT });
  api.get("/dashboard/studies/:name/points/:id/inspection", { schema }, async ({ params: { name, id } }) => {
    const point = await service.point(name, id);
    const { spec, createdAt } = await requiredStudy(store, name);
    const key = `${point.netlist} ${createdAt} ${name}`;
    const inspection =
      inspections.get(key) ??
      (await inspector.run({
        ...(await storedInputs(service, spec, point)),
        point,
        confidence: spec.limit.confidence,
      }));
    inspections.set(key, inspection);
    return inspection;
  });
}
