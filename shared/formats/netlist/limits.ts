import { InputError, type SourcePosition } from "../../base/input-error.ts";
import { BLOCK_ALONE } from "../reader.ts";

/** The largest circuit that is read. EPFL's `hyp`, the largest common benchmark, has 214,335 gates. */
export const LIMITS = {
  gates: 2_000_000,
  inputs: 100_000,
  outputs: 100_000,
  registers: 100_000,
  "bits in a memory": 1_000_000,
  "levels of hierarchy": 500,
} as const;

export function checkLimit(what: keyof typeof LIMITS, count: number, where: SourcePosition): void {
  if (count <= LIMITS[what]) return;
  const advice = what === "registers" || what === "bits in a memory" ? `. ${BLOCK_ALONE}` : "";
  throw new InputError(
    `the circuit is over the limit of ${LIMITS[what].toLocaleString("en-US")} ${what}${advice}`,
    where,
  );
}
