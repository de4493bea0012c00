// Tells a clocked design's control from its data.
import { type Circuit, portBitNames, type Word } from "../circuit/circuit.ts";
import { supportOf } from "../circuit/network.ts";
import { inputWords, outputWords } from "../circuit/words.ts";
import { CoreFinder } from "./cores.ts";
import { numberFlow } from "./number-flow.ts";

/** An address that is computed from inputs has the structure of data. */
const ADDRESS_NAME = /(addr|address|(^|[_.])adr|ptr|pointer|idx|index)(_?[a-z]|_in|_out|_reg|_next|\d*)'?$/i;

export interface Control {
  /** Ports and states, as the network's inputs. */
  readonly inputs: readonly number[];
  /** Ports and next states. */
  readonly outputs: readonly Word[];
}

/** All outputs as words: `given` ones, and the rest by name. */
export function sinkWords(circuit: Circuit, given: readonly Word[] = []): Word[] {
  const taken = new Set(given.flatMap(({ bits }) => bits));
  const others = outputWords(circuit).words.map((word) => ({
    ...word,
    bits: word.bits.filter((bit) => !taken.has(bit)),
  }));
  return [...given, ...others.filter(({ bits }) => bits.length > 0)];
}

/**
 * Data is what lies on a path of numbers from a wide input to a wide output. All else is control: single bits, words
 * that no operand flows into, such as counters and states, and words that only select, such as addresses and opcodes.
 */
export function findControl(circuit: Circuit, sinks: readonly Word[]): Control {
  const { network } = circuit;
  const [firstState, firstNext] = (["input", "output"] as const).map((side) => portBitNames(circuit, side).length);
  const isNumber = ({ name, bits }: Word) => bits.length > 1 && !ADDRESS_NAME.test(name);
  const ports = inputWords(circuit).words.filter(({ bits }) => bits[0] < firstState);
  const stateOf = ({ bits, ...word }: Word) => ({
    ...word,
    bits: bits.flatMap((output) => (output < firstNext ? [] : firstState + output - firstNext)),
  });
  const operands = ports.filter(isNumber);
  const results = sinks.filter(isNumber);
  // Nodes are the results, and then the operands. A register is both a source and a sink.
  const sources = [...results.map(stateOf), ...operands];
  const flow = numberFlow(network, sources, results);
  const counters = new Set<number>();
  for (;;) {
    const fed = new Set(operands.map((_, operand) => results.length + operand));
    for (const node of fed) for (const sink of flow[node]) if (!counters.has(sink)) fed.add(sink);
    const data = new Set([...fed].filter((node) => results[node]?.bits.some((output) => output < firstNext)));
    for (let before = 0; before < data.size; ) {
      before = data.size;
      for (const node of fed) if (flow[node].some((sink) => data.has(sink))) data.add(node);
    }
    const dataInputs = new Set([...data].flatMap((node) => sources[node].bits));
    const dataWords = new Set([...data].map((node) => results[node]));
    const control = {
      inputs: [...Array(network.inputCount).keys()].filter((input) => !dataInputs.has(input)),
      outputs: sinks.filter((word) => !dataWords.has(word)),
    };

    // A register that is loaded from data, and otherwise computed from itself alone, is a counter too.
    const finder = new CoreFinder(network, { controlInputs: control.inputs, keptOutputs: [], words: results });
    const found = [...data].filter((node) => {
      const computed = finder.resultWords[node]?.flatMap((word) => word.results.map(({ signal }) => signal)) ?? [];
      if (computed.length === 0 || sources[node].bits.length === 0) return false;
      const own = new Set(sources[node].bits);
      return [...supportOf(network, computed)].every((input) => own.has(input) || !dataInputs.has(input));
    });
    if (found.length === 0) return control;
    for (const node of found) counters.add(node);
  }
}
