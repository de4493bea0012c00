import { InputError, type SourcePosition } from "../../base/input-error.ts";
import type { Network } from "../../circuit/network.ts";
import { writeBlif } from "../blif/writer.ts";
import { BLOCK_ALONE } from "../reader.ts";
import { yosysOnThread } from "./yosys-runner.ts";

const PROOF_SECONDS = 60;

export const latchError = (where: SourcePosition) =>
  new InputError(`this makes a latch; assign the variable on every path, or use a flip-flop. ${BLOCK_ALONE}`, where);

/**
 * Yosys makes a latch of an if-chain without a last else, even where its conditions cover every case. Such a latch is
 * always open, and so a wire. Refuses the first whose enable, an output of `enables`, cannot be proved to be 1.
 */
export async function proveAlwaysOpen(enables: Network, places: readonly SourcePosition[]): Promise<void> {
  const ports = [
    ...Array.from({ length: enables.inputCount }, (_, input) => ({ name: `x${input}`, direction: "input" as const })),
    ...places.map((_, latch) => ({ name: `open${latch}`, direction: "output" as const })),
  ];
  const blif = writeBlif({ name: "enables", ports, registers: [], network: enables });
  const proofs = places.map((_, latch) => `sat -verify -prove open${latch} 1 w:open${latch} %ci*`);
  const { succeeded, log } = await yosysOnThread(
    ["read_blif enables.blif", ...proofs].join("; "),
    { "enables.blif": blif },
    PROOF_SECONDS,
  );
  if (!succeeded) throw latchError(places[log.match(/no model found: SUCCESS/g)?.length ?? 0]);
}
