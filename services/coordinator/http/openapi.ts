import swagger from "@fastify/swagger";
import type { FastifyInstance } from "fastify";
import { createJsonSchemaTransform, createJsonSchemaTransformObject } from "fastify-type-provider-zod";
import { z } from "zod";
import { VERSION } from "../../../shared/base/version.ts";
import { jobSchema, pointSchema, specSchema } from "../../../shared/study/records/records.ts";
import { resultSchema, statusSchema, summarySchema } from "../../adapters/api-schemas.ts";

const NAMED_SCHEMAS = {
  Json: jobSchema.shape.params,
  Point: pointSchema,
  Result: resultSchema,
  Spec: specSchema,
  Status: statusSchema,
  Study: summarySchema,
};

/** Serves /openapi.json, for the routes that are added after this. */
export async function describeApi(app: FastifyInstance, needsToken: boolean): Promise<void> {
  const schemaRegistry = z.registry<{ id?: string }>();
  for (const [id, schema] of Object.entries(NAMED_SCHEMAS)) schemaRegistry.add(schema, { id });
  await app.register(swagger, {
    transform: createJsonSchemaTransform({ schemaRegistry }),
    transformObject: createJsonSchemaTransformObject({ schemaRegistry }),
    openapi: {
      openapi: "3.1.0",
      info: { title: "axfront", version: VERSION, description: 'A refusal has the body { "error": message }.' },
      components: { securitySchemes: { token: { type: "http", scheme: "bearer" } } },
      security: needsToken ? [{ token: [] }] : [],
    },
  });
  app.get("/openapi.json", { schema: { hide: true } }, async () => app.swagger());
}
