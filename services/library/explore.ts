import { z } from "zod";
import { checked } from "../../shared/base/checked.ts";
import { libraryOf } from "../../shared/circuit/cell-library.ts";
import type { Circuit } from "../../shared/circuit/circuit.ts";
import { type Certificate, isNumeric, METRICS } from "../../shared/error/metrics.ts";
import { decodeNetwork } from "../../shared/formats/network-codec.ts";
import { writeBlif, writeVerilog } from "../../shared/formats/write.ts";
import type { Costs } from "../../shared/mapping/costs.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import type { Point } from "../../shared/methods/method.ts";
import { exportFront } from "../../shared/study/export/export.ts";
import { prepareFolder } from "../../shared/study/export/export-folder.ts";
import { followStudy } from "../../shared/study/follow.ts";
import { specSchema } from "../../shared/study/records/records.ts";
import { DEFAULT_SECONDS } from "../../shared/study/scheduling/pace.ts";
import type { StudyService, StudyStatus } from "../../shared/study/service.ts";
import { furtherLimitFields, furtherLimitsOf, guaranteeFields } from "../../shared/study/setup/further-limits.ts";
import { prepareStudy, type StudyRequest } from "../../shared/study/setup/prepare.ts";
import { cautionsOf } from "../../shared/study/view/cautions.ts";
import { openLocalService } from "../coordinator/local-service.ts";
import { type CircuitSource, circuitOf } from "./circuits.ts";
import { callback, errorOptions, referenceOf, targetOption } from "./options.ts";

export interface Progress {
  readonly elapsedSeconds: number;
  readonly jobs: number;
  /** On the front. */
  readonly points: number;
  readonly best?: Costs;
}

const optionsSchema = z
  .strictObject({
    metric: z.enum(METRICS),
    maxError: z.number().nonnegative(),
    ...furtherLimitFields,
    target: targetOption,
    dontUse: z.array(z.string()).readonly().optional(),
    seconds: z.number().positive().optional(),
    jobs: z.int().positive().optional(),
    threads: z.int().positive().optional(),
    seed: z.int().nonnegative().optional(),
    methods: specSchema.shape.methods,
    set: specSchema.shape.options.optional(),
    goal: specSchema.shape.goal.optional(),
    minimize: specSchema.shape.minimize.optional(),
    maxDelay: z.union([z.number().nonnegative(), z.templateLiteral([z.number(), "x"])]).optional(),
    ...errorOptions,
    ...guaranteeFields,
    name: z.string().optional(),
    store: z.string().optional(),
    out: z.string().optional(),
    signal: z.instanceof(AbortSignal).optional(),
    onProgress: callback<Progress>(),
    onNote: callback<string>(),
  })
  .refine(({ seconds, jobs }) => seconds === undefined || jobs === undefined, "give seconds or jobs, not both");
export type ExploreOptions = z.input<typeof optionsSchema>;

/** A point of the front, with its netlist. */
export interface Design extends Costs {
  readonly id: string;
  readonly error: number;
  readonly certificate: Certificate;
  /** One for each of `maxBias`, `maxVariance` and `maxWce` that was given. */
  readonly furtherCertificates: readonly Certificate[];
  readonly method: string;
  circuit(): Circuit;
  blif(): string;
  verilog(): string;
}

export interface Exploration {
  readonly study: string;
  readonly baseline: Design;
  /** By rising error. */
  readonly points: readonly Design[];
  /** Absent only if no circuit met `maxDelay`. */
  readonly best?: Design;
}

/** Runs a study on this machine. With no `store` and no `out` it writes nothing to disk. */
export async function explore(source: CircuitSource, given: ExploreOptions): Promise<Exploration> {
  const startedAt = performance.now();
  const options = checked(optionsSchema, given);
  const { out, signal, store = ":memory:", threads } = options;
  signal?.throwIfAborted();
  const request = await requestOf(source, options);
  const { submission, blobs } = prepareStudy(request);
  if (out !== undefined) await prepareFolder(out);
  const service = openLocalService({ store, threads, create: true });
  try {
    const elapsedSeconds = (performance.now() - startedAt) / 1000;
    const { name } = await service.submit({ ...submission, elapsedSeconds }, blobs);
    const onProgress = ({ elapsedSeconds, tally: { jobs, points, best } }: StudyStatus) => {
      options.onProgress?.({ elapsedSeconds, jobs, points, best });
    };
    const { state, reason, baseline, best, spec, findings } = await followStudy(service, name, { signal, onProgress });
    if (state === "failed") throw new Error(reason);
    if (!baseline) throw signal?.reason ?? new Error("the study was stopped before the exact circuit was mapped");
    for (const note of [baseline.note, reason]) if (note) options.onNote?.(String(note));
    if (out !== undefined) await exportFront(service, name, out);
    const load = (point: Point) => designOf(point, request, service);
    const front = await service.front(name);
    for (const caution of cautionsOf(spec, findings, front)) options.onNote?.(caution);
    const points = await Promise.all(front.map(load));
    return { study: name, baseline: await load(baseline), points, best: points.find(({ id }) => id === best?.id) };
  } finally {
    await service.close();
  }
}

async function requestOf(source: CircuitSource, options: z.output<typeof optionsSchema>): Promise<StudyRequest> {
  const { metric, maxError, confidence, maxDelay, jobs, seconds = DEFAULT_SECONDS } = options;
  const { goal, minimize, seed, methods, name, guaranteed, holdOut, onNote } = options;
  const target = await loadTarget(options.target, options);
  const circuit = await circuitOf(source, target, { onNote });
  const { reference, words, inputs } = await referenceOf(circuit, { ...options, keepsFlags: isNumeric(metric) });
  const furtherLimits = furtherLimitsOf(options);
  const readsWords = isNumeric(metric) || furtherLimits.length > 0;
  for (const warning of [...(readsWords ? words.warnings : []), ...inputs.warnings]) onNote?.(warning);
  const isRelative = typeof maxDelay === "string";
  return {
    ...{ circuit, target, reference, furtherLimits, goal, minimize, seed, methods, name, guaranteed, holdOut, onNote },
    limit: { metric, maxError, confidence },
    budget: jobs === undefined ? { seconds } : { jobs },
    maxDelay: maxDelay === undefined ? undefined : { value: Number.parseFloat(`${maxDelay}`), isRelative },
    options: options.set,
  };
}

async function designOf(point: Point, { circuit, target }: StudyRequest, service: StudyService): Promise<Design> {
  const { id, area, delay, power, error, certificate, furtherCertificates = [], method } = point;
  const library = libraryOf(target);
  const bytes = await service.blob(point.netlist);
  const mapped = () => ({ ...circuit, network: decodeNetwork(bytes) });
  const writers = { blif: () => writeBlif(mapped(), library), verilog: () => writeVerilog(mapped(), library) };
  return { id, area, delay, power, error, certificate, furtherCertificates, method, circuit: mapped, ...writers };
}
