import { InputError } from "../../base/input-error.ts";
import { type Circuit, portBitNames } from "../../circuit/circuit.ts";
import { complement, type TruthTable } from "../../circuit/truth-table.ts";
import { cubesOfTable } from "../netlist/cover.ts";
import { quote } from "../reader.ts";

const FALSE = 0;
const TRUE = 1;

/** AND gates over AIGER's literals, without constant or repeated gates. */
class AndGates {
  /** Each as [own literal, larger fanin, smaller fanin]. */
  readonly gates: [number, number, number][] = [];
  private readonly known = new Map<string, number>();
  private readonly sourceCount: number;

  constructor(sourceCount: number) {
    this.sourceCount = sourceCount;
  }

  /** By the cover of the function or of its complement, whichever has fewer literals. */
  add(table: TruthTable, fanins: readonly number[]): number {
    const [on, off] = [table, complement(table, fanins.length)].map((half) =>
      cubesOfTable(half, fanins.length).map((cube) =>
        fanins.flatMap((fanin, pin) => (cube[pin] === "-" ? [] : fanin ^ Number(cube[pin] === "0"))),
      ),
    );
    const none = (cubes: number[][]) => this.all(cubes.map((literals) => this.all(literals) ^ 1));
    return off.flat().length < on.flat().length ? none(off) : none(on) ^ 1;
  }

  private all(literals: readonly number[]): number {
    if (literals.length <= 1) return literals[0] ?? TRUE;
    const half = literals.length >> 1;
    return this.and(this.all(literals.slice(0, half)), this.all(literals.slice(half)));
  }

  private and(left: number, right: number): number {
    const [high, low] = left > right ? [left, right] : [right, left];
    if (low === FALSE || high === (low ^ 1)) return FALSE;
    if (low === TRUE || high === low) return high;
    const key = `${high} ${low}`;
    let literal = this.known.get(key);
    if (literal === undefined) {
      literal = 2 * (this.sourceCount + this.gates.length + 1);
      this.gates.push([literal, high, low]);
      this.known.set(key, literal);
    }
    return literal;
  }
}

export function writeAiger(circuit: Circuit, encoding: "binary" | "ascii" = "binary"): Uint8Array {
  checkRegisters(circuit);
  const { network, registers } = circuit;
  const inputs = portBitNames(circuit, "input");
  const outputs = portBitNames(circuit, "output");
  const graph = new AndGates(network.inputCount);
  const literals = Array.from({ length: network.inputCount }, (_, source) => 2 * (source + 1));
  const literalOf = (signal: number) => literals[signal];
  for (const gate of network.gates) literals.push(graph.add(gate.table, gate.fanins.map(literalOf)));
  const sinks = network.outputs.map(literalOf);

  const isAscii = encoding === "ascii";
  const { gates } = graph;
  const counts = [network.inputCount + gates.length, inputs.length, registers.length, outputs.length, gates.length];
  const latches = registers.map(({ initial }, index) => {
    const own = literals[inputs.length + index];
    const start = initial === false ? "" : ` ${initial ? TRUE : own}`;
    return `${isAscii ? `${own} ` : ""}${sinks[outputs.length + index]}${start}`;
  });
  const symbols = (kind: string, names: readonly string[]) =>
    lines(names.map((name, index) => `${kind}${index} ${name.replace(/\p{Cc}/gu, "_")}`));
  const states = registers.map((register) => register.name);
  return Buffer.concat([
    lines([`${isAscii ? "aag" : "aig"} ${counts.join(" ")}`]),
    lines(isAscii ? literals.slice(0, inputs.length) : []),
    lines(latches),
    lines(sinks.slice(0, outputs.length)),
    isAscii ? lines(gates.map((gate) => gate.join(" "))) : packed(gates),
    symbols("i", inputs),
    symbols("l", states),
    symbols("o", outputs),
  ]);
}

/** AIGER's latches all follow one implicit clock. */
function checkRegisters({ registers }: Circuit): void {
  const clocks = new Set(registers.map(({ clock }) => `${clock?.input} ${clock?.edge}`));
  if (clocks.size > 1) throw new InputError("AIGER cannot hold several clocks or clock edges; write Verilog or BLIF");
  const withReset = registers.find((register) => register.reset);
  if (!withReset) return;
  throw new InputError(`AIGER cannot hold the asynchronous reset of ${quote(withReset.name)}; write Verilog or BLIF`);
}

const lines = (items: readonly (string | number)[]) => Buffer.from(items.map((item) => `${item}\n`).join(""));

/** Two differences for each gate, at seven bits a byte. */
function packed(gates: AndGates["gates"]): Uint8Array {
  const bytes: number[] = [];
  for (const [own, high, low] of gates) {
    for (let rest of [own - high, high - low]) {
      for (; rest >= 0x80; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
      bytes.push(rest);
    }
  }
  return Uint8Array.from(bytes);
}
