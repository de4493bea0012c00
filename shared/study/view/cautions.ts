// What a reader must know before trusting a front, and what kept it from being better.
import { formatNumber } from "../../base/table.ts";
import { listNames } from "../../circuit/words.ts";
import { NO_GUARANTEE } from "../../error/certification/certificate.ts";
import { certificatesOf, type Point } from "../../methods/method.ts";
import type { StudyFindings } from "../records/findings.ts";
import type { StudySpec } from "../records/records.ts";
import { counted } from "./labels.ts";
import { runCautions } from "./run-cautions.ts";

/** Each begins with `note:` or `warning:`. */
export function cautionsOf(spec: StudySpec, given: StudyFindings | undefined, points: readonly Point[]): string[] {
  const findings = given ?? { refuted: 0, unreviewed: 0 };
  const { refusals = {}, wrappingWords = [], refuted, unreviewed } = findings;
  const isUnguaranteed = points.flatMap(certificatesOf).some(({ guarantee }) => guarantee === "none");
  const wrapping = wrappingWords.length > 0 ? `${listNames(wrappingWords)} can wrap around` : "a sum wraps around";
  return [
    ...points.map(
      ({ id, refuted }) =>
        refuted &&
        `warning: ${id} is refuted: its ${refuted.metric} is about ${formatNumber(refuted.estimate)}, not what its certificate says`,
    ),
    unreviewed > 0 &&
      `warning: no hunt for rare, large errors has examined ${counted(unreviewed, "point")} of this front, which may be far over the limit; "axfront resume" does that`,
    isUnguaranteed &&
      `note: an error that reads "about" has no guarantee: ${unreviewed > 0 ? "it rests on a sample" : NO_GUARANTEE}. explore --guaranteed keeps no such point`,
    refuted > 0 &&
      `note: a second examination found rare, large errors in ${counted(refuted, "point")}, now off the front`,
    (wrappingWords.length > 0 || refusals.wrap) &&
      `note: ${wrapping}, where a small error counts as nearly the whole range, and that holds savings back. If it is meant to wrap, give --modular`,
    refusals.tail && `note: rare, large errors that no sample shows refuted ${counted(refusals.tail, "candidate")}`,
    refusals.unproved && `note: ${counted(refusals.unproved, "candidate")} could not be proved, and so gave no point`,
    ...recordedCautions(spec, findings, points),
    ...runCautions(spec, points),
  ].filter((caution) => typeof caution === "string");
}

function recordedCautions(
  { limit, furtherLimits, inputs, heldOut, cycles }: StudySpec,
  findings: StudyFindings,
  points: readonly Point[],
) {
  const vectors = points.find(({ certificate }) => certificate.vectors > 0)?.certificate.vectors;
  if (inputs === "histogram")
    return [
      "note: mean errors are weighted by the histograms, and may be far larger on other inputs; wce covers every input",
    ];
  if (inputs !== "recorded") return [];
  const these =
    vectors === undefined || cycles !== undefined
      ? `the recorded ${cycles === undefined ? "vectors" : "runs"}`
      : `these ${vectors.toLocaleString("en-US")} vectors`;
  const unseen = `the ${heldOut?.toLocaleString("en-US")} vectors that the search never saw`;
  const dropped = findings.refusals?.["held-out"];
  const worst =
    findings.heldOutError === undefined ? "" : ` (${limit.metric} up to ${formatNumber(findings.heldOutError)})`;
  const overLimit = [limit, ...furtherLimits].flatMap(({ metric, maxError }, index) => {
    const warn = (errorOf: (point: Point) => number | undefined, where: string) => {
      const over = points.filter((point) => (errorOf(point) ?? 0) > maxError);
      const most = formatNumber(Math.max(...over.map((point) => errorOf(point) ?? 0)));
      return (
        over.length > 0 &&
        `warning: on ${where}, ${metric} is over the limit in ${listNames(over.map(({ id }) => id))}: up to ${most}`
      );
    };
    const recorded = (point: Point) => certificatesOf(point)[index].recorded;
    return [
      warn((point) => recorded(point)?.heldOut?.error, unseen),
      warn((point) => recorded(point)?.onAnyInput, "inputs that were not recorded"),
    ];
  });
  return [
    `note: errors are exact on ${these}, and the limit holds on those alone`,
    ...overLimit,
    dropped &&
      `warning: on ${unseen}, ${counted(dropped, "candidate")} went over the limit${worst} and gave no point. Results may not carry over to other inputs: record more, or give --hold-out 0 if no others occur`,
  ];
}
