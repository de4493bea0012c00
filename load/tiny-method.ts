// Loaded with `node --import`, this adds the method `tiny` to the built command. Its jobs do next to no search, so what
// they cost is what the cluster costs.
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import type { Method } from "../shared/methods/method.ts";
import { methods } from "../shared/methods/registry.ts";

const options = z.object({ restMs: z.number().nonnegative().default(0) });
const params = z.object({ netlist: z.string(), index: z.int() });

export const tiny: Method<z.infer<typeof options>, z.infer<typeof params>, null> = {
  name: "tiny",
  description: "rewires a few gates at random",
  options,
  params,
  report: z.null(),
  share: () => 0,
  plan({ baseline: { netlist } }) {
    let finished = 0;
    return {
      observe: () => void finished++,
      propose: ({ pending }) => ({ params: { netlist, index: finished + pending.length }, inputs: [netlist], work: 1 }),
    };
  },
  async run({ network, random, offer }, { netlist }, { restMs }) {
    await sleep(restMs);
    const exact = network(netlist);
    const gates = exact.gates.map((gate, index) => {
      const rewire = (fanin: number) => (random.chance(0.03) ? random.below(exact.inputCount + index) : fanin);
      return { ...gate, fanins: gate.fanins.map(rewire) };
    });
    await offer({ ...exact, gates });
    return null;
  },
};

export function register(method: Method): void {
  (methods as Method[]).push(method);
}

register(tiny);
