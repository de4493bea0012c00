// New logic for a region, in terms that outlast changes to the rest of the netlist.
import { z } from "zod";
import { type Network, type Signal, supportOf, withOutputs } from "../../../circuit/network.ts";
import { type Part, partMaker, StitchError, stitchWithPlaces } from "../../../partition/part.ts";
import { networkText } from "../../variants.ts";
import { TUNING } from "../tuning.ts";
import { type Interval, positionsOf, reordered } from "./layout.ts";
import { signalsById, type TrackedNetlist } from "./tracked-netlist.ts";

export const patchSchema = z.object({
  /** The ids of the signals that the logic reads, and of those that it replaces. */
  inputs: z.array(z.number()).readonly(),
  outputs: z.array(z.number()).readonly(),
  logic: networkText,
  interval: z.tuple([z.number(), z.number()]).readonly(),
  /** Its gates take the ids from this one on. */
  firstId: z.number(),
  /** Its outputs are the same functions of its inputs as before, whatever those are. */
  isEquivalent: z.boolean(),
});
export type Patch = z.infer<typeof patchSchema>;

/** The gates in an interval. The constants that they read count as theirs too, but are never replaced. */
export function regionOf({ network, positions }: TrackedNetlist, [from, to]: Interval): Part {
  const { inputCount, gates } = network;
  const members = gates.flatMap((_, index) =>
    positions[index] >= from && positions[index] < to ? [inputCount + index] : [],
  );
  return withConstants(network, partMaker(network)(members));
}

export function withConstants({ inputCount, gates }: Network, part: Part): Part {
  const isConstant = (signal: Signal) => signal >= inputCount && gates[signal - inputCount].fanins.length === 0;
  const inputs = part.inputs.filter((input) => !isConstant(input));
  return { ...part, inputs, gates: [...part.inputs.filter(isConstant), ...part.gates] };
}

/** Nothing if the patch reads a signal that is gone, or would make a loop. Errors are left as they were. */
export function patched(head: TrackedNetlist, patch: Patch): TrackedNetlist | undefined {
  const signals = signalsById(head);
  const { inputCount } = head.network;
  const isReplaced = (id: number) => head.ids[signals.get(id) ?? -1] === id;
  const live = [...patch.outputs.keys()].filter((output) => isReplaced(patch.outputs[output]));
  const logic = withOutputs(patch.logic, live);
  if ([...supportOf(logic, logic.outputs)].some((input) => !signals.has(patch.inputs[input]))) return undefined;
  const signalOf = (id: number) => signals.get(id) ?? 0;
  const outputs = live.map((output) => signalOf(patch.outputs[output]));
  const part = { gates: [], inputs: patch.inputs.map(signalOf), outputs };
  let stitched: ReturnType<typeof stitchWithPlaces>;
  try {
    stitched = stitchWithPlaces(head.network, [{ part, network: logic }]);
  } catch (error) {
    if (error instanceof StitchError) return undefined;
    throw error;
  }

  const { network, places } = stitched;
  const ids = new Float64Array(inputCount + network.gates.length).fill(-1);
  const positions = new Float64Array(ids.length);
  const aliases = head.aliases.map(([id, signal]): [number, Signal] => [id, places[signal]]);
  const isOutput = new Set(outputs);
  head.ids.forEach((id, signal) => {
    if (places[signal] < 0 || isOutput.has(signal)) return;
    ids[places[signal]] = id;
    positions[places[signal]] = head.positions[signal - inputCount] ?? 0;
  });
  for (const signal of outputs) {
    if (ids[places[signal]] < 0) ids[places[signal]] = head.ids[signal];
    else aliases.push([head.ids[signal], places[signal]]);
  }
  positionsOf(logic, patch.interval).forEach((position, index) => {
    const place = places[head.ids.length + index];
    if (place < 0) return;
    if (ids[place] < 0) ids[place] = patch.firstId + index;
    positions[place] = position;
  });
  const isEquivalent = head.isEquivalent && patch.isEquivalent;
  return inOrder({ ...head, network, ids, aliases, isEquivalent }, positions);
}

/** `positions` are by signal. A gate that lies before one of its fanins moves up to it. */
function inOrder(tracked: Omit<TrackedNetlist, "positions">, positions: Float64Array): TrackedNetlist {
  const { inputCount, gates } = tracked.network;
  const order = gates.map(({ fanins }, index) => {
    const signal = inputCount + index;
    for (const fanin of fanins) positions[signal] = Math.max(positions[signal], positions[fanin]);
    return signal;
  });
  order.sort((left, right) => positions[left] - positions[right] || left - right);
  const { network, places } = reordered(tracked.network, order);
  const ids = new Float64Array(places.length);
  for (let signal = 0; signal < places.length; signal++) ids[places[signal]] = tracked.ids[signal];
  const aliases = tracked.aliases
    .filter(([, signal]) => signal >= 0)
    .slice(-TUNING.regions.maxAliases)
    .map(([id, signal]) => [id, places[signal]] as const);
  return { ...tracked, network, ids, aliases, positions: Float64Array.from(order, (signal) => positions[signal]) };
}
