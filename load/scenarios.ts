// The requests of the load tests. k6 and the autocannon runner both send these, so this file imports nothing.

export interface LoadRequest {
  readonly method: "GET" | "POST";
  readonly path: string;
  readonly body?: string;
}

export const QUERY_CLIENTS = 50;
export const QUERY_P95_MS = 50;

const OBJECTIVES = ["error,area", "error,area", "error,power", "error,delay", "error,area,delay"];

const anyOf = <Item>(items: readonly Item[]) => items[Math.floor(Math.random() * items.length)];

export interface QueriedStudy {
  readonly name: string;
  readonly spec: { readonly limit: { readonly maxError: number } };
}

export const listStudies: LoadRequest = { method: "GET", path: "/api/v1/studies?limit=1000" };

/** A page of a front. Its limit on the error is drawn afresh, so that no two queries are the same. */
export function queryFront(studies: readonly QueriedStudy[]): LoadRequest {
  const { name, spec } = anyOf(studies);
  const query = `objectives=${anyOf(OBJECTIVES)}&maxError=${Math.random() * spec.limit.maxError}`;
  return { method: "GET", path: `/api/v1/studies/${encodeURIComponent(name)}/front?${query}` };
}

/** Uploads a small Verilog adder for a study of one job. */
export function submitStudy(): LoadRequest {
  const top = anyOf([3, 4, 5, 6, 7]);
  const text = `module add(input [${top}:0] a, b, output [${top + 1}:0] y);\n  assign y = a + b;\nendmodule\n`;
  const study = { circuit: [{ name: "add.v", text }], metric: "med", maxError: 2, budget: { jobs: 1 } };
  return { method: "POST", path: "/api/v1/studies", body: JSON.stringify(study) };
}

export function headersFor(token: string | undefined): Record<string, string> {
  return { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
}
