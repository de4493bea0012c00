// Gate-level Verilog, read directly into the models that BLIF has. Netlists are the largest and deepest Verilog files,
// and this takes seconds where Yosys takes minutes and gigabytes. It also keeps each assignment as one gate or LUT.
import { bitNamesOf, type Circuit, type Port, portBitNames } from "../../circuit/circuit.ts";
import { MAX_FANINS, TABLES, type TruthTable } from "../../circuit/truth-table.ts";
import { type BlifModel, emptyModel } from "../blif/models.ts";
import { circuitOfBlif } from "../blif/reader.ts";
import { cubesOfTable } from "../netlist/cover.ts";
import { checkLimit, LIMITS } from "../netlist/limits.ts";
import type { ReadOptions } from "../reader.ts";
import { type Bit, ExpressionParser, netsIn, ofWidth, operation, type Ranges, tableOver } from "./expressions.ts";
import { chooseTop, type VerilogSource } from "./sources.ts";
import { NotGateLevel, Tokens } from "./tokens.ts";

const PRIMITIVES = new Map<string, readonly [table: TruthTable, inverted: boolean]>([
  ["and", [TABLES.and, false]],
  ["nand", [TABLES.and, true]],
  ["or", [TABLES.or, false]],
  ["nor", [TABLES.or, true]],
  ["xor", [TABLES.xor, false]],
  ["xnor", [TABLES.xor, true]],
  ["buf", [TABLES.buffer, false]],
  ["not", [TABLES.buffer, true]],
]);

interface Instance {
  readonly type: string;
  /** A pin has no name where it is connected by position, and no nets where it is left open. */
  readonly connections: readonly { readonly pin?: string; readonly nets: readonly string[] }[];
  readonly line: number;
}

/** Nothing where the sources hold more than wires, bitwise assignments, primitives and instances. */
export function readGateLevel(sources: readonly VerilogSource[], options: ReadOptions): Circuit | undefined {
  const modules = new Map<string, Module>();
  try {
    for (const { name, text } of sources) {
      for (const tokens = new Tokens(text); tokens.current !== ""; ) {
        const module = new Module(tokens, name);
        if (modules.has(module.model.name)) throw new NotGateLevel();
        modules.set(module.model.name, module);
      }
    }
    for (const module of modules.values()) module.connectInstances(modules);
  } catch (error) {
    if (error instanceof NotGateLevel) return undefined;
    throw error;
  }
  const models = [...modules.values()].map((module) => module.model);
  const instantiated = new Set(models.flatMap((model) => model.subcircuits.map((instance) => instance.model)));
  const top = chooseTop(
    new Map(models.map(({ name }) => [name, instantiated.has(name)])),
    sources[0].name,
    options.top,
  );
  return { ...circuitOfBlif(models, { ...options, top }), ports: (modules.get(top) as Module).ports };
}

class Module {
  readonly model: BlifModel;
  readonly ports: readonly Port[];
  private readonly tokens: Tokens;
  private readonly expressions: ExpressionParser;
  private readonly ranges: Ranges = new Map();
  private readonly declaredPorts = new Map<string, Port>();
  private readonly instances: Instance[] = [];

  constructor(tokens: Tokens, file: string) {
    this.tokens = tokens;
    this.expressions = new ExpressionParser(tokens, this.ranges);
    const { line } = tokens;
    tokens.expect("module");
    this.model = emptyModel(tokens.name(), file, line);
    tokens.expect("(");
    const portNames = /^(in|out)put$/.test(tokens.current)
      ? this.readDeclaration(")")
      : tokens.list(")", () => tokens.name());
    tokens.expect(";");
    while (!tokens.accept("endmodule")) this.readStatement();

    this.ports = ofWidth(this.declaredPorts.size, portNames).map((name) => this.declaredPorts.get(name) as Port);
    if (this.ports.some((port) => !port) || new Set(portNames).size < portNames.length) throw new NotGateLevel();
    // An escaped `\a[0] ` and bit 0 of a vector `a` are two nets, but would get one name.
    for (const name of this.ranges.keys()) {
      if (name.endsWith("]") && this.ranges.get(name.slice(0, name.lastIndexOf("[")))) throw new NotGateLevel();
    }
    const shell = { name: this.model.name, ports: this.ports, registers: [] };
    for (const name of portBitNames(shell, "input")) this.model.inputs.push({ name, line });
    for (const name of portBitNames(shell, "output")) this.model.outputs.push({ name, line });
    this.model.isBlackBox = this.model.names.length === 0 && this.instances.length === 0;
  }

  /** Needs all modules, for their ports' order and widths. What is not among them is a cell with one-bit pins. */
  connectInstances(modules: ReadonlyMap<string, Module>): void {
    for (const { type, connections, line } of this.instances) {
      const module = modules.get(type);
      const pins = new Map<string, string>();
      connections.forEach(({ pin, nets }, position) => {
        if (nets.length === 0) return;
        const port =
          pin === undefined ? module?.ports[position] : module ? module.declaredPorts.get(pin) : { name: pin };
        if (!port) throw new NotGateLevel();
        ofWidth(nets.length, bitNamesOf(port)).forEach((name, bit) => {
          if (pins.has(name)) throw new NotGateLevel();
          pins.set(name, nets[bit]);
        });
      });
      this.model.subcircuits.push({ model: type, pins, line });
    }
  }

  private readStatement(): void {
    const { tokens } = this;
    const primitive = PRIMITIVES.get(tokens.current);
    if (/^(input|output|wire)$/.test(tokens.current)) {
      this.readDeclaration(";");
    } else if (tokens.accept("assign")) {
      tokens.list(";", () => this.readAssignment(this.expressions.expression()));
    } else if (primitive) {
      tokens.take();
      tokens.list(";", () => this.readPrimitive(...primitive));
    } else {
      const type = tokens.name();
      tokens.list(";", () => this.readInstance(type));
    }
    checkLimit("gates", this.model.names.length + this.instances.length, { file: this.model.file, line: tokens.line });
  }

  /** One statement, or a whole list of ports in a module's header. Returns the names. */
  private readDeclaration(end: string): string[] {
    const { tokens, ranges } = this;
    let kind = "";
    let signed = false;
    let range: Port["range"];
    return tokens.list(end, () => {
      if (kind === "" || (end === ")" && /^(input|output)$/.test(tokens.current))) {
        kind = tokens.take();
        tokens.accept("wire");
        signed = tokens.accept("signed");
        range = tokens.accept("[") ? this.readRange() : undefined;
      }
      const name = tokens.name();
      const earlier = ranges.has(name) ? ranges.get(name) : range;
      if (earlier?.left !== range?.left || earlier?.right !== range?.right) throw new NotGateLevel();
      ranges.set(name, range);
      const port = this.declaredPorts.get(name);
      if (kind === "input" || kind === "output") {
        if (port) throw new NotGateLevel();
        this.declaredPorts.set(name, { name, direction: kind, ...(range && { range }), ...(signed && { signed }) });
      } else if (signed && !port?.signed) {
        throw new NotGateLevel();
      } else if (tokens.current === "=") {
        this.readAssignment(bitNamesOf({ name, range }));
      }
      return name;
    });
  }

  private readRange(): Port["range"] {
    const left = this.tokens.index();
    this.tokens.expect(":");
    const right = this.tokens.index();
    this.tokens.expect("]");
    if (Math.abs(left - right) >= LIMITS.inputs) throw new NotGateLevel();
    return { left, right };
  }

  private readAssignment(targets: readonly Bit[]): void {
    const { line } = this.tokens;
    this.tokens.expect("=");
    ofWidth(targets.length, this.expressions.expression()).forEach((bit, index) => {
      this.drive(targets[index], bit, line);
    });
  }

  private readPrimitive(table: TruthTable, inverted: boolean): void {
    const { tokens } = this;
    const { line } = tokens;
    if (tokens.current !== "(") tokens.name();
    tokens.expect("(");
    const [output, ...inputs] = tokens.list(")", () => ofWidth(1, this.expressions.expression())[0]);
    // A buffer with more terminals has several outputs, not several inputs.
    if (inputs.length === 0 || (table === TABLES.buffer && inputs.length > 1)) throw new NotGateLevel();
    const value = inputs.reduce((left, right) => operation(table, left, right));
    this.drive(output, inverted ? operation(TABLES.not, value) : value, line);
  }

  private readInstance(type: string): void {
    const { tokens } = this;
    const { line } = tokens;
    const readNets = () =>
      /^[,)]$/.test(tokens.current) ? [] : this.expressions.expression().map((bit) => this.netOf(bit, line));
    tokens.name();
    tokens.expect("(");
    const connections = tokens.list(")", () => {
      if (!tokens.accept(".")) return { nets: readNets() };
      const pin = tokens.name();
      tokens.expect("(");
      const nets = readNets();
      tokens.expect(")");
      return { pin, nets };
    });
    this.instances.push({ type, connections, line });
  }

  private drive(output: Bit, bit: Bit, line: number): void {
    if (typeof output !== "string") throw new NotGateLevel();
    let value = bit;
    let inputs = [...netsIn(value)];
    if (inputs.length > MAX_FANINS && typeof value !== "string") {
      value = operation(value.table, ...value.operands.map((operand) => this.netOf(operand, line)));
      inputs = [...netsIn(value)];
    }
    const cubes = cubesOfTable(tableOver(inputs, value), inputs.length);
    this.model.names.push({ inputs, output, cubes, value: true, line });
  }

  private netOf(bit: Bit, line: number): string {
    if (typeof bit === "string") return bit;
    // No Verilog name has a space in it.
    const net = `expression ${this.ranges.size}`;
    this.ranges.set(net, undefined);
    this.drive(net, bit, line);
    return net;
  }
}
