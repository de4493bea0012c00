// The second layer of the BLIF reader: models to one flat circuit.
import { InputError, type SourcePosition } from "../../base/input-error.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import { complement, MAX_FANINS } from "../../circuit/truth-table.ts";
import { CellInstances } from "../netlist/cell-instances.ts";
import { addProduct, addTree, literalCount, tableOfCubes } from "../netlist/cover.ts";
import { checkPins } from "../netlist/instance.ts";
import { checkLimit } from "../netlist/limits.ts";
import { type Logic, type Net, Netlist, netScope } from "../netlist/netlist.ts";
import { listed, quote, type ReadOptions } from "../reader.ts";
import type { BlifLatch, BlifModel, BlifNames } from "./models.ts";

type Scope = (name: string) => Net;

/** The top model is the first, unless the options name another. */
export function circuitOfBlif(models: readonly BlifModel[], options: ReadOptions = {}): Circuit {
  const top = options.top === undefined ? models[0] : models.find((model) => model.name === options.top);
  if (!top) {
    const names = listed(models.map((model) => model.name));
    throw new InputError(`there is no model ${quote(options.top ?? "")}; found ${names}`, { file: models[0].file });
  }
  const flattener = new Flattener(models, options);
  const { netlist } = flattener;
  const net = netScope();
  const { file } = top;
  flattener.checkSize(top, []);
  for (const { name, line } of top.inputs) netlist.addInput(net(name), { file, line });
  for (const { name, line } of top.outputs) netlist.addOutput(net(name), { file, line });
  flattener.add(top, net);
  for (const { name, line } of top.clocks) if (!net(name).driver) netlist.addInput(net(name), { file, line });
  if (models.some((model) => model.hasDontCares)) {
    options.onNote?.(`${file}: the .exdc network is not used, so error counts on its inputs too`);
  }
  return netlist.build(top.name, { file, line: top.line });
}

class Flattener {
  readonly netlist = new Netlist();
  private readonly cells: CellInstances;
  private readonly models = new Map<string, BlifModel>();
  private readonly sizes = new Map<BlifModel, number>();

  constructor(models: readonly BlifModel[], { library }: ReadOptions) {
    this.cells = new CellInstances(this.netlist, library);
    for (const model of models) {
      if (this.models.has(model.name)) throw new InputError(`model ${quote(model.name)} is defined twice`, model);
      const onlyDeclaresCell = model.isBlackBox && this.cells.knows(model.name);
      if (!onlyDeclaresCell) this.models.set(model.name, model);
    }
  }

  /** Counts before flattening, since a few nested models can stand for billions of gates. */
  checkSize(model: BlifModel, parents: readonly BlifModel[]): number {
    let size = this.sizes.get(model);
    if (size !== undefined) return size;
    checkLimit("levels of hierarchy", parents.length, model);
    const path = [...parents, model];
    size = model.names.length + model.subcircuits.length;
    for (const { model: name, line } of model.subcircuits) {
      const child = this.models.get(name);
      if (!child) continue;
      const where = { file: model.file, line };
      if (path.includes(child)) throw new InputError(`${quote(name)} contains itself`, where);
      size += this.checkSize(child, path);
      checkLimit("gates", size, where);
    }
    this.sizes.set(model, size);
    return size;
  }

  add(model: BlifModel, net: Scope, path = ""): void {
    const { file } = model;
    for (const names of model.names) this.addNames(names, net, { file, line: names.line });
    for (const latch of model.latches) this.addLatch(latch, net, { file, line: latch.line });
    for (const { model: type, name, pins: connections, parameters, initial, line } of model.subcircuits) {
      const pins = new Map([...connections].map(([pin, name]) => [pin, net(name)]));
      const instance = { type, name: name && path + name, pins, parameters, initial, where: { file, line } };
      const child = this.models.get(type);
      if (!child) {
        this.cells.add(instance);
        continue;
      }
      if (child.isBlackBox) {
        throw new InputError(`${quote(type)} is a black box, so the circuit's logic is not known`, instance.where);
      }
      const ports = [...child.inputs, ...child.outputs, ...child.clocks].map((port) => port.name);
      checkPins(instance, ports);
      this.add(child, netScope(pins), name ? `${path}${name}.` : path);
    }
  }

  private addNames({ inputs, output, cubes, value }: BlifNames, net: Scope, where: SourcePosition): void {
    if (inputs.length <= MAX_FANINS) {
      const table = tableOfCubes(cubes, inputs.length);
      this.netlist.drive(net(output), inputs.map(net), value ? table : complement(table, inputs.length), where);
      return;
    }
    const size = cubes.reduce((sum, cube) => sum + literalCount(cube), 1);
    const logic: Logic = (builder, fanins) => {
      const products = cubes.map((cube) => addProduct(builder, fanins, cube));
      const sum = addTree(builder, products, "or");
      return value ? sum : builder.not(sum);
    };
    this.netlist.drive(net(output), inputs.map(net), logic, where, size);
  }

  private addLatch({ input, output, type, clock, initial }: BlifLatch, net: Scope, where: SourcePosition): void {
    if (type !== undefined && type !== "re" && type !== "fe") {
      throw new InputError(`${quote(output)} is a level-sensitive latch; only flip-flops can be cut`, where);
    }
    const edge = type === "fe" ? "falling" : "rising";
    this.netlist.addFlipFlop(
      { output: net(output), next: net(input), initial, clock: clock ? { net: net(clock), edge } : undefined },
      where,
    );
  }
}
