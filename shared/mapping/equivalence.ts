import { NetworkBuilder } from "../circuit/builder.ts";
import { driverOf, type Gate, type Network } from "../circuit/network.ts";
import { runAbc } from "./abc.ts";
import { abcBlif, readAbcBlif } from "./abc-files.ts";
import { slicesOf } from "./slices.ts";

/**
 * True only with a proof. False if the networks differ, if `conflicts` at each node of the miter do not settle it, or
 * if the miter is too deep or large for ABC.
 */
export async function provedEquivalent(left: Network, right: Network, conflicts = 1000): Promise<boolean> {
  if (left.inputCount !== right.inputCount || left.outputs.length !== right.outputs.length) return false;
  const builder = new NetworkBuilder(left.inputCount);
  const inputs = Array.from({ length: left.inputCount }, (_, input) => input);
  const [ours, theirs] = [left, right].map((network) => builder.instantiate(network, inputs));
  const differences = new Set(ours.map((output, position) => builder.xor(output, theirs[position])));
  differences.delete(builder.constant(false));
  if (differences.size === 0) return true;
  const miter = builder.build([...differences]);
  if (miter.outputs.some((output) => !driverOf(miter, output)?.fanins.length)) return false;
  if (slicesOf(miter)) return false;
  const script = `read_blif /miter.blif; strash; &get; &fraig -x -C ${conflicts}; &put; strash; write_blif /swept.blif`;
  const swept = (await runAbc(script, { "miter.blif": abcBlif(miter) })).text("swept.blif") ?? "";
  const { gates, outputs } = readAbcBlif(swept);
  return outputs.length > 0 && outputs.every((output) => output >= miter.inputCount) && gates.every(isZero);
}

const isZero = (gate: Gate) => gate.fanins.length === 0 && gate.table === 0n;
