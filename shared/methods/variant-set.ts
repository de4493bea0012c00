import { z } from "zod";

/** Stored variants of one point's parts. They need not come from one partition. */
export const variantSetSchema = z.object({
  /** The point, and the content hash of its netlist. */
  base: z.object({ id: z.string(), netlist: z.string() }),
  artifact: z.string(),
  count: z.int().positive(),
  /** Its own method merges it during the study. */
  isClaimed: z.boolean().optional(),
});
export type VariantSet = z.infer<typeof variantSetSchema>;
