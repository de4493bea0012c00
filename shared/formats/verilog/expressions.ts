// Bitwise Verilog expressions. Operands must have equal widths, so none of the rules on extension and sign applies.
import { bitNamesOf, type Port } from "../../circuit/circuit.ts";
import { compose, TABLES, type TruthTable, variableTable } from "../../circuit/truth-table.ts";
import { LIMITS } from "../netlist/limits.ts";
import { NotGateLevel, type Tokens } from "./tokens.ts";

/** One bit: a net's name, or a function of other bits. */
export type BitExpression =
  string | { readonly table: TruthTable; readonly operands: readonly BitExpression[]; readonly depth: number };

export type PortRanges = Map<string, Port["range"]>;

const MAX_DEPTH = 500;
const XNOR = 0b1001n;
const RADIX_PREFIXES: Readonly<Record<string, string>> = { b: "0b", d: "", h: "0x" };

/** From the loosest binding to the tightest. */
const BINARY_OPERATORS: readonly ReadonlyMap<string, TruthTable>[] = [
  new Map([["|", TABLES.or]]),
  new Map([
    ["^", TABLES.xor],
    ["~^", XNOR],
    ["^~", XNOR],
  ]),
  new Map([["&", TABLES.and]]),
];

export function operation(table: TruthTable, ...operands: BitExpression[]): BitExpression {
  const depth = 1 + Math.max(0, ...operands.map((bit) => (typeof bit === "string" ? 0 : bit.depth)));
  if (depth > MAX_DEPTH) throw new NotGateLevel();
  return { table, operands, depth };
}

export function netsIn(bit: BitExpression, nets = new Set<string>()): Set<string> {
  if (typeof bit === "string") return nets.add(bit);
  for (const operand of bit.operands) netsIn(operand, nets);
  return nets;
}

export function tableOver(nets: readonly string[], bit: BitExpression): TruthTable {
  if (typeof bit === "string") return variableTable(nets.indexOf(bit), nets.length);
  const operands = bit.operands.map((operand) => tableOver(nets, operand));
  return compose(bit.table, operands, nets.length);
}

export function ofWidth<Item>(width: number, bits: readonly Item[]): readonly Item[] {
  if (bits.length !== width) throw new NotGateLevel();
  return bits;
}

/** Reads expressions into their bits, the least significant first. */
export class ExpressionParser {
  private readonly tokens: Tokens;
  private readonly ranges: PortRanges;

  /** A name that is used before any declaration is added to `ranges` as a scalar. */
  constructor(tokens: Tokens, ranges: PortRanges) {
    this.tokens = tokens;
    this.ranges = ranges;
  }

  expression(depth = 0): readonly BitExpression[] {
    const { tokens } = this;
    // A number without a size is 32 bits wide, which only cannot matter where it stands alone.
    if (depth === 0 && (tokens.current === "0" || tokens.current === "1")) return [operation(BigInt(tokens.take()))];
    const first = this.binary(0, depth);
    if (!tokens.accept("?")) return first;
    const [select] = ofWidth(1, first);
    const whenOne = this.expression(depth + 1);
    tokens.expect(":");
    const whenZero = ofWidth(whenOne.length, this.expression(depth + 1));
    return whenOne.map((bit, index) => operation(TABLES.mux, select, whenZero[index], bit));
  }

  private binary(level: number, depth: number): readonly BitExpression[] {
    if (level === BINARY_OPERATORS.length) return this.operand(depth);
    let left = this.binary(level + 1, depth);
    for (;;) {
      const table = BINARY_OPERATORS[level].get(this.tokens.current);
      if (table === undefined) return left;
      this.tokens.take();
      const right = ofWidth(left.length, this.binary(level + 1, depth));
      left = left.map((bit, index) => operation(table, bit, right[index]));
    }
  }

  private operand(depth: number): readonly BitExpression[] {
    const { tokens } = this;
    if (depth > MAX_DEPTH) throw new NotGateLevel();
    if (tokens.accept("~")) return this.operand(depth + 1).map((bit) => operation(TABLES.not, bit));
    if (tokens.accept("!")) return [operation(TABLES.not, ...ofWidth(1, this.operand(depth + 1)))];
    if (tokens.accept("(")) {
      const inner = this.expression(depth + 1);
      tokens.expect(")");
      return inner;
    }
    if (tokens.accept("{")) {
      let width = 0;
      const parts = tokens.list("}", () => {
        const part = this.expression(depth + 1);
        width += part.length;
        if (width > LIMITS.inputs) throw new NotGateLevel();
        return part;
      });
      return parts.reverse().flat();
    }
    return /^\d/.test(tokens.current) ? constantBits(tokens.take()) : this.reference();
  }

  private reference(): string[] {
    const { tokens, ranges } = this;
    const name = tokens.name();
    if (!ranges.has(name)) ranges.set(name, undefined);
    const range = ranges.get(name);
    if (!tokens.accept("[")) return bitNamesOf({ name, range });
    const left = tokens.index();
    const right = tokens.accept(":") ? tokens.index() : left;
    tokens.expect("]");
    if (!range || (left - right) * (range.left - range.right) < 0) throw new NotGateLevel();
    if ([left, right].some((index) => (index - range.left) * (index - range.right) > 0)) throw new NotGateLevel();
    return bitNamesOf({ name, range: { left, right } });
  }
}

/** A number with a size, such as 4'h6. */
export function sizedNumber(token: string): { width: number; value: bigint } {
  const [, width, digits] =
    /^([1-9]\d{0,3})'(b[01]+|d\d+|h[\da-f]+)$/.exec(token.toLowerCase().replaceAll("_", "")) ?? [];
  if (width === undefined) throw new NotGateLevel();
  return {
    width: Number(width),
    value: BigInt.asUintN(Number(width), BigInt(RADIX_PREFIXES[digits[0]] + digits.slice(1))),
  };
}

function constantBits(token: string): BitExpression[] {
  const { width, value } = sizedNumber(token);
  return Array.from({ length: width }, (_, bit) => operation((value >> BigInt(bit)) & 1n));
}
