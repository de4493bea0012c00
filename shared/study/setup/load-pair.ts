import type { Circuit } from "../../circuit/circuit.ts";
import { type MatchedNetwork, matchPorts, RegisterMismatch } from "../../circuit/match-ports.ts";

/** Reads one side of a comparison. */
export type CircuitReader = (options: { readonly keepRegisters: boolean }) => Promise<Circuit>;

/**
 * Reads an exact circuit and another, and matches them. Synthesis drops the register bits that an approximation makes
 * constant, so the other circuit keeps all of its own; the exact one does where it would else lack some.
 */
export async function loadPair(
  readExact: CircuitReader,
  readOther: CircuitReader,
  otherFile: string,
): Promise<MatchedNetwork & { exact: Circuit }> {
  const exact = await readExact({ keepRegisters: false });
  const other = await readOther({ keepRegisters: exact.registers.length > 0 });
  try {
    return { exact, ...matchPorts(exact, other, otherFile) };
  } catch (error) {
    if (!(error instanceof RegisterMismatch)) throw error;
    const whole = await readExact({ keepRegisters: true });
    return { exact: whole, ...matchPorts(whole, other, otherFile) };
  }
}
