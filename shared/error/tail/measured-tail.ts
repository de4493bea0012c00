// What a measurement's sample may have missed: each mean gets a proved range, or else a hunt.
import { clamp } from "../../base/numbers.ts";
import { deriveSeed } from "../../base/random.ts";
import type { Network } from "../../circuit/network.ts";
import { draw, listedPages, vectorSource } from "../../simulation/vectors.ts";
import { rangeOf, samplesOf, upperBoundOf, wordRange } from "../certification/bounds.ts";
import { FIRST_LOOK } from "../certification/sampling-plan.ts";
import { MiterSimulator } from "../counting/error-counter.ts";
import {
  errorOf,
  fullScaleOf,
  type InputVector,
  largerOf,
  roundUp,
  type Totals,
  worstCaseOf,
} from "../counting/totals.ts";
import { exactResult, type Measurement, type MetricResult, type SampledErrors, totalsOn } from "../measurement.ts";
import type { Quantity, Reference } from "../metrics.ts";
import { raisedBound } from "../sampling/sources.ts";
import { ErrorRanges } from "./error-ranges.ts";
import { HUNTED_TAIL_MARGIN, huntTail, suspectInputs, tailThreshold } from "./hunt.ts";

const MEANS = ["med", "nmed", "mred", "mse", "bias"] as const;
type Mean = (typeof MEANS)[number];

/** The provers aim at this many times the largest error of a pilot sample. */
const WANTED_RANGE = 16;
/** A bound with a guarantee is given where it is at most this many times one without. */
const GUARANTEE_PREMIUM = 2;

export function withRareErrors(reference: Reference, network: Network, sampled: SampledErrors): Measurement {
  const { findings } = sampled.measurement;
  const open = MEANS.filter((metric) => findings[metric].kind === "t-test");
  const measurement = open.length > 0 ? new TailMeasurement(reference, network, sampled).of(open) : sampled.measurement;
  return { ...measurement, findings: consistent(measurement.findings) };
}

class TailMeasurement {
  private readonly reference: Reference;
  private readonly network: Network;
  private readonly sampled: SampledErrors;
  private readonly seed: number;
  private readonly ranges: ErrorRanges;
  private readonly witnesses: InputVector[];
  private bodyTotals?: Totals;
  private suspects?: InputVector[];

  constructor(reference: Reference, network: Network, sampled: SampledErrors) {
    this.reference = reference;
    this.network = network;
    this.sampled = sampled;
    this.seed = deriveSeed("tail", sampled.sampling.seed);
    const miter = new MiterSimulator(reference, network, { metrics: ["wce"] });
    const pilot = miter.run(draw(vectorSource(reference.inputs, this.seed), miter, FIRST_LOOK));
    const wanted = (_: unknown, word: number) => WANTED_RANGE * Number(pilot.words[word].worst.size);
    this.ranges = new ErrorRanges(reference, network, { wanted, splitsWraps: true, seed: this.seed });
    const known = [sampled.measurement.worst.input, this.ranges.worst.input].filter((input) => input !== undefined);
    this.witnesses = [...known, ...this.ranges.counterexamples];
  }

  of(means: readonly Mean[]): Measurement {
    const { reference, network, ranges } = this;
    const { measurement } = this.sampled;
    const findings = { ...measurement.findings };
    for (const metric of means) findings[metric] = { ...findings[metric], ...this.meanOf(metric) };

    const miter = new MiterSimulator(reference, network, { metrics: ["wce"], mostWrongBits: true });
    const totals = miter.run(listedPages(miter, [...this.witnesses, ...(this.suspects ?? [])]));
    const worst = largerOf(measurement.worst, worstCaseOf(totals));
    const flips = Math.max(findings.flips.value, Number(totals.mostWrongBits.size));
    findings.flips = { ...findings.flips, value: flips };
    if (findings.wce.kind !== "exact") {
      const least = roundUp(worst.size);
      const fullScale = Math.max(...reference.words.map((word) => roundUp(fullScaleOf(word))));
      const most = Math.min(
        ranges.hasWraps ? fullScale : Math.max(...ranges.bounds),
        findings.wce.proved?.most ?? fullScale,
      );
      const proved = most < fullScale || findings.wce.proved ? { least, most } : undefined;
      findings.wce =
        least === most && Number.isSafeInteger(most) ? exactResult(least) : { ...findings.wce, value: least, proved };
    }
    return { ...measurement, findings, worst };
  }

  private meanOf(metric: Mean): MetricResult {
    const { reference, network, ranges, sampled, seed } = this;
    if (ranges.bounds.every((most) => most === 0)) return { ...exactResult(0), upperBound: 0 };
    const isSplit = ranges.hasWraps && metric !== "mred";
    const risk = (1 - sampled.measurement.confidence) / (isSplit ? 2 : 1);
    if (isSplit) this.bodyTotals ??= totalsOn(ranges.body, network, sampled.sampling, ["med", "nmed", "mse", "bias"]);
    const totals = (isSplit && this.bodyTotals) || sampled.totalsFor(metric);
    const wraps = isSplit ? ranges.wrapShare(metric, risk) : { estimate: 0, bound: 0 };
    const samples = samplesOf(totals, metric);
    const value = errorOf(totals, metric) + wraps.estimate;
    const student = upperBoundOf(samples, "t-test", rangeOf(reference, metric), risk) + wraps.bound;

    const hasRange = isSplit ? ranges.isProved : !ranges.hasWraps;
    const range = ranges.body.words.map((word, index) => wordRange(word, metric, ranges.bounds[index]));
    const betting = hasRange ? upperBoundOf(samples, "distribution-free", range, risk) + wraps.bound : Infinity;
    const statistical = { kind: "distribution-free", guarantee: "statistical", upperBound: betting } as const;
    if (betting <= GUARANTEE_PREMIUM * student) return { value, ...statistical };

    this.suspects ??= suspectInputs(reference, network, seed);
    const largest = totals.wrong > 0 ? Math.max(...samples.map((sample) => sample.largest)) : 0;
    const threshold = Math.max(largest, tailThreshold(Math.abs(errorOf(totals, metric)), totals.vectors));
    const suspects = [...this.witnesses, ...this.suspects];
    const { share, witnesses } = huntTail(isSplit ? ranges.body : reference, network, metric, {
      threshold,
      suspects,
      seed,
    });
    this.witnesses.push(...witnesses.map(({ input }) => input));
    const upperBound = raisedBound(student + HUNTED_TAIL_MARGIN * share, reference, network, metric);
    // The tail's errors have either sign, so they widen the bound of a bias and leave its estimate.
    const withTail = metric === "bias" ? value : value + share;
    if (betting <= GUARANTEE_PREMIUM * upperBound) return { value: withTail, ...statistical };
    return { value: withTail, kind: "t-test", guarantee: "none", upperBound };
  }
}

/** Moves estimates and bounds to agree with what is proved, of the same mean or of one that it cannot be under. */
function consistent(findings: Measurement["findings"]): Measurement["findings"] {
  const leastOf = ({ kind, value, proved }: MetricResult) =>
    kind === "exact" ? Math.abs(value) : (proved?.least ?? 0);
  const floors: Partial<Record<Quantity, number>> = { med: leastOf(findings.bias), mse: leastOf(findings.med) ** 2 };
  const adjusted = { ...findings };
  for (const metric of ["er", "nhd", ...MEANS] as const) {
    const result = findings[metric];
    if (result.kind === "exact" || result.upperBound === undefined) continue;
    const least = Math.max(leastOf(result), floors[metric] ?? 0);
    const most = result.proved?.most ?? Number.POSITIVE_INFINITY;
    const size = clamp(Math.abs(result.value), least, most);
    adjusted[metric] = {
      ...result,
      value: result.value < 0 ? -size : size,
      upperBound: clamp(result.upperBound, size, most),
    };
  }
  return adjusted;
}
