// Routes that take or give files: submitting studies, and downloading netlists.

import { z } from "zod";
import { contentHash } from "../../../shared/base/hash.ts";
import { InputError } from "../../../shared/base/input-error.ts";
import { coresHashOf } from "../../../shared/clocked/scope.ts";
import type { Point } from "../../../shared/methods/method.ts";
import { FILE_KINDS, suffixOf, TABLE_FORMATS } from "../../../shared/models/kinds.ts";
import { hashSchema, type StudySpec } from "../../../shared/study/records/records.ts";
import { missingBlob, requiredStudy, type Store } from "../../../shared/study/records/store.ts";
import { type StudyService, submissionSchema } from "../../../shared/study/service.ts";
import { pointParams, summarySchema } from "../../adapters/api-schemas.ts";
import type { Api } from "./api.ts";
import type { StoredInputs } from "./file-tasks.ts";
import { FileThread } from "./file-thread.ts";
import { uploadSchema } from "./upload.ts";

const BYTES = "application/octet-stream";

/** What a thread needs of a study, and of one of its points. */
export async function storedInputs(service: StudyService, { parts }: StudySpec, point?: Point): Promise<StoredInputs> {
  const hashes = [...Object.values(parts), point?.netlist, coresHashOf(point?.note)].filter(
    (hash) => hash !== undefined,
  );
  const entries = await Promise.all(hashes.map(async (hash) => [hash, await service.blob(hash)]));
  return { parts, blobs: Object.fromEntries(entries) };
}

export function uploadRoutes(api: Api, service: StudyService, bodyLimit: number): void {
  const reader = new FileThread("prepare");
  api.addHook("preClose", () => reader.close());
  const schema = {
    summary: "Start a study of uploaded files or a built-in circuit",
    body: uploadSchema,
    response: { 201: summarySchema.extend({ notes: z.array(z.string()).describe("How the files were read.") }) },
  };
  api.post("/studies", { schema, bodyLimit }, async ({ body }, reply) => {
    const { submission, blobs, notes } = await reader.run(body);
    return reply.code(201).send({ ...(await service.submit(submission, blobs)), notes });
  });
}

export function netlistRoutes(api: Api, service: StudyService, store: Store): void {
  const writer = new FileThread("writeNetlist");
  api.addHook("preClose", () => writer.close());
  const schema = {
    summary: "Download a point's netlist, or a model of it",
    produces: ["text/plain", BYTES],
    params: pointParams,
    querystring: z.strictObject({
      format: z.enum(FILE_KINDS).default("v"),
      module: z.string().optional().describe("In place of the exact circuit's name."),
      tableFormat: z.enum(TABLE_FORMATS).optional().describe("Of a lookupTable. By default csv."),
    }),
  };
  api.get("/studies/:name/points/:id/netlist", { schema }, async ({ params, query }, reply) => {
    const point = await service.point(params.name, params.id);
    const study = await requiredStudy(store, params.name);
    const content = await writer.run({ ...(await storedInputs(service, study.spec, point)), ...query, study, point });
    reply.header(
      "content-disposition",
      `attachment; filename="${point.id}${suffixOf(query.format, query.tableFormat)}"`,
    );
    if (typeof content !== "string") return reply.type(BYTES).send(Buffer.from(content));
    return reply.type("text/plain; charset=utf-8").send(content);
  });
}

/** What `--server` uses: the command reads and writes the files itself, and exchanges only their stored form. */
export function blobRoutes(api: Api, service: StudyService, store: Store, bodyLimit: number): void {
  api.addContentTypeParser(BYTES, { parseAs: "buffer" }, (_, body, done) => done(null, body));
  const params = z.object({ hash: hashSchema });

  const put = { summary: "Store bytes under their SHA-256", consumes: [BYTES], params };
  api.put("/blobs/:hash", { schema: put, bodyLimit }, async ({ params: { hash }, body }, reply) => {
    if (!(body instanceof Uint8Array)) throw new InputError(`the body must be ${BYTES}`);
    if (contentHash(body) !== hash) throw new InputError("the path does not hold the body's SHA-256");
    await store.addBlobs(new Map([[hash, body]]));
    return reply.code(204).send();
  });

  const get = { summary: "Stored bytes, by their SHA-256", produces: [BYTES], params };
  api.get("/blobs/:hash", { schema: get }, async ({ params: { hash } }, reply) => {
    const bytes = await store.blob(hash);
    if (!bytes) throw missingBlob(hash);
    return reply.type(BYTES).send(Buffer.from(bytes));
  });

  const submit = {
    summary: "Start a study whose parts are stored as blobs",
    body: submissionSchema.omit({ out: true }),
    response: { 201: summarySchema },
  };
  api.post("/prepared-studies", { schema: submit }, async ({ body }, reply) => {
    for (const [part, hash] of Object.entries(body.spec.parts)) {
      if (!(await store.blob(hash))) throw new InputError(`spec.parts.${part}: the store has no data named ${hash}`);
    }
    return reply.code(201).send(await service.submit(body, new Map()));
  });
}
