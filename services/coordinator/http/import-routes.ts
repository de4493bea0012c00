import { z } from "zod";
import { externalNetlistSchema } from "../../../shared/study/jobs/import-job.ts";
import type { StudyService } from "../../../shared/study/service.ts";
import { importAnswerSchema, problemSchema, studyParams } from "../../adapters/api-schemas.ts";
import type { Api } from "./api.ts";
import { storedInputs } from "./file-routes.ts";
import { FileThread } from "./file-thread.ts";
import { answerSlowly, SLOW_ANSWER } from "./slow-answer.ts";
import { fileSchema } from "./upload.ts";

const MOST_FILES = 1000;

export function importRoutes(api: Api, service: StudyService, bodyLimit: number): void {
  const reader = new FileThread("readImports");
  api.addHook("preClose", () => reader.close());
  const schema = {
    summary: "Map and certify outside netlists as points of a study",
    description: `Each of \`files\` is one circuit; \`netlists\` names blobs that hold their stored form. ${SLOW_ANSWER}`,
    params: studyParams,
    body: z.union([
      z.strictObject({ files: z.array(fileSchema).min(1).max(MOST_FILES) }),
      z.strictObject({ netlists: z.array(externalNetlistSchema).min(1).max(MOST_FILES) }),
    ]),
    response: { 200: z.union([importAnswerSchema, problemSchema]) },
  };
  api.post("/studies/:name/imports", { schema, bodyLimit }, async (request, reply) => {
    const { params, body } = request;
    const { spec } = await service.summary(params.name);
    const { notes, ...externals } =
      "files" in body
        ? await reader.run({ ...(await storedInputs(service, spec)), files: body.files })
        : { netlists: body.netlists, blobs: new Map(), notes: [] };
    return answerSlowly(
      request,
      reply,
      service.import(params.name, externals).then((imported) => ({ imported, notes })),
    );
  });
}
