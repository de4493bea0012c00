import { z } from "zod";
import { contentHash } from "../../base/hash.ts";
import { deviceSchema } from "../../voltage/device.ts";
import { environmentSchema } from "../../voltage/operating-point.ts";

export const sweepSettingsSchema = z.object({
  /** Nominal voltage is always swept too. `overscale` includes `power`. */
  modes: z
    .array(z.enum(["power", "energy", "overscale"]))
    .min(1)
    .max(3),
  /** By default the target's own. */
  device: deviceSchema.optional(),
  /** In ns. By default the worst-case delay of the exact circuit, stretched to the study's limit on delay if it has one. */
  clock: z.number().positive().optional(),
});
export type SweepSettings = z.infer<typeof sweepSettingsSchema>;

/** A name for the device and the clock. */
export function setupOf(settings: SweepSettings): string {
  const { device, clock } = sweepSettingsSchema.parse(settings);
  return contentHash(JSON.stringify([device, clock])).slice(0, 12);
}

/** What a study does once its search is over. */
export const sweepSchema = sweepSettingsSchema.extend({
  environments: z.array(environmentSchema).min(1).max(1024),
  /** How many points of the front are swept, the exact circuit among them. */
  points: z.int().min(1).max(1000).default(12),
  /** Whether the sweep shares the study's time, or takes as long as it needs. */
  isWithinBudget: z.boolean().default(false),
});
export type Sweep = z.infer<typeof sweepSchema>;
