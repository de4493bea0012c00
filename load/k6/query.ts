// k6 run load/k6/query.ts, against a server that has studies and runs with --rate-limit 0.
import type { Options } from "k6/options";
import { listStudies, QUERY_CLIENTS, QUERY_P95_MS, type QueriedStudy, queryFront } from "../scenarios.ts";
import { send } from "./send.ts";

export const options: Options = {
  vus: QUERY_CLIENTS,
  duration: "1m",
  thresholds: { "http_req_duration{name:front}": [`p(95)<${QUERY_P95_MS}`], checks: ["rate==1"] },
};

export function setup(): QueriedStudy[] {
  return JSON.parse(String(send("list", listStudies, 200).body)).items;
}

export default function (studies: QueriedStudy[]): void {
  send("front", queryFront(studies), 200);
}
