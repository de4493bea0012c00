// Which words of a cut network pass into which others as numbers, and do not merely steer them.
import { Random } from "../base/random.ts";
import type { Word } from "../circuit/circuit.ts";
import { type Network, signalCount } from "../circuit/network.ts";
import { PAGE_VECTORS, Simulator } from "../simulation/simulator.ts";
import { bitCount, vectorSource } from "../simulation/vectors.ts";

/** By how many places the effect of a number's top bit must lie above that of its lowest. */
const LEAST_SLOPE = 1.5;
/** Vectors that must show each effect. */
const LEAST_SEEN = 8;

/**
 * For each source word, the sink words that it flows into as a number. Its bits then differ in weight: either they
 * begin at different bits of the sink, as in a sum, or flipping its top bit changes the sink far more than flipping its
 * lowest, as in a rounded product. All bits of an address, an opcode or a compared counter act alike.
 */
export function numberFlow(network: Network, sources: readonly Word[], sinks: readonly Word[]): number[][] {
  const lowestReached = lowestBitsReached(network, sources, sinks);
  let probe: FlipProbe | undefined;
  return sources.map((source, index) =>
    [...lowestReached[index]].flatMap(([sink, reached]) => {
      if (new Set(reached.values()).size > 1) return sink;
      if (reached.size < 2) return [];
      probe ??= new FlipProbe(network, sources);
      const places = [...reached.keys()];
      const [low, high] = [Math.min(...places), Math.max(...places)].map((place) =>
        (probe as FlipProbe).heightOfEffect(source.bits[place], sinks[sink]),
      );
      return high - low >= LEAST_SLOPE ? sink : [];
    }),
  );
}

/** By source, sink and place in the source: the lowest place of the sink that it reaches. */
function lowestBitsReached(network: Network, sources: readonly Word[], sinks: readonly Word[]) {
  const found = sources.map(() => new Map<number, Map<number, number>>());
  const bits = sources.flatMap((word, source) => word.bits.map((input, place) => ({ input, source, place })));
  const masks = new Int32Array(signalCount(network));
  for (let first = 0; first < bits.length; first += 32) {
    const some = bits.slice(first, first + 32);
    masks.fill(0, 0, network.inputCount);
    for (const [lane, { input }] of some.entries()) masks[input] |= 1 << lane;
    network.gates.forEach(({ fanins }, gate) => {
      masks[network.inputCount + gate] = fanins.reduce((mask, fanin) => mask | masks[fanin], 0);
    });
    sinks.forEach((word, sink) => {
      let seen = 0;
      word.bits.forEach((output, lowest) => {
        const mask = masks[network.outputs[output]];
        for (let fresh = mask & ~seen; fresh !== 0; fresh &= fresh - 1) {
          const { source, place } = some[31 - Math.clz32(fresh & -fresh)];
          found[source].set(sink, (found[source].get(sink) ?? new Map()).set(place, lowest));
        }
        seen |= mask;
      });
    });
  }
  return found;
}

class FlipProbe {
  private readonly simulator: Simulator;
  private readonly unflipped: readonly Uint32Array[];
  /** The outputs under the latest flips, since each source is asked about for several sinks. */
  private readonly flipped = new Map<number, readonly Uint32Array[]>();

  constructor(network: Network, words: readonly Word[]) {
    const random = new Random(0);
    this.simulator = new Simulator(network, { vectors: PAGE_VECTORS });
    const { inputs } = this.simulator;
    vectorSource({ kind: "uniform" }, 0).fill(inputs);
    // Small values keep a sum from saturating, and let a counter meet its constant.
    for (const { bits } of words) {
      for (let at = 0; at < PAGE_VECTORS / 32; at += 2)
        for (const input of bits.slice(random.below(bits.length))) inputs[input][at] = 0;
    }
    this.unflipped = this.outputs();
  }

  /** The mean of the sink's highest bit that flipping the input changes. NaN if it hardly ever changes one. */
  heightOfEffect(input: number, sink: Word): number {
    const outputs = this.flipped.get(input) ?? this.outputsFlipping(input);
    let [sum, count] = [0, 0];
    for (let at = 0; at < PAGE_VECTORS / 32; at++) {
      let seen = 0;
      for (let place = sink.bits.length - 1; place >= 0; place--) {
        const changed = outputs[sink.bits[place]][at] ^ this.unflipped[sink.bits[place]][at];
        sum += place * bitCount(changed & ~seen);
        seen |= changed;
      }
      count += bitCount(seen);
    }
    return count >= LEAST_SEEN ? sum / count : Number.NaN;
  }

  private outputsFlipping(input: number): readonly Uint32Array[] {
    const row = this.simulator.inputs[input];
    const flip = () => row.set(row.map((bits) => ~bits));
    flip();
    const outputs = this.outputs();
    flip();
    if (this.flipped.size > 8) this.flipped.clear();
    this.flipped.set(input, outputs);
    return outputs;
  }

  private outputs(): Uint32Array[] {
    this.simulator.run();
    return this.simulator.outputs.map((row) => row.slice());
  }
}
