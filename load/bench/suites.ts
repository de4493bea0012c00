import { readFileSync } from "node:fs";
import { join, parse as parsePath } from "node:path";
import { parse } from "csv-parse/sync";
import { z } from "zod";
import { projectRoot } from "../reference/paths.ts";
import { JUDGED_METRICS } from "./judge.ts";

const blankOrNumber = z.string().transform((text) => (text === "" ? undefined : Number(text)));
const rowSchema = z.object({
  suite: z.string(),
  circuit: z.string(),
  target: z.string(),
  metric: z.enum(JUDGED_METRICS),
  bound: z.coerce.number(),
  max_depth: blankOrNumber,
  seconds: z.coerce.number(),
  reference: z.coerce.number(),
  unit: z.string(),
  reference_cpu_seconds: blankOrNumber,
});
type TargetRow = z.infer<typeof rowSchema>;

export interface Case extends TargetRow {
  readonly name: string;
  readonly threads: number;
  readonly holdsDelay?: boolean;
  /** A short time may be overrun, so the table shows what the whole command took. */
  readonly showsUsage?: boolean;
  readonly flags: readonly string[];
}

export interface Suite {
  /** The suites of targets.csv that give its rows. */
  readonly rows: readonly string[];
  readonly flags?: readonly string[];
  /** No point may be slower than the baseline. */
  readonly holdsDelay?: boolean;
  /** One thread, for this share of the peer's CPU seconds. */
  readonly ofPeerTime?: number;
}

export const SUITES: Readonly<Record<string, Suite>> = {
  resubals: { rows: ["resubals"] },
  "resubals-delay": { rows: ["resubals"], holdsDelay: true },
  "resubals-peer-time": { rows: ["resubals"], ofPeerTime: 1 },
  "resubals-quarter-time": { rows: ["resubals"], ofPeerTime: 0.25 },
  "resubals-tenth-time": { rows: ["resubals"], ofPeerTime: 0.1 },
  "scals-arithmetic": { rows: ["scals-arithmetic"] },
  "scals-control": { rows: ["scals-control"] },
  "scals-lut4": { rows: ["scals-lut4"] },
  "scals-cells": { rows: ["scals-cells"] },
  blasys: { rows: ["blasys"] },
  mecals: { rows: ["mecals"] },
  "epfl-large-luts": { rows: ["epfl-large-luts"] },
  "epfl-large-cells": { rows: ["epfl-large-cells"] },
  "blasys-alone": { rows: ["blasys"], flags: ["--methods", "blasys"] },
  "scals-control-alone": { rows: ["scals-control"], flags: ["--methods", "scals"] },
  "scals-lut4-alone": { rows: ["scals-lut4"], flags: ["--methods", "scals"] },
};

export const circuitNameOf = (circuit: string) => parsePath(circuit.replace(/^gen:/, "")).name;

export function casesOf({ rows, flags = [], holdsDelay, ofPeerTime }: Suite): Case[] {
  const all = z
    .array(rowSchema)
    .parse(parse(readFileSync(join(projectRoot, "load/bench/targets.csv")), { columns: true }));
  return all
    .filter((row) => rows.includes(row.suite))
    .map((row) => ({
      ...row,
      name: `${circuitNameOf(row.circuit)} ${row.metric} ${row.bound}`,
      seconds: ofPeerTime ? Number((ofPeerTime * (row.reference_cpu_seconds ?? 0)).toFixed(3)) : row.seconds,
      threads: ofPeerTime ? 1 : 2,
      showsUsage: ofPeerTime !== undefined,
      holdsDelay,
      flags,
    }));
}
