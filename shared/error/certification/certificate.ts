import { formatNumber } from "../../base/table.ts";
import { type Certificate, type ErrorLimit, guaranteeOf } from "../metrics.ts";

/** The certificate of a network that is known to equal the exact one, or whose error is known exactly. */
export function exactCertificate({ metric }: Pick<ErrorLimit, "metric">, error = 0, vectors = 0): Certificate {
  return { kind: "exact", guarantee: "proved", metric, estimate: error, upperBound: error, confidence: 1, vectors };
}

export function sampledCertificate({ kind, ...figures }: Omit<Certificate, "guarantee">): Certificate {
  return { kind, guarantee: guaranteeOf(kind), ...figures };
}

export function isWithin(certificate: Certificate, limit: ErrorLimit): boolean {
  if (certificate.metric !== limit.metric || certificate.confidence < limit.confidence) return false;
  return certificate.upperBound <= limit.maxError && (limit.maxError > 0 || certificate.kind === "exact");
}

/** What `none` means, for wherever a point has it. */
export const NO_GUARANTEE =
  "a sample and a hunt for rare, large errors found nothing over the limit, but no range of the error could be proved";

export function describeCertificate(certificate: Certificate): string {
  const { kind, metric, estimate, upperBound, confidence, vectors, range, tail, recorded, cycles } = certificate;
  const span = cycles === undefined ? "" : ` over ${cycles.toLocaleString("en-US")} cycles from reset`;
  const name = (metric === "bias" ? "the size of bias" : metric) + span;
  const samples = cycles === undefined ? "vectors" : "runs";
  const [value, bound, count] = [formatNumber(estimate), formatNumber(upperBound), vectors.toLocaleString("en-US")];
  if (kind === "t-test") {
    const hunt = tail === undefined ? "" : " and a hunt for rare errors";
    return `${name} is about ${value}, with no guarantee (${count} fresh ${samples}${hunt})`;
  }
  if (kind !== "exact") {
    const level = `${formatNumber(100 * confidence)}% confidence`;
    const within =
      range === undefined
        ? ""
        : `, no error above ${formatNumber(range)}${tail === undefined ? "" : " but counted wraps"}`;
    return `${name} is about ${value}, and at most ${bound} with ${level} (${kind} bound, ${count} fresh ${samples}${within})`;
  }
  if (recorded) {
    const { heldOut } = recorded;
    const apart = heldOut
      ? `, and ${formatNumber(heldOut.error)} on the ${heldOut.vectors.toLocaleString("en-US")} that the search never saw`
      : "";
    return `${name} is exactly ${value} on these ${count} ${samples}${apart}`;
  }
  if (estimate < upperBound) return `${name} is at least ${value}, and proved to be at most ${bound}`;
  return `${name} is exactly ${value} (${vectors > 0 ? `all ${count} inputs tried` : "proved"})`;
}
