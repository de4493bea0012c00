import { z } from "zod";
import type { Target } from "../circuit/cell-library.ts";
import { MAX_FANINS } from "../circuit/truth-table.ts";

const amount = z.number().nonnegative();
const index = z.int().nonnegative();

/** JSON has no big integers, so a table may arrive as its digits. */
const truthTable = z.union([
  z.bigint().nonnegative(),
  z
    .string()
    .regex(/^(\d{1,20}|0x[\da-f]{1,16})$/)
    .transform(BigInt),
]);

const lookupTable = z
  .object({ slews: z.array(z.number()).min(1), loads: z.array(z.number()).min(1), values: z.array(z.number()) })
  .refine(
    ({ slews, loads, values }) => values.length === slews.length * loads.length,
    "the table does not fit its axes",
  );

const edgeTables = z.tuple([lookupTable, lookupTable]);

const arcs = z.array(z.object({ inverting: z.boolean(), delay: edgeTables, slew: edgeTables.optional() }));

const pin = z.object({
  name: z.string(),
  delay: amount,
  capacitance: amount,
  edgeCapacitance: z.tuple([amount, amount]).optional(),
  arcs: arcs.optional(),
  outputEnergy: lookupTable.optional(),
  inputEnergy: lookupTable.optional(),
});

const cell = z.object({
  name: z.string(),
  area: amount,
  inputs: z.array(pin).max(MAX_FANINS),
  output: z.string(),
  table: truthTable,
  leakage: z.number(),
  stateLeakage: z.array(z.number()).optional(),
  viaOutputs: z.array(z.object({ output: z.string(), arcs })).optional(),
});

const logic = z.object({
  inputCount: index,
  gates: z.array(z.object({ fanins: z.array(index).max(MAX_FANINS), table: truthTable })),
  outputs: z.array(index),
});

const otherCell = z.object({
  name: z.string(),
  area: amount,
  inputs: z.array(z.string()),
  outputs: z.array(z.string()),
  sequential: z.boolean(),
  logic: logic.optional(),
  flipFlop: z
    .object({
      logic,
      clock: z.object({ pin: z.string(), edge: z.enum(["rising", "falling"]) }),
      resets: z.array(z.object({ pin: z.string(), level: z.boolean(), value: z.boolean() })),
      power: z
        .object({
          leakage: z.number(),
          pins: z.array(z.object({ name: z.string(), capacitance: amount, energy: lookupTable.optional() })),
        })
        .optional(),
    })
    .optional(),
  dontUse: z.boolean().optional(),
});

export const targetSchema: z.ZodType<Target> = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("lut"), size: z.int().min(2).max(MAX_FANINS) }),
  z.object({
    kind: z.literal("cells"),
    library: z.object({
      name: z.string(),
      format: z.enum(["genlib", "liberty"]),
      cells: z.array(cell),
      multiOutputCells: z.array(z.object({ name: z.string(), outputs: z.array(cell).min(2) })).optional(),
      otherCells: z.array(otherCell).optional(),
      wireLoad: lookupTable.optional(),
      nominal: z.object({ volts: z.number().positive(), celsius: z.number() }).optional(),
    }),
  }),
]);
