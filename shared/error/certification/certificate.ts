import { formatNumber } from "../../base/table.ts";
import type { Certificate, ErrorLimit } from "../metrics.ts";

/** The certificate of a network that is known to equal the exact one, or whose error is known exactly. */
export function exactCertificate({ metric }: Pick<ErrorLimit, "metric">, error = 0, vectors = 0): Certificate {
  return { kind: "exact", metric, estimate: error, upperBound: error, confidence: 1, vectors };
}

export function isWithin(certificate: Certificate, limit: ErrorLimit): boolean {
  if (certificate.metric !== limit.metric || certificate.confidence < limit.confidence) return false;
  return certificate.upperBound <= limit.maxError && (limit.maxError > 0 || certificate.kind === "exact");
}

const METHODS = { binomial: "binomial bound", "distribution-free": "distribution-free bound", "t-test": "t-test" };

export function describeCertificate({ kind, metric, estimate, upperBound, confidence, vectors }: Certificate): string {
  const name = metric === "bias" ? "the size of bias" : metric;
  const [value, bound, count] = [formatNumber(estimate), formatNumber(upperBound), vectors.toLocaleString("en-US")];
  if (kind !== "exact") {
    const level = `${formatNumber(100 * confidence)}% confidence`;
    const caveat = kind === "t-test" ? "; it cannot see errors too rare for that many" : "";
    return `${name} is about ${value}, and at most ${bound} with ${level} (${METHODS[kind]}, ${count} fresh vectors${caveat})`;
  }
  if (estimate < upperBound) return `${name} is at least ${value}, and proved to be at most ${bound}`;
  return `${name} is exactly ${value} (${vectors > 0 ? `all ${count} inputs tried` : "proved"})`;
}
