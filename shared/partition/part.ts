import { driverOf, type Gate, type Network, type Signal, signalCount } from "../circuit/network.ts";

/** Some gates of a network, with the wires that cross their boundary. All three lists rise. */
export interface Part {
  readonly gates: readonly Signal[];
  /** Signals from outside that its gates read. */
  readonly inputs: readonly Signal[];
  /** Its gates that are read from outside, or are outputs of the network. */
  readonly outputs: readonly Signal[];
}

export interface Replacement {
  readonly part: Part;
  /** Has the part's inputs and outputs, in the same order. */
  readonly network: Network;
}

const rising = (left: number, right: number) => left - right;

/** Returns a function that finds the boundary of any set of this network's gates, in time linear in the set. */
export function partMaker(network: Network): (gates: readonly Signal[]) => Part {
  const readers = new Int32Array(signalCount(network));
  for (const gate of network.gates) for (const fanin of gate.fanins) readers[fanin]++;
  for (const output of network.outputs) readers[output]++;
  const readersInside = new Int32Array(readers.length);
  const isInside = new Uint8Array(readers.length);

  return (unordered) => {
    const gates = unordered.toSorted(rising);
    const inputs: Signal[] = [];
    for (const gate of gates) {
      isInside[gate] = 1;
      for (const fanin of network.gates[gate - network.inputCount].fanins) {
        if (readersInside[fanin]++ === 0 && !isInside[fanin]) inputs.push(fanin);
      }
    }
    const outputs = gates.filter((gate) => readersInside[gate] < readers[gate]);
    for (const gate of gates) isInside[gate] = readersInside[gate] = 0;
    for (const input of inputs) readersInside[input] = 0;
    return { gates, inputs: inputs.sort(rising), outputs };
  };
}

/** A part as a network of its own. Its gates keep their cells. */
export function extractPart(network: Network, part: Part): Network {
  const places = new Map([...part.inputs, ...part.gates].map((signal, place) => [signal, place]));
  const placeOf = (signal: Signal) => {
    const place = places.get(signal);
    if (place === undefined) throw new RangeError("the part is not one of this network");
    return place;
  };
  const gates = part.gates.map((signal) => {
    const gate = network.gates[signal - network.inputCount];
    return { ...gate, fanins: gate.fanins.map(placeOf) };
  });
  return { inputCount: part.inputs.length, gates, outputs: part.outputs.map(placeOf) };
}

/** Replacements that overlap or form a loop. Those of distinct parts of one partition never do. */
export class StitchError extends Error {
  override readonly name = "StitchError";
  /** One of those involved. */
  readonly culprit: Replacement;

  constructor(message: string, culprit: Replacement) {
    super(message);
    this.culprit = culprit;
  }
}

const UNSEEN = -1;
const OPEN = -2;

/** The network with some parts replaced. Gates stay as they are, cells included; those that nothing reads are dropped. */
export function stitch(network: Network, replacements: readonly Replacement[]): Network {
  return stitchWithPlaces(network, replacements).network;
}

/** Also gives the new number of each old signal and then of each replacement's gates, or -1 for those dropped. */
export function stitchWithPlaces(
  network: Network,
  replacements: readonly Replacement[],
): { network: Network; places: Int32Array } {
  const { inputCount } = network;
  const { drivers, aliases } = overlay(network, replacements);
  const renamed = Int32Array.from(drivers, (_, signal) => (signal < inputCount ? signal : UNSEEN));
  const gates: Gate[] = [];
  // Depth first, without recursion: a circuit can be tens of thousands of gates deep.
  const stack = network.outputs.toReversed();
  const loop = () => {
    const output = stack.findLast((signal) => renamed[signal] === OPEN && aliases.has(signal)) as Signal;
    const culprit = replacements.find(({ part }) => part.outputs.includes(output)) as Replacement;
    return new StitchError("the replacements form a loop", culprit);
  };
  while (stack.length > 0) {
    const signal = stack[stack.length - 1];
    const alias = aliases.get(signal);
    const gate = drivers[signal] as Gate;
    if (renamed[signal] === UNSEEN) {
      renamed[signal] = OPEN;
      for (const fanin of alias === undefined ? gate.fanins : [alias]) {
        if (renamed[fanin] === OPEN) throw loop();
        if (renamed[fanin] === UNSEEN) stack.push(fanin);
      }
      continue;
    }
    stack.pop();
    if (renamed[signal] !== OPEN) continue;
    if (alias !== undefined) renamed[signal] = renamed[alias];
    else renamed[signal] = inputCount + gates.push({ ...gate, fanins: gate.fanins.map((fanin) => renamed[fanin]) }) - 1;
  }
  return { network: { inputCount, gates, outputs: network.outputs.map((output) => renamed[output]) }, places: renamed };
}

/** The old gates followed by the new ones, and for each output of a replaced part the signal that stands for it. */
function overlay(network: Network, replacements: readonly Replacement[]) {
  const drivers = Array.from({ length: signalCount(network) }, (_, signal) => driverOf(network, signal));
  const aliases = new Map<Signal, Signal>();
  const isReplaced = new Uint8Array(drivers.length);
  for (const replacement of replacements) {
    const { part, network: variant } = replacement;
    if (variant.inputCount !== part.inputs.length || variant.outputs.length !== part.outputs.length) {
      throw new RangeError("a replacement must have the inputs and outputs of its part");
    }
    for (const gate of part.gates)
      if (isReplaced[gate]++) throw new StitchError("two replaced parts overlap", replacement);
    const offset = drivers.length - variant.inputCount;
    const placeOf = (signal: Signal) => (signal < variant.inputCount ? part.inputs[signal] : offset + signal);
    for (const gate of variant.gates) drivers.push({ ...gate, fanins: gate.fanins.map(placeOf) });
    for (const [index, output] of part.outputs.entries()) aliases.set(output, placeOf(variant.outputs[index]));
  }
  return { drivers, aliases };
}
