import autocannon from "autocannon";
import { headersFor, type LoadRequest } from "../scenarios.ts";
import { percentile } from "./measure.ts";

export interface Volley {
  readonly clients: number;
  readonly seconds: number;
}

/** Each client sends its next request as soon as it has an answer. */
export async function fire(url: string, nextRequest: () => LoadRequest, { clients, seconds }: Volley) {
  const latencies: number[] = [];
  const options: autocannon.Options = {
    url,
    connections: clients,
    duration: seconds,
    timeout: 120,
    headers: headersFor(process.env.AXFRONT_TOKEN),
    requests: [{ setupRequest: (request) => ({ ...request, ...nextRequest() }) }],
    // Its own percentiles leave out the 95th.
    setupClient: (client) => client.on("response", (_status, _bytes, ms) => latencies.push(ms)),
  };
  const { errors, non2xx, duration, throughput } = await autocannon(options);
  return {
    requests: latencies.length,
    failed: errors + non2xx,
    "a second": Math.round(latencies.length / duration),
    "kB an answer": throughput.total / 1000 / latencies.length,
    "median ms": percentile(latencies, 0.5),
    "p95 ms": percentile(latencies, 0.95),
  };
}
