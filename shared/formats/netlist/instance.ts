import { InputError, type SourcePosition } from "../../base/input-error.ts";
import { listed, quote } from "../reader.ts";
import type { FlipFlop, Net } from "./netlist.ts";

/** An instance of a cell, in a BLIF or Verilog netlist. */
export interface Instance {
  readonly type: string;
  /** With the instances above it: `u1.acc_reg[3]`. */
  readonly name?: string;
  /** By single bits: `A`, `DI[2]`. Connections by position are `$1`, `$2`. */
  readonly pins: ReadonlyMap<string, Net>;
  readonly parameters?: ReadonlyMap<string, bigint | string>;
  readonly where: SourcePosition;
  readonly initial?: boolean;
  /** What the source declares of one of Yosys's flip-flops. */
  readonly register?: Pick<FlipFlop, "declaredAs" | "signed" | "ascending">;
}

/** The name of a flip-flop's instance, where a synthesis tool made it from the register's: `acc_reg[3]`, `acc[3]$_DFF_P_`. */
export const registerNameOf = ({ name }: Instance) => (name && /_reg(?![a-z])|\$_\w+$/.test(name) ? name : undefined);

export function checkPins({ type, pins, where }: Instance, known: readonly string[]): void {
  const names = new Set(known);
  for (const pin of pins.keys()) {
    if (names.has(pin)) continue;
    // A library gives its pins no order.
    if (/^\$\d+/.test(pin)) throw new InputError(`connect the pins of cell ${quote(type)} by name`, where);
    throw new InputError(`${quote(type)} has no pin ${quote(pin)}; its pins are ${listed(known)}`, where);
  }
}

export function netsOn({ type, pins, where }: Instance, names: readonly string[]): Net[] {
  return names.map((name) => {
    const net = pins.get(name);
    if (!net) throw new InputError(`pin ${quote(name)} of ${quote(type)} is not connected`, where);
    return net;
  });
}

/** A parameter as Yosys writes it: binary digits, or text. */
export function parameterOf(value: string): bigint | string {
  return /^[01xz]+$/.test(value) ? BigInt(`0b${value.replace(/[xz]/g, "0")}`) : value.replace(/^"|["\s]$/g, "");
}
