import { type Gate, type Network, type Signal, sweep } from "../../circuit/network.ts";
import { TABLES } from "../../circuit/truth-table.ts";

/** A signal, which may be an input, tied to a constant. */
export interface TieOff {
  readonly signal: Signal;
  readonly value: boolean;
}

const CONSTANTS: readonly Gate[] = [TABLES.zero, TABLES.one].map((table) => ({ fanins: [], table }));

/**
 * The network with the signals' fanouts moved to constants. Dangling gates are removed; constants are not propagated.
 */
export function applyTieOffs(network: Network, tieOffs: readonly TieOff[]): Network {
  const { inputCount } = network;
  const moved = Int32Array.from({ length: inputCount + network.gates.length }, (_, signal) =>
    signal < inputCount ? signal : signal + CONSTANTS.length,
  );
  for (const { signal, value } of tieOffs) moved[signal] = inputCount + Number(value);
  const move = (signal: Signal) => moved[signal];
  const gates = network.gates.map((gate) => ({ fanins: gate.fanins.map(move), table: gate.table }));
  return sweep({ inputCount, gates: CONSTANTS.concat(gates), outputs: network.outputs.map(move) });
}
