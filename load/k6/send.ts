import { check } from "k6";
import http from "k6/http";
import { headersFor, type LoadRequest } from "../scenarios.ts";

const SERVER = __ENV.AXFRONT_SERVER ?? "http://127.0.0.1:7420";

/** `name` groups the timings, whose URLs all differ. */
export function send(name: string, { method, path, body }: LoadRequest, expectedStatus: number) {
  const options = { headers: headersFor(__ENV.AXFRONT_TOKEN), tags: { name } };
  const response = http.request(method, SERVER + path, body ?? null, options);
  check(response, { [`${name} answers ${expectedStatus}`]: ({ status }) => status === expectedStatus });
  return response;
}
