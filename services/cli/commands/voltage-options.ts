// The conditions of a voltage analysis, for `voltage` and `explore --voltage`.

import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../../../shared/base/input-error.ts";
import type { Target } from "../../../shared/circuit/cell-library.ts";
import { readSourceFile } from "../../../shared/formats/text/source-file.ts";
import type { Sweep } from "../../../shared/methods/voltage/settings.ts";
import type { Device } from "../../../shared/voltage/device.ts";
import { collect, parseCount, parseList, parseNumber, parsePositive } from "../values.ts";

const MAX_LIST_LENGTH = 32;

export interface ConditionFlags {
  readonly ambient: readonly number[];
  readonly thetaJa: readonly number[];
  readonly clock?: number;
  readonly device?: string;
  readonly corner?: readonly string[];
  readonly sweepPoints: number;
}

export const CONDITIONS: readonly (keyof ConditionFlags)[] = [
  "ambient",
  "thetaJa",
  "clock",
  "device",
  "corner",
  "sweepPoints",
];

function listOf(isValid: (value: number) => boolean, expected: string) {
  return (text: string) => {
    const values = [...new Set(parseList(text).map(parseNumber))];
    if (values.length <= MAX_LIST_LENGTH && values.every(isValid)) return values;
    throw new InvalidArgumentError(`Expected ${expected}, or a list of up to ${MAX_LIST_LENGTH}.`);
  };
}

export function addConditionOptions(command: Command): Command {
  return command
    .addOption(
      new Option("--ambient <°C>", "the temperature around the package, or a list such as 25,40,65")
        .argParser(listOf((celsius) => celsius >= -100 && celsius <= 300, "a temperature from -100 to 300 °C"))
        .default([25], "25"),
    )
    .addOption(
      new Option("--theta-ja <°C/W>", "the thermal resistance from junction to ambient, or a list")
        .argParser(listOf((theta) => theta > 0 && theta <= 1e9, "a resistance above 0, up to 1e9 °C/W"))
        .default([12], "12"),
    )
    .option("--clock <ns>", "the clock period (default: the worst-case delay at nominal voltage)", parsePositive)
    .addOption(new Option("--device <file>", "a device model in JSON (default: built in)").conflicts("corner"))
    .option("--corner <file>", "a Liberty file of the target's cells at another corner; may be repeated", collect)
    .option("--sweep-points <n>", "how many points of a study's front are swept", parseCount, 12);
}

/** The device model that the flags describe, or the target's default. */
export async function loadDevice(flags: Pick<ConditionFlags, "device" | "corner">, target: Target): Promise<Device> {
  const { deviceOf } = await import("../../../shared/study/setup/sweep-options.ts");
  const device = flags.device === undefined ? undefined : await readSourceFile(flags.device);
  return deviceOf({ device, corners: flags.corner && (await Promise.all(flags.corner.map(readSourceFile))) }, target);
}

export async function sweepOf(
  flags: ConditionFlags,
  target: Target,
  modes: Sweep["modes"],
  isWithinBudget: boolean,
): Promise<Sweep> {
  const { sweepUnder } = await import("../../../shared/study/setup/sweep-options.ts");
  return sweepUnder(flags, { modes, isWithinBudget, device: await loadDevice(flags, target) });
}

/** Refuses options that were given, but would have no effect. */
export function refuseOptions(command: Command, names: readonly string[], why: string): void {
  const given = command.options.find(
    (option) =>
      names.includes(option.attributeName()) && command.getOptionValueSource(option.attributeName()) === "cli",
  );
  if (given) throw new InputError(`${given.long} ${why}`);
}
