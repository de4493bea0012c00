// k6 run load/k6/submit.ts. It leaves 120 small studies on the server.
import type { Options } from "k6/options";
import { submitStudy } from "../scenarios.ts";
import { send } from "./send.ts";

export const options: Options = {
  scenarios: { steady: { executor: "constant-arrival-rate", rate: 2, duration: "1m", preAllocatedVUs: 10 } },
  thresholds: { checks: ["rate==1"] },
};

export default function (): void {
  send("submit", submitStudy(), 201);
}
