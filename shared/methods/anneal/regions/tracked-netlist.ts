// A netlist that many jobs change at once. Its signals have lasting ids, so that a patch made on one version fits the
// next, and its gates have positions from 0 to 1, so that a planner can hand out regions without seeing it.
import { z } from "zod";
import { type Network, type Signal, signalCount } from "../../../circuit/network.ts";
import { decodeNetwork, encodeNetwork } from "../../../formats/network-codec.ts";
import { layOut, positionsOf } from "./layout.ts";

export interface TrackedNetlist {
  /** Its gates are in the order of their positions, so that those of an interval form no loop with the rest. */
  readonly network: Network;
  /** For each signal. */
  readonly ids: Float64Array;
  /** For each gate. */
  readonly positions: Float64Array;
  /** Ids whose gates have given way to other signals, the latest last. */
  readonly aliases: readonly (readonly [id: number, signal: Signal])[];
  /** Estimates, one for each of the study's limits. */
  readonly errors: readonly number[];
  /** Whether it still has the function of the netlist that tracking began with. */
  readonly isEquivalent: boolean;
}

/** Every job that starts to track a netlist gets the same result. */
export function track(given: Network, parts: number, errors: readonly number[]): TrackedNetlist {
  const network = layOut(given, parts, 1);
  const ids = Float64Array.from({ length: signalCount(network) }, (_, signal) => signal);
  return { network, ids, positions: positionsOf(network, [0, 1]), aliases: [], errors, isEquivalent: true };
}

export function signalsById({ ids, aliases }: TrackedNetlist): Map<number, Signal> {
  const signals = new Map(aliases);
  for (let signal = 0; signal < ids.length; signal++) signals.set(ids[signal], signal);
  return signals;
}

const headerSchema = z.object({
  aliases: z.array(z.tuple([z.number(), z.int()])),
  errors: z.array(z.number()),
  isEquivalent: z.boolean(),
  signals: z.int(),
  gates: z.int(),
});

/** A line of JSON, the ids and positions as little-endian doubles, and the network. */
export function encodeTracked({ network, ids, positions, ...rest }: TrackedNetlist): Uint8Array {
  const header = JSON.stringify({ ...rest, signals: ids.length, gates: positions.length });
  const numbers = Buffer.alloc(8 * (ids.length + positions.length));
  for (const [at, value] of [...ids, ...positions].entries()) numbers.writeDoubleLE(value, 8 * at);
  return Buffer.concat([Buffer.from(`${header}\n`), numbers, encodeNetwork(network)]);
}

export function decodeTracked(stored: Uint8Array): TrackedNetlist {
  const bytes = Buffer.from(stored.buffer, stored.byteOffset, stored.length);
  const start = bytes.indexOf("\n") + 1;
  const { signals, gates, ...rest } = headerSchema.parse(JSON.parse(bytes.toString("utf8", 0, start)));
  const numbers = Float64Array.from({ length: signals + gates }, (_, at) => bytes.readDoubleLE(start + 8 * at));
  const network = decodeNetwork(bytes.subarray(start + numbers.byteLength));
  return { ...rest, network, ids: numbers.subarray(0, signals), positions: numbers.subarray(signals) };
}
