// Logic with holes, and filling them.
import { NetworkBuilder } from "./builder.ts";
import { type Network, type Signal, signalCount } from "./network.ts";
import { TABLES } from "./truth-table.ts";

/** A hole in a frame, by the pins of the part that fits it. */
export interface Site {
  readonly inputCount: number;
  readonly outputCount: number;
}

export const siteOf = ({ inputCount, outputs }: Network): Site => ({ inputCount, outputCount: outputs.length });

export interface FillOptions {
  /** By default each part fits its site exactly. A larger one has holes itself, which become the result's. */
  readonly sites?: readonly Site[];
  /** Copies gates as they are, as mapped netlists need, in place of folding them. */
  readonly isVerbatim?: boolean;
  /** Keeps the sites' inputs as further outputs, after the frame's own. */
  readonly showsSites?: boolean;
}

const UNVISITED = -1;
const ON_PATH = -2;

/**
 * A frame is a network whose last inputs are the outputs of its sites, and whose last outputs are their inputs.
 * Returns the frame with a part in each site, or nothing if that closes a combinational loop.
 */
export function fillSites(frame: Network, parts: readonly Network[], options: FillOptions = {}): Network | undefined {
  const { sites = parts.map(siteOf), isVerbatim, showsSites } = options;
  const ownInputs = sites.reduce((count, site) => count - site.outputCount, frame.inputCount);
  const ownOutputs = sites.reduce((count, site) => count - site.inputCount, frame.outputs.length);
  const innerInputs = parts.reduce((count, part, at) => count + part.inputCount - sites[at].inputCount, 0);
  const builder = new NetworkBuilder(ownInputs + innerInputs);

  // The signals of all networks are numbered as one list of nodes. A node without a table is a wire.
  const nodes: { fanins: readonly number[]; table?: bigint; cell?: string }[] = [];
  const copies = new Int32Array([frame, ...parts].reduce((sum, each) => sum + signalCount(each), 0)).fill(UNVISITED);
  const addGates = ({ gates }: Network, first: number) => {
    for (const gate of gates) nodes.push({ ...gate, fanins: gate.fanins.map((fanin) => first + fanin) });
  };
  for (let input = 0; input < frame.inputCount; input++) nodes.push({ fanins: [] });
  for (let input = 0; input < ownInputs; input++) copies[input] = input;
  addGates(frame, 0);
  const roots = frame.outputs.slice(0, showsSites ? undefined : ownOutputs);
  const next = { siteOutput: ownInputs, siteInput: ownOutputs, innerInput: ownInputs };
  parts.forEach((part, at) => {
    const first = nodes.length;
    for (let input = 0; input < part.inputCount; input++) {
      const isInner = input >= sites[at].inputCount;
      if (isInner) copies[first + input] = next.innerInput++;
      nodes.push({ fanins: isInner ? [] : [frame.outputs[next.siteInput++]] });
    }
    addGates(part, first);
    part.outputs.forEach((signal, output) => {
      if (output < sites[at].outputCount) nodes[next.siteOutput++] = { fanins: [first + signal] };
      else roots.push(first + signal);
    });
  });

  const copy = (node: number): Signal => {
    const { table, cell, fanins: sources } = nodes[node];
    const fanins = sources.map((source) => copies[source]);
    if (table === undefined || (fanins.length === 1 && table === TABLES.buffer)) return fanins[0];
    return isVerbatim ? builder.verbatim({ fanins, table, ...(cell && { cell }) }) : builder.gate(fanins, table);
  };
  for (const root of roots) {
    for (const path = copies[root] < 0 ? [root] : []; path.length > 0; ) {
      const node = path[path.length - 1];
      copies[node] = ON_PATH;
      const missing = nodes[node].fanins.find((fanin) => copies[fanin] < 0);
      if (missing === undefined) copies[path.pop() as number] = copy(node);
      else if (copies[missing] === ON_PATH) return undefined;
      else path.push(missing);
    }
  }
  return builder.build(roots.map((root) => copies[root]));
}
