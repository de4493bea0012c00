// What the dashboard and the report draw. Server and page come from one build, so these shapes are not public.
import type { Measurement } from "../../error/measurement.ts";
import type { Point } from "../../methods/method.ts";
import type { OperatingPoint } from "../../voltage/operating-point.ts";
import type { Imported } from "../jobs/import-job.ts";
import type { Failure, MethodStats } from "../scheduling/result-index.ts";
import type { StudySummary } from "../service.ts";
import type { PackedFigures } from "./packed-figures.ts";

export interface RowExtras extends Pick<Point, "objectives"> {
  readonly figures?: PackedFigures;
  /** Its upper bound is only an estimate. */
  readonly hasNoGuarantee?: true;
  readonly operating?: Pick<OperatingPoint, "mode" | "setup" | "ambientC" | "thetaJa" | "vcore">;
}

/** A point as far as a plot needs it. A study may have a hundred thousand, so they travel without keys. */
export type PointRow = readonly [
  id: string,
  method: string,
  error: number,
  upperBound: number,
  area: number,
  delay: number,
  power: number,
  extras?: RowExtras,
];

export interface ProgressSample {
  /** The time for which jobs had been running, without the pauses. */
  readonly seconds: number;
  /** The share of the box under the error limit and the baseline's cost that the front dominates. */
  readonly hypervolume: number;
}

export interface WorkerStats {
  readonly name: string;
  jobs: number;
  failures: number;
  seconds: number;
  /** Milliseconds since 1970. */
  lastSeenAt: number;
}

export interface Overview {
  readonly study: StudySummary;
  /** The ids of the exact circuit's point and of the point of least cost. */
  /** The best exact circuit, against which savings are stated. */
  readonly baseline?: string;
  readonly best?: string;
  readonly maxDelay?: number;
  /** Why savings against the baseline may be overstated. */
  readonly caveat?: string;
  readonly cautions: readonly string[];
  /** The ids of the rows that are on no front, whatever their figures. */
  readonly refuted: readonly string[];
  /** In the order in which they were found, from the one that was asked for. */
  readonly rows: readonly PointRow[];
  readonly history: readonly ProgressSample[];
  readonly methods: readonly (MethodStats & { readonly front: number })[];
  readonly workers: readonly WorkerStats[];
  /** The latest ones. */
  readonly failures: readonly Failure[];
  readonly imports: readonly Imported[];
}

export interface PointView {
  readonly point: Point;
  /** The voltage and clock at which its figures hold, in words. */
  readonly conditions?: string;
  /** The point of another study that a merge took it from. */
  readonly donor?: { readonly study: string; readonly id: string; readonly method: string };
}

export interface Inspection extends Pick<Measurement, "findings" | "vectors" | "confidence"> {
  /** Present where `vectors` counts runs from reset, each of so many cycles. */
  readonly cycles?: number;
  readonly isRecorded: boolean;
  /** Whether errors too rare for the sample are left out. */
  readonly isPlainSample: boolean;
  /** The words with the largest mean error, the worst first. */
  readonly words: Measurement["words"];
  readonly outputs: readonly { readonly name: string; readonly er: number }[];
}

export interface ReportPoint extends PointView {
  readonly inspection?: Inspection;
  /** Netlists by format, gzipped and in base64. */
  readonly files?: Readonly<Record<string, string>>;
}

export interface ReportData {
  readonly view: Overview;
  /** What the page opens with. */
  readonly objectives: readonly string[];
  /** The exported points, by id. */
  readonly points: Readonly<Record<string, ReportPoint>>;
}

/** An option of a new study, as the form shows it. */
export interface FormField {
  readonly name: string;
  readonly kind: "text" | "number" | "flag" | "choice" | "list" | "numbers" | "pairs" | "settings" | "file" | "files";
  readonly section: string;
  readonly label: string;
  readonly hint?: string;
  readonly choices?: readonly string[];
}
