// Loaded with `node --import`, this adds the method `tiny` to the built command. Its jobs do next to no search, so what
// they cost is what the cluster costs.
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import type { BundleLoader } from "../services/adapters/bundle-loader.cts";
import { driverOf, sweep } from "../shared/circuit/network.ts";
import type { Method } from "../shared/methods/method.ts";

const options = z.object({ restMs: z.number().nonnegative().default(0) });
const params = z.object({ netlist: z.string(), index: z.int() });

export const tiny: Method<z.infer<typeof options>, z.infer<typeof params>, null> = {
  name: "tiny",
  description: "bypasses a few gates at random",
  options,
  params,
  report: z.null(),
  share: () => 0,
  plan({ baseline: { netlist } }) {
    const state = { finished: 0 };
    return {
      state,
      observe: () => void state.finished++,
      propose: ({ pending }) => ({
        params: { netlist, index: state.finished + pending.length },
        inputs: [netlist],
        work: 1,
      }),
    };
  },
  async run({ network, random, offer }, { netlist }, { restMs }) {
    await sleep(restMs);
    const exact = network(netlist);
    const share = (1 + random.below(10)) / 100;
    const bypass = (signal: number): number => {
      const gate = driverOf(exact, signal);
      return gate?.fanins.length && random.chance(share) ? bypass(gate.fanins[0]) : signal;
    };
    const gates = exact.gates.map((gate) => ({ ...gate, fanins: gate.fanins.map(bypass) }));
    await offer(sweep({ ...exact, gates }));
    return null;
  },
};

export function register(method: Method): void {
  const { loadBundle }: BundleLoader = createRequire(import.meta.url)("../services/adapters/bundle-loader.cjs");
  loadBundle<{ methods: Method[] }>("registry").methods.push(method);
}

register(tiny);
