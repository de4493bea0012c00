import type { Circuit } from "../../circuit/circuit.ts";
import type { Signal } from "../../circuit/network.ts";

/** Hands out names that differ from each other and from the reserved ones. */
export class UniqueNames {
  private readonly taken = new Set<string>();
  private readonly reserved: ReadonlySet<string>;
  private readonly suffixes = new Map<string, number>();

  /** A reserved name is only given to `claim`, so no made-up name takes it first. */
  constructor(reserved: Iterable<string>) {
    this.reserved = new Set(reserved);
  }

  isReserved(name: string): boolean {
    return this.reserved.has(name);
  }

  /** The name itself, unless it has been given out. */
  claim(name: string): string {
    if (this.taken.has(name)) return this.fresh(name);
    this.taken.add(name);
    return name;
  }

  fresh(wish: string): string {
    let name = wish;
    while (this.taken.has(name) || this.reserved.has(name)) {
      const suffix = (this.suffixes.get(wish) ?? 0) + 1;
      this.suffixes.set(wish, suffix);
      name = `${wish}_${suffix}`;
    }
    this.taken.add(name);
    return name;
  }
}

/** A name for every signal: a gate takes that of the first output it drives, and else one from `inner`. */
export function nameSignals(
  circuit: Circuit,
  sources: readonly string[],
  outputs: readonly string[],
  inner: (signal: Signal) => string,
): string[] {
  const { network } = circuit;
  const outputNames = new Map<Signal, string>();
  for (let output = outputs.length - 1; output >= 0; output--)
    outputNames.set(network.outputs[output], outputs[output]);
  const gates = network.gates.map((_, index) => {
    const signal = network.inputCount + index;
    return outputNames.get(signal) ?? inner(signal);
  });
  return sources.concat(gates);
}
