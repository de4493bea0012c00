import { NO_ERRORS } from "../../error/figures.ts";
import { isPointMetric } from "../../error/metrics.ts";
import type { Point } from "../../methods/method.ts";
import { kneeOf, thinned } from "../../pareto/select.ts";
import type { StudySpec } from "../records/records.ts";
import type { FrontListeners, StudyService, StudyStatus } from "../service.ts";
import { cautionsOf } from "../view/cautions.ts";
import { bestOf, type FrontQuery, isAtMost, objectiveNames, objectivesNamed } from "./objectives.ts";

/** What `--json` prints and front.json holds. */
export interface FrontDocument<Item extends Point = Point> {
  readonly study: string;
  readonly note?: string;
  readonly state: StudyStatus["state"];
  readonly circuit: string;
  readonly target: string;
  readonly units: StudySpec["target"]["units"];
  readonly metric: string;
  readonly maxError: number;
  readonly confidence: number;
  readonly furtherLimits: StudySpec["furtherLimits"];
  readonly maxDelay?: number;
  /** The limits hold at the ports, over runs of so many cycles from reset. */
  readonly cycles?: number;
  /** Of a circuit with registers: what is kept exact. */
  readonly control?: StudySpec["control"];
  readonly inputs: string;
  readonly minimize: StudySpec["minimize"];
  readonly powerModel: NonNullable<StudySpec["powerModel"]>;
  /** How many the circuit has. `area` and `power` leave them out. */
  readonly registers: number;
  readonly objectives: readonly string[];
  readonly seed: number;
  /** Absent until the exact circuit is mapped. */
  readonly baseline?: Item;
  /** The best exact circuit that the study knows, against which savings are stated. */
  readonly exact?: Item;
  /** The point of least cost that is no slower than `baseline` and `exact`. */
  readonly noSlower?: Item;
  /** The id of the point of least cost. */
  readonly best?: string;
  /** By the first objective. */
  readonly points: readonly Item[];
  /** What to know before relying on these points, in words. */
  readonly cautions: readonly string[];
  /** After a voltage sweep: its points on the front of error and power, and those that carry heat maps and curves. */
  readonly voltage?: readonly Item[];
}

export async function frontDocument(
  service: StudyService,
  name: string,
  query: FrontQuery = {},
  { onMeasuring, onCaution }: FrontListeners = {},
): Promise<FrontDocument> {
  const ofQuery: string[] = [];
  const points = await service.front(name, query, { onMeasuring, onCaution: (caution) => ofQuery.push(caution) });
  for (const caution of ofQuery) onCaution?.(caution);
  const { state, note, spec, baseline, exact = baseline, maxDelay, sweep, findings } = await service.status(name);
  const objectives = objectiveNames(spec, query);
  const isCost = (name: string) => name !== "error" && !isPointMetric(name);
  const cost = objectives.includes(spec.minimize) ? spec.minimize : objectives.find(isCost);
  const best = bestOf(points, cost ?? spec.minimize);
  const delay = Math.min(baseline?.delay ?? Infinity, exact?.delay ?? Infinity);
  const isSlower = best && !isAtMost(best.delay, delay);
  const noSlower = isSlower
    ? bestOf(await service.front(name, { ...query, maxDelay: delay }), cost ?? spec.minimize)
    : best;
  return {
    study: name,
    note,
    state,
    circuit: spec.circuit.name,
    target: spec.target.name,
    units: spec.target.units,
    ...spec.limit,
    furtherLimits: spec.furtherLimits,
    maxDelay,
    cycles: spec.cycles,
    control: spec.control,
    inputs: spec.inputs,
    minimize: spec.minimize,
    powerModel: spec.powerModel ?? "zero-delay",
    registers: spec.circuit.registerCount,
    objectives,
    seed: spec.seed,
    baseline: baseline && { ...baseline, metrics: baseline.metrics ?? NO_ERRORS },
    exact: exact && { ...exact, metrics: exact.metrics ?? NO_ERRORS },
    noSlower,
    best: best?.id,
    points,
    cautions: [...cautionsOf(spec, findings, points), ...ofQuery],
    voltage: sweep && (await sweptPoints(service, name, query)),
  };
}

async function sweptPoints(service: StudyService, name: string, query: FrontQuery): Promise<Point[]> {
  const joint = { ...query, objectives: ["error", "power"], mode: undefined };
  const points = [...(await service.front(name, joint)), ...(await service.front(name, { ...joint, mode: "power" }))];
  const swept = new Map(points.filter((point) => point.operating).map((point) => [point.id, point]));
  return [...swept.values()].sort((first, second) => first.error - second.error);
}

/** Where giving up more of one objective starts to buy less of the others. */
export const kneePoint = ({ points, objectives }: FrontDocument) => kneeOf(points, objectivesNamed(objectives));

/** At most `count` points, spread along the front, with the best and the first among them. */
export function spreadPoints({ points, objectives, best }: FrontDocument, count: number): Point[] {
  const favoured = [...points.filter((point) => point.id === best), ...points.slice(0, 1)];
  return thinned(points, objectivesNamed(objectives), count, favoured);
}
