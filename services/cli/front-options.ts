// The options that choose a front, for `front` and `export`.

import { type Command, InvalidArgumentError, Option } from "commander";
import type { FrontQuery } from "../../shared/study/front/objectives.ts";
import type { StudySpec } from "../../shared/study/records/records.ts";
import type { StudyService } from "../../shared/study/service.ts";
import { parseAmount, parseLimit, parseList, parseNumber } from "./values.ts";

type DelayLimit = NonNullable<StudySpec["maxDelay"]>;

export interface FrontOptions extends Omit<FrontQuery, "maxDelay" | "ambientC"> {
  readonly ambient?: number;
  readonly maxDelay?: DelayLimit;
}

/** `12.5` in the target's unit, or `1.0x` of the baseline. */
export function parseDelay(text: string): DelayLimit {
  try {
    return { value: parseAmount(text.replace(/x$/i, "")), isRelative: /x$/i.test(text) };
  } catch {
    throw new InvalidArgumentError("Expected a delay such as 12.5, or a multiple of the baseline's such as 1.0x.");
  }
}

export function addFrontOptions(command: Command): Command {
  return command
    .option(
      "--max-error <x>",
      "only points whose upper bound on the error is within this, such as 0.01 or 1%",
      parseLimit,
    )
    .option("--max-area <a>", "only points of at most this area", parseAmount)
    .option("--max-delay <d>", "only points of at most this delay, or 1.0x of the baseline's", parseDelay)
    .option("--max-power <p>", "only points of at most this power", parseAmount)
    .option(
      "--objectives <list>",
      "the front's objectives, from error, area, delay, power and, after a voltage sweep, energy and energyPerCorrect (default: error and what the study minimises)",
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
  const { objectives, maxError, maxArea, maxPower, maxDelay, mode, ambient: ambientC, thetaJa } = options;
  const scale = maxDelay?.isRelative ? ((await service.status(name)).baseline?.delay ?? 0) : 1;
  return {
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
