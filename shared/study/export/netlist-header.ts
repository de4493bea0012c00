// The comment that begins an exported netlist, so that the file still says what it is when it has left its folder.
import { formatNumber } from "../../base/table.ts";
import type { Word } from "../../circuit/circuit.ts";
import { describeCertificate } from "../../error/certification/certificate.ts";
import { figureText } from "../../error/figures.ts";
import { isNumeric, METRICS } from "../../error/metrics.ts";
import { certificatesOf, type Point } from "../../methods/method.ts";
import { describeOperatingPoint } from "../../voltage/operating-point.ts";
import { COSTS, type Study } from "../records/records.ts";

const WORDS_NAMED = 4;

/** Plain ASCII on one line, with nothing that a preprocessor acts on. It never ends in a backslash, which joins lines in BLIF. */
const quoted = (text: string) =>
  JSON.stringify(text).replace(
    /[^ -~]|[`*]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

function wordsText(words: readonly Word[]): string {
  const named = words.slice(0, WORDS_NAMED).map(({ name, bits, signed, modular }) => {
    return `${quoted(name)} (${bits.length} bits, ${signed ? "signed" : "unsigned"}${modular ? ", modular" : ""})`;
  });
  return named.join(", ") + (words.length > WORDS_NAMED ? ` and ${words.length - WORDS_NAMED} more` : "");
}

/** Without the comment's sign. */
export function headerLines(
  { name, spec }: Pick<Study, "name" | "spec">,
  point: Point,
  words: readonly Word[],
): string[] {
  const { circuit, target, limit, furtherLimits, maxDelay, inputs } = spec;
  const { operating, refuted, metrics = {} } = point;
  const certificates = certificatesOf(point);
  const limits = [limit, ...furtherLimits].map(({ metric, maxError }) => `${metric} <= ${formatNumber(maxError)}`);
  if (maxDelay)
    limits.push(`delay <= ${formatNumber(maxDelay.value)}${maxDelay.isRelative ? "x the exact circuit's" : ""}`);
  const others = METRICS.flatMap((metric) => {
    const figure = metrics[metric];
    return figure && !certificates.some((known) => known.metric === metric) ? `${metric} ${figureText(figure)}` : [];
  });
  return [
    // First, since every figure below depends on it.
    operating && describeOperatingPoint(operating),
    `Point ${point.id} of the axfront study ${quoted(name)}, found by ${point.method}`,
    `circuit: ${quoted(circuit.name)} on ${quoted(target.name)}, with ${inputs} inputs`,
    certificates.some(({ metric }) => isNumeric(metric)) && `words: ${wordsText(words)}`,
    `limits: ${limits.join(", ")}`,
    ...certificates.map((certificate) => `certificate: ${describeCertificate(certificate)}`),
    refuted && `REFUTED: a later examination found ${refuted.metric} to be about ${formatNumber(refuted.estimate)}`,
    others.length > 0 && `other metrics: ${others.join("; ")}`,
    `costs: ${COSTS.map((cost) => `${cost} ${formatNumber(point[cost])} (${target.units[cost]})`).join(", ")}`,
    point.glitchPower !== undefined &&
      `power: ${formatNumber(point.zeroDelayPower ?? point.power)} at zero delay, ${formatNumber(point.glitchPower)} with glitches`,
    point.registerArea !== undefined &&
      `with registers: area ${formatNumber(point.totalArea ?? point.area)}${point.totalPower === undefined ? "" : `, power ${formatNumber(point.totalPower)}`}`,
  ].filter((line) => typeof line === "string");
}
