// The merge step from the store alone, with no coordinator: for studies that have stopped, and across studies.

import { InputError } from "../../base/input-error.ts";
import { clamp } from "../../base/numbers.ts";
import { coresHashOf } from "../../clocked/scope.ts";
import { choiceJobs, type MergeParams, merge } from "../../methods/merge/index.ts";
import { type Point, type Proposal, worstCaseBoundOf } from "../../methods/method.ts";
import { isAtMost, queryFront } from "../front/objectives.ts";
import { isSameTarget } from "../records/earlier-target.ts";
import type { Study, StudySpec } from "../records/records.ts";
import { requiredBlob, requiredStudy, type Store } from "../records/store.ts";
import { DEFAULT_MERGE_JOBS, NOMINAL_SPEED } from "../scheduling/pace.ts";
import { type AdHocJobOptions, loadStudyState, requiredBaseline, runAdHocJob, type StudyState } from "./ad-hoc-job.ts";

export interface MergeOptions {
  /** The most netlists whose variants are merged. */
  readonly jobs?: number;
  onNote?(note: string): void;
}

export interface MergeSummary {
  /** The study that got the points. */
  readonly into: string;
  /** The other studies' points that its front lacked, and how many of them were certified for it. */
  readonly offered: number;
  readonly adopted: number;
  /** All that the studies have stored. */
  readonly variants: number;
  /** The points made from them. */
  readonly merged: number;
}

const POINTS_PER_JOB = 10;
/** A merge job's work: enough for a few hundred trials and one good resynthesis, within bounds. */
const WORK = { perGate: 1, least: 2 * NOMINAL_SPEED, most: 60 * NOMINAL_SPEED };

/**
 * Adds to the study with the widest limit (the first, among equals) the other studies' fronts and the best
 * combinations of all their stored variants. A study's confidence covers only its own trials, so every point from
 * another is certified again, as one of those trials.
 */
export async function mergeStudies(
  store: Store,
  names: readonly string[],
  options: MergeOptions & AdHocJobOptions,
): Promise<MergeSummary> {
  const studies = await Promise.all([...new Set(names)].map((name) => requiredStudy(store, name)));
  for (const other of studies) {
    const { target } = studies[0].spec.parts;
    const isSame = await isSameTarget(target, other.spec.parts.target, (hash) => requiredBlob(store, hash));
    const parts = isSame ? { ...other.spec.parts, target } : other.spec.parts;
    checkComparable(studies[0], { ...other, spec: { ...other.spec, parts } });
  }
  studies.sort((first, second) => second.spec.limit.maxError - first.spec.limit.maxError);
  const all = await Promise.all(studies.map((study) => loadStudyState(store, study)));
  const [into, ...others] = all;
  const { name, spec } = into.study;
  const baseline = requiredBaseline(into);
  // Studies of one seed draw equal vectors for equal serial numbers, and a point must not meet again those it passed.
  into.nextSerial = Math.max(...all.map(({ nextSerial }) => nextSerial));
  const run = async (proposal: Proposal<MergeParams>) => {
    const { state, reason, points } = await runAdHocJob(store, into, merge.name, proposal, options);
    if (state === "failed") options.onNote?.(`warning: a job of ${merge.name} failed: ${reason}`);
    return points.length;
  };

  const points = pointsToAdopt(into, others);
  if (points.length > 0) options.onNote?.(`Certifying ${points.length} of the other studies' points for ${name}`);
  let adopted = 0;
  for (let first = 0; first < points.length; first += POINTS_PER_JOB) {
    const some = points.slice(first, first + POINTS_PER_JOB);
    adopted += await run({ params: { task: "adopt", points: some }, inputs: some.map((point) => point.netlist) });
  }

  const sets = all.toReversed().flatMap((loaded) => loaded.resultIndex.variantSets);
  const ownBases = new Map(into.resultIndex.variantSets.map(({ base }) => [base.netlist, base.id]));
  const jobs = choiceJobs(sets, [baseline, ...into.resultIndex.front]).slice(0, options.jobs ?? DEFAULT_MERGE_JOBS);
  const work = clamp(WORK.perGate * spec.circuit.gateCount, WORK.least, WORK.most);
  let merged = 0;
  for (const [index, job] of jobs.entries()) {
    options.onNote?.(`Merging the variants of netlist ${index + 1} of ${jobs.length}`);
    merged += await run({ inputs: job.inputs, params: { ...job.params, parent: ownBases.get(job.params.base) }, work });
  }
  const variants = sets.reduce((sum, { count }) => sum + count, 0);
  return { into: name, offered: points.length, adopted, variants, merged };
}

/** What two studies must share, each as it is compared and as it is shown. */
const SHARED: Record<string, (spec: StudySpec) => readonly [identity: string, label: string]> = {
  circuit: ({ parts, circuit }) => [parts.exact, circuit.name],
  target: ({ parts, target }) => [parts.target, target.name],
  metric: ({ limit }) => [limit.metric, limit.metric],
  inputs: ({ parts, inputs }) => [parts.inputs, inputs],
  runs: ({ cycles }) => [`${cycles}`, cycles === undefined ? "single cycles" : `${cycles} cycles`],
  blocks: ({ blocks, parts }) => (blocks ? [`${parts.scope}`, blocks.join(", ")] : ["", "the whole circuit"]),
};

function checkComparable(first: Study, second: Study): void {
  const differences = Object.entries(SHARED).flatMap(([what, read]) => {
    const [[one, label], [other, otherLabel]] = [read(first.spec), read(second.spec)];
    if (one === other) return [];
    return `${what} (${label === otherLabel ? `both are called ${label}` : `${label} and ${otherLabel}`})`;
  });
  const readsWords = !["er", "nhd"].includes(first.spec.limit.metric);
  if (differences.length === 0 && readsWords && first.spec.parts.words !== second.spec.parts.words) {
    differences.push("metric (they read the outputs as different words)");
  }
  if (differences.length === 0) return;
  throw new InputError(
    `"${first.name}" and "${second.name}" cannot be merged: they differ in ${differences.join(", ")}`,
  );
}

/** Those that would be on the united front. A point of a voltage sweep is more than its netlist, and stays where it is. */
function pointsToAdopt({ study, resultIndex }: StudyState, others: readonly StudyState[]) {
  const own = new Set(resultIndex.candidates.map((point) => point.netlist));
  const isWanted = (point: Point) =>
    !point.operating && !own.has(point.netlist) && isAtMost(point.delay, resultIndex.maxDelay);
  const sources = new Map(
    others.flatMap((other) =>
      other.resultIndex.candidates.filter(isWanted).map((point) => [point, other.study] as const),
    ),
  );
  return queryFront([...resultIndex.front, ...sources.keys()], study.spec, {}).flatMap((point) => {
    const source = sources.get(point);
    if (!source) return [];
    // A bound is on certain words, and comes with the outputs that its own study kept.
    const isAlike =
      source.spec.parts.words === study.spec.parts.words &&
      `${source.spec.keptOutputs}` === `${study.spec.keptOutputs}`;
    const bound = isAlike ? worstCaseBoundOf(point) : undefined;
    const cores = source.spec.parts.scope === study.spec.parts.scope && coresHashOf(point.note);
    return {
      study: source.name,
      id: point.id,
      method: point.method,
      netlist: point.netlist,
      bound,
      ...(cores && { cores }),
    };
  });
}
