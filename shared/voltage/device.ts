// Device models: how delay, switching energy and leakage follow voltage and temperature.
import { z } from "zod";
import { InputError } from "../base/input-error.ts";
import type { Target } from "../circuit/cell-library.ts";
import { readJsonFile } from "../formats/text/json.ts";
import type { SourceFile } from "../formats/text/source-file.ts";
import cells from "./devices/cells.json" with { type: "json" };
import fpga from "./devices/fpga.json" with { type: "json" };

const KELVIN_AT_ZERO_C = 273.15;
const MAX_RAIL_STEPS = 400;

const positive = z.number().positive();
const amount = z.number().nonnegative();
const celsius = z.number().min(-100).max(300);
const count = (most: number) => z.int().min(1).max(most);

const railSchema = z
  .strictObject({ nominalV: positive.max(10), floorV: positive, stepV: positive.min(0.001) })
  .refine((rail) => rail.floorV <= rail.nominalV, "floorV is above nominalV")
  .refine((rail) => (rail.nominalV - rail.floorV) / rail.stepV <= MAX_RAIL_STEPS, `over ${MAX_RAIL_STEPS} steps`);
export type Rail = z.infer<typeof railSchema>;

const lawSchema = z.strictObject({
  thresholdV: amount,
  thresholdDropVPerC: z.number().min(-0.01).max(0.01),
  alpha: z.number().min(1).max(3),
  mobilityExponent: z.number().min(-10).max(10),
  energyExponent: amount.max(20),
  leakageExponent: amount.max(20),
  leakagePerC: amount.max(0.2),
});
export type ScalingLaw = z.infer<typeof lawSchema>;

const common = {
  name: z.string(),
  /** The temperature at which the model's figures hold, with the rails at nominal. */
  referenceC: celsius,
  junction: z.strictObject({ minC: celsius, maxC: celsius }).refine((range) => range.minC < range.maxC, "empty range"),
  /** Between neighbouring tiles: the die's conductivity times its thickness. */
  lateralWPerC: amount,
};

const resource = { law: lawSchema, energyPj: amount, leakageUw: amount };
const register = { setupNs: amount, clockToOutputNs: amount };
const columns = { tilesHigh: count(32), firstColumn: count(64), columnPitch: count(64).min(3) };

const fpgaDeviceSchema = z.strictObject({
  kind: z.literal("fpga"),
  ...common,
  rails: z.strictObject({ core: railSchema, ram: railSchema }),
  cluster: z.strictObject({ luts: count(64), inputs: count(512).min(6), padsPerTile: count(64) }),
  lut: z.strictObject({ ...resource, delayNs: positive }),
  routing: z.strictObject({ ...resource, delayNs: amount, segmentTiles: count(64), entryNs: amount, localNs: amount }),
  flipFlop: z.strictObject({ ...resource, ...register, clockEnergyPj: amount }),
  ram: z.strictObject({ ...resource, ...register, ...columns, bits: count(2 ** 30), maxWidth: count(1024) }),
  dsp: z.strictObject({ ...resource, ...columns, delayNs: amount }),
});
export type FpgaDevice = z.infer<typeof fpgaDeviceSchema>;

const cellDeviceSchema = z.strictObject({
  kind: z.literal("cells"),
  ...common,
  rails: z.strictObject({ core: railSchema }),
  law: lawSchema,
  /** A genlib file has no units. Its figures are scaled so that its smallest inverter has these. */
  genlibInverter: z.strictObject({ delayNs: positive, loadFf: amount, leakageNw: amount }),
});
export type CellDevice = z.infer<typeof cellDeviceSchema>;

export const deviceSchema = z
  .discriminatedUnion("kind", [fpgaDeviceSchema, cellDeviceSchema])
  .superRefine((device, context) => {
    if (device.kind === "cells") return;
    const { ram, dsp } = device;
    if (ram.columnPitch !== dsp.columnPitch || (ram.firstColumn - dsp.firstColumn) % ram.columnPitch === 0) {
      context.addIssue({ code: "custom", path: ["dsp"], message: "needs the RAM's columnPitch, and other columns" });
    }
  })
  .superRefine((device, context) => {
    const { referenceC, junction } = device;
    const switches = ({ law, rail }: Resource) =>
      [referenceC, junction.minC, junction.maxC].every((celsius) =>
        Number.isFinite(relativeDelay(law, referenceC, railOf(device, rail).nominalV, celsius)),
      );
    if (!resourcesOf(device).every(switches)) {
      context.addIssue({ code: "custom", path: ["rails"], message: "a threshold reaches its rail's nominal voltage" });
    }
  });
export type Device = FpgaDevice | CellDevice;

export const DEFAULT_FPGA: FpgaDevice = fpgaDeviceSchema.parse(fpga);
export const DEFAULT_CELLS: CellDevice = cellDeviceSchema.parse(cells);

export function readDevice(source: SourceFile): Device {
  const parsed = deviceSchema.safeParse(readJsonFile(source, "a device model"));
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new InputError(`${path.join(".") || "device model"}: ${message}`, { file: source.name });
}

export function deviceMismatch(device: Device, targetKind: Target["kind"]): string | undefined {
  if ((device.kind === "fpga") === (targetKind === "lut")) return undefined;
  return device.kind === "fpga"
    ? "the device model is an FPGA's, but the target is a cell library"
    : "the device model is a cell library's, but the target is LUTs";
}

export type RailName = "core" | "ram";

/** The voltage of each rail. Without a RAM rail, `ram` means nothing. */
export type Supply = Readonly<Record<RailName, number>>;

export interface Resource {
  readonly law: ScalingLaw;
  readonly rail: RailName;
}

/** Positions in `resourcesOf` an FPGA. A cell library has one resource. */
export const FPGA_RESOURCES = { lut: 0, routing: 1, flipFlop: 2, ram: 3, dsp: 4 } as const;

export function resourcesOf(device: Device): Resource[] {
  if (device.kind === "cells") return [{ law: device.law, rail: "core" }];
  const names = Object.keys(FPGA_RESOURCES) as (keyof typeof FPGA_RESOURCES)[];
  return names.map((name) => ({ law: device[name].law, rail: name === "ram" ? "ram" : "core" }));
}

export function railOf(device: Device, rail: RailName): Rail {
  if (device.kind === "fpga") return device.rails[rail];
  const { core } = device.rails;
  return rail === "core" ? core : { ...core, floorV: core.nominalV };
}

/** The voltages that a rail can be set to, from nominal down. */
export function levelsOf({ nominalV, floorV, stepV }: Rail): number[] {
  const steps = Math.floor((nominalV - floorV) / stepV + 1e-6);
  return Array.from({ length: steps + 1 }, (_, step) => Number((nominalV - step * stepV).toFixed(6)));
}

export function nominalSupply(device: Device): Supply {
  return { core: levelsOf(railOf(device, "core"))[0], ram: levelsOf(railOf(device, "ram"))[0] };
}

/** Proportional to delay, by the alpha-power law. Infinite at and below the threshold. */
export function relativeDelay(law: ScalingLaw, referenceC: number, volts: number, celsius: number): number {
  const threshold = Math.max(0, law.thresholdV - law.thresholdDropVPerC * (celsius - referenceC));
  if (volts <= threshold) return Number.POSITIVE_INFINITY;
  const warmth = (celsius + KELVIN_AT_ZERO_C) / (referenceC + KELVIN_AT_ZERO_C);
  return volts * Math.exp(law.mobilityExponent * Math.log(warmth) - law.alpha * Math.log(volts - threshold));
}

/** Factors on a resource's figures: each is 1 at the nominal voltage and the reference temperature. */
export interface Scaling {
  delay(volts: number, celsius: number): number;
  energy(volts: number): number;
  leakageByVoltage(volts: number): number;
  leakageByTemperature(celsius: number): number;
}

export function scalingOf(device: Device, { law, rail }: Resource): Scaling {
  const { referenceC } = device;
  const { nominalV } = railOf(device, rail);
  const reference = relativeDelay(law, referenceC, nominalV, referenceC);
  return {
    delay: (volts, celsius) => relativeDelay(law, referenceC, volts, celsius) / reference,
    energy: (volts) => (volts / nominalV) ** law.energyExponent,
    leakageByVoltage: (volts) => (volts / nominalV) ** law.leakageExponent,
    leakageByTemperature: (celsius) => Math.exp(law.leakagePerC * (celsius - referenceC)),
  };
}
