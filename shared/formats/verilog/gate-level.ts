// Gate-level Verilog, read directly into the models that BLIF has. Netlists are the largest and deepest Verilog files,
// and this takes seconds where Yosys takes minutes and gigabytes. It also keeps each assignment as one gate or LUT.
import { bitNamesOf, type Circuit, type Port, portBitNames } from "../../circuit/circuit.ts";
import { MAX_FANINS, TABLES, type TruthTable } from "../../circuit/truth-table.ts";
import { type BlifModel, emptyModel } from "../blif/models.ts";
import { circuitOfBlif } from "../blif/reader.ts";
import { cubesOfTable } from "../netlist/cover.ts";
import { checkLimit, LIMITS } from "../netlist/limits.ts";
import { isSupply, supplyLevelOf } from "../netlist/supplies.ts";
import { XILINX_PRIMITIVES } from "../netlist/xilinx.ts";
import { listed, type ReadOptions } from "../reader.ts";
import { withConditionsResolved } from "./conditions.ts";
import {
  type BitExpression,
  ExpressionParser,
  netsIn,
  ofWidth,
  operation,
  type PortRanges,
  sizedNumber,
  tableOver,
} from "./expressions.ts";
import { chooseTop } from "./modules.ts";
import type { VerilogSource } from "./sources.ts";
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

const DIRECTION = /^(input|output|inout)$/;

interface Instance {
  readonly type: string;
  readonly name: string;
  readonly parameters?: Map<string, bigint | string>;
  /** A pin has no name where it is connected by position, and no nets where it is left open. */
  readonly connections: readonly { readonly pin?: string; readonly nets: readonly string[] }[];
  readonly line: number;
}

/** Nothing where the sources hold more than wires, bitwise assignments, primitives and instances. */
export function readGateLevel(sources: readonly VerilogSource[], options: ReadOptions): Circuit | undefined {
  const modules = new Map<string, Module>();
  try {
    for (const { name, text, isLibrary } of withConditionsResolved(sources, options.defines)) {
      if (isLibrary) throw new NotGateLevel();
      for (const tokens = new Tokens(text); tokens.current !== ""; ) {
        const module = readModule(tokens, name);
        if (!module) continue;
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
  const { ports, supplyPorts } = modules.get(top) as Module;
  if (supplyPorts.length > 0)
    options.onNote?.(`${sources[0].name}: the supply ports ${listed(supplyPorts)} are left out`);
  return { ...circuitOfBlif(models, { ...options, top }), ports };
}

/** Nothing for a module without ports: a test bench, or the `glbl` that ends Vivado's netlists. */
function readModule(tokens: Tokens, file: string): Module | undefined {
  const { line } = tokens;
  tokens.expect("module");
  const name = tokens.name();
  if (tokens.accept("(") ? !tokens.accept(")") : tokens.current !== ";")
    return new Module(tokens, emptyModel(name, file, line));
  while (!tokens.accept("endmodule")) if (tokens.take() === "") throw new NotGateLevel();
  return undefined;
}

class Module {
  readonly model: BlifModel;
  readonly ports: readonly Port[];
  readonly supplyPorts: readonly string[];
  /** With the supplies, for connections by position. */
  private readonly portNames: readonly string[];
  private readonly inouts = new Set<string>();
  private readonly tokens: Tokens;
  private readonly expressions: ExpressionParser;
  private readonly ranges: PortRanges = new Map();
  private readonly declaredPorts = new Map<string, Port>();
  private readonly instances: Instance[] = [];

  /** The tokens stand at the first port. */
  constructor(tokens: Tokens, model: BlifModel) {
    this.tokens = tokens;
    this.expressions = new ExpressionParser(tokens, this.ranges);
    this.model = model;
    const { line } = model;
    const portNames = DIRECTION.test(tokens.current)
      ? this.readDeclaration(")")
      : tokens.list(")", () => tokens.name());
    tokens.expect(";");
    while (!tokens.accept("endmodule")) this.readStatement();

    this.portNames = ofWidth(this.declaredPorts.size, portNames);
    if (portNames.some((name) => !this.declaredPorts.has(name)) || new Set(portNames).size < portNames.length)
      throw new NotGateLevel();
    this.supplyPorts = this.tieSupplies();
    this.ports = portNames.flatMap((name) => this.declaredPorts.get(name) ?? []);
    // An escaped `\a[0] ` and bit 0 of a vector `a` are two nets, but would get one name.
    for (const name of this.ranges.keys()) {
      if (name.endsWith("]") && this.ranges.get(name.slice(0, name.lastIndexOf("[")))) throw new NotGateLevel();
    }
    const shell = { name: this.model.name, ports: this.ports, registers: [] };
    for (const name of portBitNames(shell, "input")) this.model.inputs.push({ name, line });
    for (const name of portBitNames(shell, "output")) this.model.outputs.push({ name, line });
    this.model.isBlackBox = this.model.names.length === this.supplyPorts.length && this.instances.length === 0;
  }

  /** Turns the ports that are supplies into constants, and returns their names. */
  private tieSupplies(): string[] {
    const candidates = this.portNames.filter((name) => isSupply(name) && !this.ranges.get(name));
    const isOnSupplyPin = (net: string) =>
      this.instances.some(({ connections }) =>
        connections.some(({ pin, nets }) => nets[0] === net && isSupply(pin ?? "")),
      );
    const supplies = candidates.filter(
      (name) => this.inouts.has(name) || (this.declaredPorts.get(name)?.direction === "input" && isOnSupplyPin(name)),
    );
    if ([...this.inouts].some((name) => !supplies.includes(name))) throw new NotGateLevel();
    for (const name of supplies) {
      this.declaredPorts.delete(name);
      this.drive(name, operation(BigInt(supplyLevelOf(name) === true)), this.model.line);
    }
    return supplies;
  }

  /** Needs all modules, for their ports' order and widths. What is not among them is a cell or an FPGA primitive. */
  connectInstances(modules: ReadonlyMap<string, Module>): void {
    for (const { type, name, parameters, connections, line } of this.instances) {
      const module = modules.get(type);
      if (parameters && (module || !XILINX_PRIMITIVES.has(type))) throw new NotGateLevel();
      const pins = new Map<string, string>();
      connections.forEach(({ pin: named, nets }, position) => {
        const pin = named ?? module?.portNames[position];
        if (nets.length === 0 || module?.supplyPorts.includes(pin ?? "")) return;
        const range = nets.length > 1 && XILINX_PRIMITIVES.has(type) ? { left: nets.length - 1, right: 0 } : undefined;
        const port = pin === undefined ? undefined : module ? module.declaredPorts.get(pin) : { name: pin, range };
        if (!port) throw new NotGateLevel();
        ofWidth(nets.length, bitNamesOf(port)).forEach((bitName, bit) => {
          if (pins.has(bitName)) throw new NotGateLevel();
          pins.set(bitName, nets[bit]);
        });
      });
      this.model.subcircuits.push({ model: type, name, parameters, pins, line });
    }
  }

  private readStatement(): void {
    const { tokens } = this;
    const primitive = PRIMITIVES.get(tokens.current);
    if (DIRECTION.test(tokens.current) || /^(wire|supply[01])$/.test(tokens.current)) {
      this.readDeclaration(";");
    } else if (tokens.accept("assign")) {
      tokens.list(";", () => this.readAssignment(this.expressions.expression()));
    } else if (primitive) {
      tokens.take();
      tokens.list(";", () => this.readPrimitive(...primitive));
    } else {
      const type = tokens.name();
      const parameters = tokens.accept("#") ? this.readParameters() : undefined;
      tokens.list(";", () => this.readInstance(type, parameters));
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
      if (kind === "" || (end === ")" && DIRECTION.test(tokens.current))) {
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
      if (DIRECTION.test(kind)) {
        if (port) throw new NotGateLevel();
        if (kind === "inout") this.inouts.add(name);
        const direction = kind === "output" ? kind : "input";
        this.declaredPorts.set(name, { name, direction, ...(range && { range }), ...(signed && { signed }) });
      } else if (kind !== "wire") {
        if (port || range) throw new NotGateLevel();
        this.drive(name, operation(BigInt(kind === "supply1")), tokens.line);
      } else if (signed && !port?.signed) {
        if (!port || tokens.current === "=") throw new NotGateLevel();
        this.declaredPorts.set(name, { ...port, signed });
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

  private readAssignment(targets: readonly BitExpression[]): void {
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

  private readParameters(): Instance["parameters"] {
    const { tokens } = this;
    tokens.expect("(");
    const entries = tokens.list(")", () => {
      tokens.expect(".");
      const name = tokens.name();
      tokens.expect("(");
      const token = tokens.take();
      tokens.expect(")");
      return [name, /^".*"$/.test(token) ? token.slice(1, -1) : sizedNumber(token).value] as const;
    });
    return new Map(entries);
  }

  private readInstance(type: string, parameters: Instance["parameters"]): void {
    const { tokens } = this;
    const { line } = tokens;
    const readNets = () =>
      /^[,)]$/.test(tokens.current) ? [] : this.expressions.expression().map((bit) => this.netOf(bit, line));
    const name = tokens.name();
    tokens.expect("(");
    const connections = tokens.list(")", () => {
      if (!tokens.accept(".")) return { nets: readNets() };
      const pin = tokens.name();
      tokens.expect("(");
      const nets = readNets();
      tokens.expect(")");
      return { pin, nets };
    });
    this.instances.push({ type, name, parameters, connections, line });
  }

  private drive(output: BitExpression, bit: BitExpression, line: number): void {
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

  private netOf(bit: BitExpression, line: number): string {
    if (typeof bit === "string") return bit;
    // No Verilog name has a space in it.
    const net = `expression ${this.ranges.size}`;
    this.ranges.set(net, undefined);
    this.drive(net, bit, line);
    return net;
  }
}
