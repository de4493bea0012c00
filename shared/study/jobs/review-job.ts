// Older stores hold t-tests that no hunt for rare errors has examined. This job examines one such point again.
import { z } from "zod";
import { type Certificate, LIMITED_METRICS } from "../../error/metrics.ts";
import { certificatesOf, type JobContext, type Point, type Problem } from "../../methods/method.ts";
import { type Refutation, refutationSchema } from "../records/findings.ts";
import { hashSchema, type JobResult, REVIEW } from "../records/records.ts";

/** A new estimate must be over the old bound by this share of it. */
const CONTRADICTION = 0.02;

export const reviewParamsSchema = z.object({
  id: z.string(),
  netlist: hashSchema,
  claims: z.array(z.object({ metric: z.enum(LIMITED_METRICS), upperBound: z.number() })),
});
type ReviewParams = z.infer<typeof reviewParamsSchema>;

const unhunted = (point: Point) =>
  certificatesOf(point).filter(({ kind, tail }) => kind === "t-test" && tail === undefined);

export const needsReview = (point: Point) => unhunted(point).length > 0;

export function reviewParamsOf(point: Point): ReviewParams {
  const claims = unhunted(point).map(({ metric, upperBound }) => ({ metric, upperBound }));
  return { id: point.id, netlist: point.netlist, claims };
}

/** By rare errors, or by more than the new sample's own margin. */
function contradicts({ estimate, upperBound, tail = 0 }: Certificate, claimed: number): boolean {
  const least = tail > CONTRADICTION * claimed ? estimate : 2 * estimate - upperBound;
  return least > (1 + CONTRADICTION) * claimed;
}

/** A refuted netlist may still be within the limits. It then becomes a new point, with its true error. */
export async function runReviewJob(
  context: JobContext,
  whole: Problem,
  { id, netlist, claims }: ReviewParams,
): Promise<Refutation | null> {
  // Readers of fronts import this file too, and need no engine.
  const { certify } = await import("../../error/certification/certify.ts");
  const network = context.network(netlist);
  for (const limit of [whole.limit, ...(whole.furtherLimits ?? [])]) {
    const claim = claims.find(({ metric }) => metric === limit.metric);
    if (!claim) continue;
    const certificate = await certify(whole, network, limit, { seed: context.random.seed() });
    if (!contradicts(certificate, claim.upperBound)) continue;
    const { estimate } = certificate;
    if (estimate <= limit.maxError) await context.offer(network, { parent: id });
    return { metric: limit.metric, estimate: Math.min(estimate, Number.MAX_VALUE) };
  }
  return null;
}

/** What a finished review says of its netlist. One that failed refutes nothing, and is not repeated. */
export function reviewIn({ job, outcome }: JobResult): { netlist: string; refuted?: Refutation } | undefined {
  if (job.method !== REVIEW || outcome.state === "stopped") return undefined;
  return {
    netlist: reviewParamsSchema.parse(job.params).netlist,
    refuted: refutationSchema.safeParse(outcome.report).data,
  };
}
