// Outputs that must never err, such as a design's flags.
import { NetworkBuilder } from "../../circuit/builder.ts";
import { type Network, withOutputs } from "../../circuit/network.ts";
import { provedEquivalent } from "../../mapping/equivalence.ts";
import type { Provenance } from "../exact/word-proof.ts";
import { proveWorstCase } from "../exact/worst-case.ts";
import type { Reference } from "../metrics.ts";

const PROOF_WORK = 300;

/** Whether these outputs equal the exact circuit's on every input, recorded or not. */
export async function compareOutputs(
  { exact, operands }: Reference,
  network: Network,
  outputs: readonly number[],
  { equivalent, anchor }: Provenance = {},
): Promise<"equal" | "different" | "unknown"> {
  if (outputs.length === 0) return "equal";
  const [wanted, given] = [exact, equivalent ?? network].map((logic) => withOutputs(logic, outputs));
  const words = [{ name: "kept", bits: [...outputs.keys()], signed: false }];
  const reference = { exact: wanted, words, inputs: { kind: "uniform" }, operands } as const;
  const known = anchor && {
    network: anchor.network === network ? given : withOutputs(anchor.network, outputs),
    bound: 0n,
  };
  const { verdict } = proveWorstCase(
    reference,
    given,
    { maxError: 0 },
    { work: PROOF_WORK, isQuick: true, anchor: known },
  );
  if (verdict !== "unknown") return verdict === "proved" ? "equal" : "different";
  return (await provedEquivalent(wanted, given)) ? "equal" : "unknown";
}

/** The network as plain logic, with the exact circuit's own for the kept outputs. */
export function withKeptOutputs({ exact, keptOutputs = [] }: Reference, network: Network): Network {
  const builder = new NetworkBuilder(exact.inputCount);
  const inputs = [...Array(exact.inputCount).keys()];
  const [kept, others] = [exact, network].map((logic) => builder.instantiate(logic, inputs));
  return builder.build(others.map((signal, output) => (keptOutputs.includes(output) ? kept[output] : signal)));
}
