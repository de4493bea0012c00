// The conditions of a voltage analysis, for `voltage` and `explore --voltage`.

import { type Command, InvalidArgumentError, Option } from "commander";
import { checked } from "../../../shared/base/checked.ts";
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
  const { defaultDeviceOf } = await import("../../../shared/voltage/implement.ts");
  if (flags.device !== undefined) {
    const { deviceMismatch, readDevice } = await import("../../../shared/voltage/device.ts");
    const device = readDevice(await readSourceFile(flags.device));
    const mismatch = deviceMismatch(device, target.kind);
    if (mismatch) throw new InputError(mismatch, { file: flags.device });
    return device;
  }
  if (!flags.corner) return defaultDeviceOf(target);
  if (target.kind !== "cells") throw new InputError("--corner needs a Liberty file as the --target");
  const { parseLibrary } = await import("../../../shared/mapping/target.ts");
  const { cellDeviceOf } = await import("../../../shared/voltage/corners.ts");
  const corners = await Promise.all(flags.corner.map(readSourceFile));
  return cellDeviceOf(
    target.library,
    corners.map((corner) => parseLibrary(corner)),
  );
}

export async function sweepOf(
  flags: ConditionFlags,
  target: Target,
  modes: Sweep["modes"],
  isWithinBudget: boolean,
): Promise<Sweep> {
  const { sweepSchema } = await import("../../../shared/methods/voltage/settings.ts");
  const { environmentsOf } = await import("../../../shared/voltage/operating-point.ts");
  const { clock, sweepPoints: points } = flags;
  const environments = environmentsOf(flags.ambient, flags.thetaJa);
  return checked(sweepSchema, {
    modes,
    environments,
    clock,
    points,
    isWithinBudget,
    device: await loadDevice(flags, target),
  });
}

/** Refuses options that were given, but would have no effect. */
export function refuseOptions(command: Command, names: readonly string[], why: string): void {
  const given = command.options.find(
    (option) =>
      names.includes(option.attributeName()) && command.getOptionValueSource(option.attributeName()) === "cli",
  );
  if (given) throw new InputError(`${given.long} ${why}`);
}
