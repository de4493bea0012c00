import { z } from "zod";
import { clamp } from "../../base/numbers.ts";
import type { Network } from "../../circuit/network.ts";
import { signalNames } from "../../circuit/words.ts";
import { measureErrors } from "../../error/measure.ts";
import { sampleErrors } from "../../error/measurement.ts";
import type { Point } from "../../methods/method.ts";
import { VECTOR_GRANULE } from "../../simulation/simulator.ts";
import { populationOf } from "../../simulation/vectors.ts";
import { describeOperatingPoint } from "../../voltage/operating-point.ts";
import { measuringWork } from "../jobs/point-metrics.ts";
import type { StudyInputs } from "../records/study-inputs.ts";
import type { Inspection, PointView } from "./view-data.ts";

const WORDS_SHOWN = 16;
const VECTORS = { least: 2 ** 12, most: 2 ** 22 };

const adoptionSchema = z.object({ from: z.object({ study: z.string(), id: z.string(), method: z.string() }) });

/** A method's note may be long, and means nothing to a reader. */
export function pointView({ note, ...point }: Point): PointView {
  const conditions = point.operating && describeOperatingPoint(point.operating);
  return { point, conditions, donor: adoptionSchema.safeParse(note).data?.from };
}

/** The vectors that fit into about `work` milliseconds, and the work that they will take. */
export function planInspection(
  studyInputs: StudyInputs,
  network: Network,
  work: number,
): { vectors: number; work: number } {
  const each = measuringWork(studyInputs, network, 1) - measuringWork(studyInputs, network, 0);
  const affordable = clamp(2 ** Math.floor(Math.log2(work / each)), VECTORS.least, VECTORS.most);
  const population = populationOf(studyInputs.inputs, studyInputs.exact.inputCount);
  const { inputs, runs } = studyInputs;
  const drawn = runs && affordable === VECTORS.least ? VECTOR_GRANULE : Math.min(affordable, population);
  const traced = runs ? Math.max(VECTOR_GRANULE, population / runs.cycles) : population;
  const vectors = inputs.kind === "recorded" ? traced : drawn;
  return { vectors, work: measuringWork(studyInputs, network, vectors) };
}

/** A plain sample takes only the planned work. Otherwise a proof or a hunt for rare errors adds about a second. */
export function inspect(
  studyInputs: StudyInputs,
  network: Network,
  { vectors, confidence, isPlainSample }: Pick<Inspection, "vectors" | "confidence" | "isPlainSample">,
): Inspection {
  const options = { vectors, confidence };
  const measurement = isPlainSample
    ? sampleErrors(studyInputs, network, options).measurement
    : measureErrors(studyInputs, network, options);
  return {
    findings: measurement.findings,
    vectors: measurement.vectors,
    cycles: studyInputs.runs?.cycles,
    confidence,
    isPlainSample,
    isRecorded: studyInputs.inputs.kind === "recorded",
    words: measurement.words.toSorted((first, second) => second.med - first.med).slice(0, WORDS_SHOWN),
    outputs: signalNames(studyInputs.shell, "output")
      .slice(0, measurement.wrongAt.length)
      .map((name, output) => ({
        name,
        er: measurement.wrongAt[output],
      })),
  };
}
