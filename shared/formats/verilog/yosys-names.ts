// The names, signs and shapes of a Yosys module's nets.
import { bitNamesOf, type Port } from "../../circuit/circuit.ts";
import type { Instance } from "../netlist/instance.ts";
import { UniqueNames } from "../netlist/net-names.ts";
import type { Declarations } from "./elaboration.ts";
import { stateBitsOf, unescaped, type YosysBit, type YosysModule } from "./yosys-json.ts";

/** A wire, or an element of an unpacked array. */
export interface Vector extends Omit<Port, "direction"> {
  readonly wire: string;
  readonly bits: readonly YosysBit[];
  readonly src?: string;
}

interface NamedBit {
  readonly name: string;
  readonly vector: Vector;
}

export class NetNames {
  /** The wires that the source assigns at a clock edge, or its memories, with whether each is signed. */
  readonly variables = new Map<string, boolean>();
  private readonly module: YosysModule;
  private readonly vectors = new Map<string, readonly Vector[]>();
  private readonly bits = new Map<YosysBit, NamedBit>();
  private readonly registers = new Map<YosysBit, Instance["register"]>();
  private readonly stateVectors: Vector[] = [];

  /** `elaborated` has the names of the same module before optimisation, when no two wires were yet one net. */
  constructor(module: YosysModule, declarations: Declarations, elaborated?: NetNames) {
    this.module = module;
    const unique = new UniqueNames(Object.keys(module.netnames));
    for (const [wire, { hide_name }] of Object.entries(module.netnames)) {
      if (hide_name && !Object.hasOwn(module.ports, wire)) continue;
      this.vectors.set(wire, this.split(wire, declarations, unique));
      for (const vector of this.vectorsOf(wire)) this.nameAfter(vector);
    }
    const states = stateBitsOf(module);
    if (elaborated) {
      this.nameRegisters(states, elaborated.variables);
      return;
    }
    for (const [wire, vectors] of this.vectors) {
      if (vectors.some(({ bits }) => bits.some((bit) => states.has(bit))))
        this.variables.set(wire, vectors[0].signed === true);
    }
    for (const [name, { attributes }] of Object.entries(module.memories)) {
      this.variables.set(name, declarations.typeOf(name, attributes.src)?.signed === true);
    }
  }

  vectorsOf(wire: string): readonly Vector[] {
    return this.vectors.get(wire) ?? [];
  }

  of(bit: YosysBit): NamedBit | undefined {
    return this.bits.get(bit);
  }

  registerAt(bit: YosysBit): Instance["register"] {
    return this.registers.get(bit);
  }

  /** Whether a register at an output has lost constant bits below its others, which would then weigh too little. */
  hasRescaledOutput(): boolean {
    const outputs = new Set(
      Object.values(this.module.ports).flatMap(({ direction, bits }) => (direction === "output" ? bits : [])),
    );
    return this.stateVectors.some(({ bits }) => {
      const top = bits.findLastIndex((bit) => this.registers.has(bit) && outputs.has(bit));
      return top > 0 && bits.slice(0, top).some((bit) => bit === "0" || bit === "1");
    });
  }

  private nameAfter(vector: Vector, only?: ReadonlySet<YosysBit>): void {
    bitNamesOf(vector).forEach((name, index) => {
      if (!only || only.has(vector.bits[index])) this.bits.set(vector.bits[index], { name, vector });
    });
  }

  /** A register may go by the name of a port, or of another wire that is all of it. A slice would split its number. */
  private nameRegisters(states: ReadonlySet<YosysBit>, variables: ReadonlyMap<string, boolean>): void {
    for (const [wire, vectors] of this.vectors) {
      const isSigned = variables.get(wire) ?? variables.get(wire.replace(/\[\d+\]$/, ""));
      for (const vector of isSigned === undefined ? [] : vectors) {
        const own = new Set(vector.bits.filter((bit) => states.has(bit)));
        const [alias, second] = new Set([...own].map((bit) => this.bits.get(bit)?.vector));
        if (!alias) continue;
        const isSame = alias.bits.every((bit) => own.has(bit) || !states.has(bit));
        const named = second || !(isSame || Object.hasOwn(this.module.ports, alias.wire)) ? vector : alias;
        this.nameAfter(named, own);
        this.stateVectors.push(vector);
        const signed = named.bits.length > 1 && (named.signed || (isSigned && (named === vector || isSame)));
        const ascending = named.range && named.range.left < named.range.right;
        bitNamesOf(vector).forEach((declaredAs, index) => {
          if (own.has(vector.bits[index])) this.registers.set(vector.bits[index], { declaredAs, signed, ascending });
        });
      }
    }
  }

  /** An array's elements come by rising index. Those of a port are called `x_0`, which every tool can read. */
  private split(wire: string, declarations: Declarations, unique: UniqueNames): Vector[] {
    const { bits, offset, upto, signed: isSigned, attributes } = this.module.netnames[wire];
    const type = declarations.typeOf(wire);
    const name = unescaped(wire);
    const common = { wire, src: attributes.src, ...((isSigned || type?.signed) && { signed: true }) };
    const count = type?.dimensions.reduce((product, { left, right }) => product * (Math.abs(left - right) + 1), 1) ?? 1;
    if (!type?.dimensions.length || name.endsWith("]") || bits.length % count !== 0) {
      if (bits.length === 1 && offset === 0 && !attributes.single_bit_vector && !type?.isVector)
        return [{ ...common, name, bits }];
      const last = offset + bits.length - 1;
      return [{ ...common, name, bits, range: upto ? { left: offset, right: last } : { left: last, right: offset } }];
    }
    const isPort = Object.hasOwn(this.module.ports, wire);
    let elements = [{ name, bits }];
    for (const { left, right } of type.dimensions) {
      const length = Math.abs(left - right) + 1;
      elements = elements.flatMap((outer) =>
        Array.from({ length }, (_, step) => {
          const [index, width] = [Math.min(left, right) + step, outer.bits.length / length];
          // The element at the left bound is the most significant.
          const start = Math.abs(index - right) * width;
          return {
            name: outer.name + (isPort ? `_${index}` : `[${index}]`),
            bits: outer.bits.slice(start, start + width),
          };
        }),
      );
    }
    return elements.map((element) => ({
      ...common,
      ...element,
      name: unique.fresh(element.name),
      ...(element.bits.length > 1 && { range: { left: element.bits.length - 1, right: 0 } }),
    }));
  }
}
