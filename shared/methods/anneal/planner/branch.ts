// One netlist that region jobs improve side by side: its latest version, and the patches that this lacks.

import { clamp } from "../../../base/numbers.ts";
import type { FinishedJob } from "../../method.ts";
import type { Interval } from "../regions/layout.ts";
import { isPriced, type RegionParams, type Report } from "../schemas.ts";
import { TUNING } from "../tuning.ts";

export interface Branch {
  readonly id: string;
  /** A lane's branches are numbered, so that a late result of one does not replace its successor. */
  readonly generation: number;
  readonly origin: RegionParams["origin"];
  /** The content hash of its tracked netlist; absent until a job has finished. */
  readonly head?: string;
  /** The head has seen the patches up to this number. */
  readonly through: number;
  /** All later patches, and whether the head has one already, because its own job made the head. */
  readonly patches: readonly { readonly hash: string; readonly interval: Interval; readonly isInHead: boolean }[];
  readonly area: number;
  readonly used: number;
  readonly gateCount: number;
  readonly isEquivalent: boolean;
  /** The share of the area that the whole error budget must save, in every region. */
  readonly price: number;
  /** The end of the latest interval. */
  readonly cursor: number;
  readonly work: number;
  /** The share of the area that its patches with errors have left. A better opening would have found much of the rest. */
  readonly uncut: number;
  /** Of its latest point, or of its origin. */
  readonly offered: { readonly id: string; readonly area: number; readonly work: number };
  /** The work of a certificate. */
  readonly certifying: number;
  /** Offers that failed in a row. */
  readonly failures: number;
}

export function branchFrom({
  branch: id,
  generation,
  origin,
  price,
}: Pick<RegionParams, "branch" | "generation" | "origin" | "price">): Branch {
  const { area, used, gateCount } = origin;
  const offered = { id: origin.point, area, work: 0 };
  const counts = { through: 0, cursor: 0, work: 0, uncut: 1, certifying: 0, failures: 0 };
  return { id, generation, origin, patches: [], area, used, gateCount, isEquivalent: true, price, offered, ...counts };
}

export function advanced(branch: Branch, job: FinishedJob<RegionParams, Report>): Branch {
  const { params, report, points } = job;
  const result = report?.region;
  const work = branch.work + job.work;
  // A head that a job could not read or finish would fail the next one too.
  if (!result) return { ...branch, work, failures: branch.failures + 1 };
  const { head, patch, area, gain, used, gateCount, isEquivalent, certifying, passed } = result;
  // The job that started last has seen the most patches.
  const { through = -1, interval } = params;
  const isNewer = through >= branch.through;
  const earlier = isNewer
    ? branch.patches.slice(through - branch.through).map((each) => ({ ...each, isInHead: false }))
    : branch.patches;
  const [point] = points;
  return {
    ...branch,
    ...(isNewer && { head, through, area, used, gateCount, isEquivalent }),
    patches: patch ? [...earlier, { hash: patch, interval, isInHead: isNewer }] : earlier,
    price: steeredPrice(branch.price, params, isNewer ? used : branch.used),
    uncut: isPriced(params.strategy) ? branch.uncut * (area / (area + gain) || 1) : branch.uncut,
    cursor: interval[1] % 1,
    work,
    offered: point && point.area < branch.offered.area ? { id: point.id, area: point.area, work } : branch.offered,
    certifying,
    failures: passed === undefined ? branch.failures : passed ? 0 : branch.failures + 1,
  };
}

/** The price falls while less error is in use than is due, by a factor for each pass over the whole netlist. */
function steeredPrice(price: number, { strategy, interval: [from, to], due }: RegionParams, used: number): number {
  if (!isPriced(strategy)) return price;
  const { rate, band, lowest, highest } = TUNING.regions.price;
  return clamp(price * Math.exp(rate * (to - from) * clamp((used - due) / band, -1, 1)), lowest, highest);
}
