// The options that choose a front, for `front` and `export`.

import { type Command, InvalidArgumentError, Option } from "commander";
import { differenceOf, limitUnder, OTHER_NAMES } from "../../shared/error/metric-names.ts";
import { MEANINGS, METRICS } from "../../shared/error/metrics.ts";
import { ceilingOf, type MetricCeiling } from "../../shared/study/front/metric-filters.ts";
import type { FrontQuery } from "../../shared/study/front/objectives.ts";
import type { StudySpec } from "../../shared/study/records/records.ts";
import type { StudyService } from "../../shared/study/service.ts";
import { delayIn } from "../../shared/study/setup/written-values.ts";
import { printNote } from "./output.ts";
import { parseAmount, parseLimit, parseList, parseNumber, parseWrittenLimit } from "./values.ts";

type DelayLimit = NonNullable<StudySpec["maxDelay"]>;

export interface FrontOptions extends Omit<FrontQuery, "maxDelay" | "ambientC" | MetricCeiling> {
  readonly ambient?: number;
  readonly maxDelay?: DelayLimit;
}

/** `12.5` in the target's unit, or `1.0x` of the baseline. */
export function parseDelay(text: string): DelayLimit {
  const delay = delayIn(text);
  if (delay) return delay;
  throw new InvalidArgumentError("Expected a delay such as 12.5, or a multiple of the baseline's such as 1.0x.");
}

/** `--max-NAME` for each name of each metric, also in capitals. */
const METRIC_FILTERS = [...METRICS, ...Object.keys(OTHER_NAMES)].flatMap((name) => [name, name.toUpperCase()]);

function metricFilterOption(name: string): Option {
  const metric = METRICS.find((known) => known === name);
  const help = metric && `only points whose ${MEANINGS[metric]} is bounded by this`;
  return new Option(`--max-${name} <x>`, help).argParser(parseWrittenLimit).hideHelp(!metric);
}

/** Those that were given, each with its limit as it was written. */
export function metricFiltersIn(options: object): [name: string, written: string][] {
  const given = new Map(Object.entries(options));
  return METRIC_FILTERS.flatMap((name) => {
    const written = given.get(`max${name[0].toUpperCase()}${name.slice(1)}`);
    return written === undefined ? [] : [[name, written]];
  });
}

export function addFrontOptions(command: Command): Command {
  command
    .option(
      "--max-error <x>",
      "only points whose upper bound on the error is within this, such as 0.01 or 1%",
      parseLimit,
    )
    .option("--max-area <a>", "only points of at most this area", parseAmount)
    .option("--max-delay <d>", "only points of at most this delay, or 1.0x of the baseline's", parseDelay)
    .option("--max-power <p>", "only points of at most this power", parseAmount);
  for (const name of METRIC_FILTERS) command.addOption(metricFilterOption(name));
  return command
    .option("--measure", "measure all metrics of every point listed, however long that takes")
    .option(
      "--objectives <list>",
      "the front's objectives, from error, area, delay, power, any metric and, after a voltage sweep, energy and energyPerCorrect (default: error and what the study minimises)",
      parseList,
    )
    .option("--ambient <°C>", "only a voltage sweep's points at this ambient", parseNumber)
    .option("--theta-ja <°C/W>", "only a voltage sweep's points at this thermal resistance", parseNumber)
    .addOption(
      new Option("--mode <mode>", "only a voltage sweep's points of this kind").choices([
        "nominal",
        "power",
        "energy",
        "overscale",
      ]),
    );
}

export async function frontQueryOf(service: StudyService, name: string, options: FrontOptions): Promise<FrontQuery> {
  const { objectives, maxError, maxArea, maxPower, maxDelay, mode, ambient: ambientC, thetaJa, measure } = options;
  const scale = maxDelay?.isRelative ? ((await service.status(name)).baseline?.delay ?? 0) : 1;
  const ceilings: Partial<Record<MetricCeiling, number>> = {};
  for (const [metricName, written] of metricFiltersIn(options)) {
    const { circuit, cycles } = (await service.summary(name)).spec;
    const outputCount = circuit.outputCount - (cycles === undefined ? 0 : circuit.registerCount);
    const limit = limitUnder(metricName, written, outputCount, (note) => printNote(`note: ${note}`));
    ceilings[ceilingOf(limit.metric)] = Math.min(limit.maxError, ceilings[ceilingOf(limit.metric)] ?? limit.maxError);
  }
  for (const difference of objectives?.flatMap((objective) => differenceOf(objective) ?? []) ?? [])
    printNote(`note: ${difference}`);
  return {
    ...ceilings,
    measure,
    objectives,
    maxError,
    maxArea,
    maxPower,
    mode,
    ambientC,
    thetaJa,
    maxDelay: maxDelay && maxDelay.value * scale,
  };
}

const PROGRESS_MS = 3000;

/** Says, every few seconds, why a query is taking so long. */
export function measuringNotice(): (left: number) => void {
  let toldAtMs = performance.now();
  return (left) => {
    if (performance.now() - toldAtMs < PROGRESS_MS) return;
    toldAtMs = performance.now();
    printNote(`Measuring points that were stored without their metrics: ${left} to go. The figures are kept.`);
  };
}
