// From a circuit and its kept outputs to the frame and the cores.
import { NetworkBuilder, simplify } from "../circuit/builder.ts";
import type { Circuit, Hierarchy, Word } from "../circuit/circuit.ts";
import { type Network, supportOf } from "../circuit/network.ts";
import { constantAt, withInputsTied } from "../circuit/registers.ts";
import { fillSites, siteOf } from "../circuit/sites.ts";
import type { Reset } from "../simulation/runs.ts";
import { sinkWords } from "./control.ts";
import { CoreFinder, type Roles } from "./cores.ts";
import type { Scope } from "./scope.ts";
import { Steering } from "./steering.ts";

export interface Partition extends Pick<Scope, "frame" | "sites" | "cores" | "steered" | "blocks"> {
  /** Outputs that are steered in every cycle, and that a method which sees no frame must be told to keep. */
  readonly alwaysIdle: readonly number[];
}

/** Everything but control may change. */
export function partitionWhole(circuit: Circuit, roles: Roles, resets: readonly Reset[]): Partition {
  const kept = new Set(roles.keptOutputs);
  const data = [...circuit.network.outputs.keys()].filter((output) => !kept.has(output));
  const network = resets.reduce((logic, reset) => withResetLast(logic, reset, data), simplify(circuit.network));
  const finder = new CoreFinder(network, roles);
  const { frame, cores } = finder.split();
  const idleOf = (outputs: readonly number[]) =>
    finder.steering.idleConditions(outputs, (signal) => finder.isResult(signal));
  const all = idleOf(data);
  const outputs = data.filter((_, at) => constantAt(all, at) !== false);
  return {
    frame,
    cores,
    sites: [...cores.keys()],
    steered: outputs.length > 0 ? { outputs, idle: idleOf(outputs) } : undefined,
    alwaysIdle: data.filter((_, at) => constantAt(all, at) === true),
  };
}

/** Synthesis may have buried a reset in the arithmetic. This makes it the last gate of each output that it clears. */
function withResetLast(network: Network, { input, level }: Reset, outputs: readonly number[]): Network {
  const [active, inactive] = [level, !level].map((value) => withInputsTied(network, new Map([[input, value]])));
  const builder = new NetworkBuilder(network.inputCount);
  const inputs = [...Array(network.inputCount).keys()];
  const [signals, running] = [network, inactive].map((logic) => builder.instantiate(logic, inputs));
  const isActive = level ? input : builder.not(input);
  for (const output of outputs) {
    const value = constantAt(active, output);
    if (value !== undefined) signals[output] = builder.mux(isActive, running[output], builder.constant(value));
  }
  return builder.build(signals);
}

/** Only the blocks may change, and all instances of one alike. What is control or kept is decided on the whole design. */
export function partitionBlocks({ frame, blocks }: Hierarchy, roles: Roles, isSigned: boolean): Partition {
  const instances = blocks.flatMap((block, at) => block.instances.map(() => at));
  const parts = instances.map((block) => blocks[block].network);
  const shown = fillSites(frame, parts, { showsSites: true }) as Network;
  const { isControl } = new Steering(shown, roles.controlInputs);
  const firstInputs = offsets(
    parts.map(({ inputCount }) => inputCount),
    frame.outputs.length,
  );
  const firstOutputs = offsets(
    parts.map(({ outputs }) => outputs.length),
    frame.inputCount,
  );

  // The outputs of each instance that a kept output reads in its cycle, and all that it reads at all.
  const outputsRead = (roots: Iterable<number>) => {
    const read = new Set(roots);
    let outputs: number[][] = [];
    for (let before = -1; before < read.size; ) {
      before = read.size;
      const inputs = supportOf(
        frame,
        [...read].map((output) => frame.outputs[output]),
      );
      outputs = parts.map((part, site) =>
        [...part.outputs.keys()].filter((output) => inputs.has(firstOutputs[site] + output)),
      );
      parts.forEach((part, site) => {
        for (const input of supportOf(
          part,
          outputs[site].map((output) => part.outputs[output]),
        ))
          read.add(firstInputs[site] + input);
      });
    }
    return outputs;
  };
  const [kept, used] = [roles.keptOutputs, Array(firstInputs[0]).keys()].map(outputsRead);

  const widestModular = Math.max(0, ...roles.words.map(({ bits, modular }) => (modular ? bits.length : 0))) || Infinity;
  const cores: Scope["cores"][number][] = [];
  const scoped = blocks.map(({ network, hierarchy: _, ...block }, at) => {
    const sites = [...instances.keys()].filter((site) => instances[site] === at);
    const controlInputs = [...Array(network.inputCount).keys()].filter((input) =>
      sites.every((site) => isControl[shown.outputs[firstInputs[site] + input]]),
    );
    const isUsed = new Set(sites.flatMap((site) => used[site]));
    const words = sinkWords(blocks[at]).map(
      (word): Word => ({
        ...word,
        signed: word.signed || (isSigned && word.bits.length > 1),
        modular: word.bits.length >= widestModular,
      }),
    );
    // An output that nothing reads is not worth its gates.
    const builder = new NetworkBuilder(network.inputCount);
    const outputs = builder.instantiate(network, [...Array(network.inputCount).keys()]);
    const logic = builder.build(
      outputs.map((signal, output) => (isUsed.has(output) ? signal : builder.constant(false))),
    );
    const split = new CoreFinder(logic, {
      controlInputs,
      keptOutputs: sites.flatMap((site) => kept[site]),
      words,
    }).split();
    return { ...block, frame: split.frame, sites: split.cores.map((core) => cores.push(core) - 1) };
  });
  const frames = instances.map((block) => scoped[block].frame);
  return {
    frame: fillSites(frame, frames, { sites: parts.map(siteOf) }) as Network,
    sites: instances.flatMap((block) => scoped[block].sites),
    cores,
    blocks: scoped,
    alwaysIdle: [],
  };
}

/** Where each of some runs of pins starts, when together they end at `end`. */
function offsets(counts: readonly number[], end: number): number[] {
  let next = counts.reduce((start, count) => start - count, end);
  return counts.map((count) => {
    next += count;
    return next - count;
  });
}
