import type { Network } from "./network.ts";

export interface Port {
  readonly name: string;
  readonly direction: "input" | "output";
  /** Present on a vector, as declared: `[left:right]`. */
  readonly range?: { readonly left: number; readonly right: number };
  readonly signed?: boolean;
}

/** A flip-flop that was cut out of the logic. */
export interface Register {
  /** The net that it drives. */
  readonly name: string;
  /** The variable or instance that it is in its source, where `name` is that of another net. */
  readonly declaredAs?: string;
  /** Of the vector that it is a bit of. In an ascending one, such as `[0:7]`, the lowest index is the most significant. */
  readonly signed?: boolean;
  readonly ascending?: boolean;
  readonly initial?: boolean;
  /** `input` counts the primary input bits. Absent where the file leaves the clock implicit. */
  readonly clock?: { readonly input: number; readonly edge: "rising" | "falling" };
  /** Asynchronous: the register holds `value` while that primary input bit is at `level`. */
  readonly reset?: { readonly input: number; readonly level: boolean; readonly value: boolean };
}

/** All that a netlist has besides its logic. Every point of a study shares it. */
export interface Shell {
  readonly name: string;
  /** In the order declared. */
  readonly ports: readonly Port[];
  readonly registers: readonly Register[];
}

/**
 * The network's inputs are the bits of the input ports, then the registers' outputs. Its outputs are the bits of the
 * output ports, then the registers' next states. A vector's bits run from its right index, the least significant.
 */
export interface Circuit extends Shell {
  readonly network: Network;
  /** Present where the reader was asked to keep some instances apart. */
  readonly hierarchy?: Hierarchy;
}

/** A module with one set of parameters, flattened, as some instances have it. */
export interface Block extends Circuit {
  /** The module's name in the source. `name` differs where other instances of it must stay as they are. */
  readonly module: string;
  /** In the order declared. A value is a string of bits, the most significant first, and absent for a real number. */
  readonly parameters: readonly { readonly name: string; readonly bits?: string }[];
  /** Paths from the top module, such as `u0.mul`. */
  readonly instances: readonly string[];
}

/** A circuit's network as blocks and the logic around them. */
export interface Hierarchy {
  /** Has a site (see sites.ts) for each instance of each block in turn, which the block's network fits. */
  readonly frame: Network;
  readonly blocks: readonly Block[];
}

export function bitNamesOf(port: Omit<Port, "direction"> | Port): string[] {
  if (!port.range) return [port.name];
  const { left, right } = port.range;
  const step = left >= right ? 1 : -1;
  return Array.from({ length: Math.abs(left - right) + 1 }, (_, bit) => `${port.name}[${right + step * bit}]`);
}

export function portBitNames(shell: Shell, direction: Port["direction"]): string[] {
  return shell.ports.filter((port) => port.direction === direction).flatMap(bitNamesOf);
}

/** Bits that are read together as a number. */
export interface Word {
  readonly name: string;
  /** Positions among the network's inputs or outputs, the least significant first. */
  readonly bits: readonly number[];
  readonly signed: boolean;
  /** Of an output that is meant to wrap around: its error is the shorter way round the circle of its values. */
  readonly modular?: boolean;
}
