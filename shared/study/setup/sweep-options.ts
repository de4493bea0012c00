// From a user's conditions and device files to a voltage sweep.
import { checked } from "../../base/checked.ts";
import { InputError } from "../../base/input-error.ts";
import type { Target } from "../../circuit/cell-library.ts";
import type { SourceFile } from "../../formats/text/source-file.ts";
import { parseLibrary } from "../../mapping/target.ts";
import { type Sweep, sweepSchema } from "../../methods/voltage/settings.ts";
import { cellDeviceOf } from "../../voltage/corners.ts";
import { type Device, deviceMismatch, readDevice } from "../../voltage/device.ts";
import { defaultDeviceOf } from "../../voltage/implement.ts";
import { environmentsOf } from "../../voltage/operating-point.ts";

export interface DeviceFiles {
  readonly device?: SourceFile;
  readonly corners?: readonly SourceFile[];
}

export interface SweepConditions {
  readonly ambient: readonly number[];
  readonly thetaJa: readonly number[];
  readonly clock?: number;
  readonly sweepPoints: number;
}

/** The device model that the files describe, or the target's default. */
export function deviceOf({ device: file, corners }: DeviceFiles, target: Target): Device {
  if (file && corners) throw new InputError("give a device model or corners, not both");
  if (file) {
    const device = readDevice(file);
    const mismatch = deviceMismatch(device, target.kind);
    if (mismatch) throw new InputError(mismatch, { file: file.name });
    return device;
  }
  if (!corners) return defaultDeviceOf(target);
  if (target.kind !== "cells") throw new InputError("--corner needs a Liberty file as the --target");
  return cellDeviceOf(
    target.library,
    corners.map((corner) => parseLibrary(corner)),
  );
}

export function sweepUnder(
  { ambient, thetaJa, clock, sweepPoints: points }: SweepConditions,
  settings: Pick<Sweep, "device" | "modes" | "isWithinBudget">,
): Sweep {
  return checked(sweepSchema, { ...settings, environments: environmentsOf(ambient, thetaJa), clock, points });
}
