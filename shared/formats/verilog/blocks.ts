// Reads a design with some instances kept apart: each block and the logic around them are synthesised on their own.
import { InputError } from "../../base/input-error.ts";
import { NetworkBuilder } from "../../circuit/builder.ts";
import { type Block, type Circuit, type Port, portBitNames, type Register } from "../../circuit/circuit.ts";
import { driverOf, type Network } from "../../circuit/network.ts";
import { usedRegisters } from "../../circuit/registers.ts";
import { fillSites } from "../../circuit/sites.ts";
import { TABLES } from "../../circuit/truth-table.ts";
import { UniqueNames } from "../netlist/net-names.ts";
import { listed, quote } from "../reader.ts";
import { RtlilHierarchy, type RtlilInstance, type RtlilModule, siteType } from "./rtlil-hierarchy.ts";

/** Flattens the design in `rtlil`. The pins of each cell in `sites` become further ports, in that order. */
export type PartReader = (
  rtlil: string,
  module: string,
  sites?: ReadonlyMap<string, readonly Port[]>,
) => Promise<Circuit>;

/** Nothing where `only` names the top module, which is all of the design. */
export async function readBlocks(
  rtlil: string,
  only: readonly string[],
  read: PartReader,
): Promise<Circuit | undefined> {
  const design = new RtlilHierarchy(rtlil);
  const { top } = design;
  if (only.includes(top.name)) return undefined;
  const matches = (wanted: string, { path, module }: RtlilInstance) =>
    module.name === wanted || `.${top.name}.${path}`.endsWith(`.${wanted.replaceAll("/", ".")}`);
  const all = design.instances();
  const unknown = only.find((wanted) => !all.some((instance) => matches(wanted, instance)));
  if (unknown !== undefined) {
    const modules = listed([...new Set(all.map(({ module }) => module.name))]);
    const known =
      all.length > 0
        ? `its modules are ${modules}, and its instances ${listed(all.map(({ path }) => path))}`
        : "it has none";
    throw new InputError(`--only: ${top.name} has no instance or module ${quote(unknown)}; ${known}`);
  }
  const isChosen = (instance: RtlilInstance) => only.some((wanted) => matches(wanted, instance));
  const outside = design.instances(isChosen);

  const variants = new Map<string, RtlilInstance[]>();
  for (const instance of outside.filter(isChosen)) {
    const key = variantKey(instance.module);
    variants.set(key, [...(variants.get(key) ?? []), instance]);
  }
  const names = new UniqueNames([top.name, ...all.map(({ module }) => module.name)]);
  const blocks: Block[] = [];
  for (const instances of variants.values()) {
    const { module } = instances[0];
    const namesakes = outside.filter((other) => other.module.name === module.name);
    // One module can stand for several only if its parameters tell them apart.
    const keys = new Set(namesakes.map((other) => variantKey(other.module)));
    const isDropIn =
      namesakes.every(isChosen) && new Set(namesakes.map((other) => parameterKey(other.module))).size === keys.size;
    blocks.push({
      ...(await read(design.under(module), module.name)),
      name: isDropIn ? module.name : names.fresh(`${module.name}_approx`),
      module: module.name,
      parameters: module.parameters,
      instances: instances.map(({ path }) => path),
    });
  }
  const sites = blocks.flatMap((block) => block.instances.map((path) => ({ block, path })));
  const pins = new Map(sites.map(({ block }, site) => [siteType(site), block.ports]));
  return joined(await read(design.around([...variants.values()].flat()), top.name, pins), blocks, sites);
}

const parameterKey = ({ name, parameters }: RtlilModule) => `${name} ${parameters.map(({ bits }) => bits)}`;

/** A value that Yosys does not show, such as a real number, is told by the name that it gave the module. */
const variantKey = (module: RtlilModule) =>
  parameterKey(module) + (module.parameters.every(({ bits }) => bits) ? "" : module.type);

/** `outer` has the sites' pins among its ports, and lacks their registers. */
function joined(outer: Circuit, blocks: readonly Block[], sites: readonly { block: Block; path: string }[]): Circuit {
  const [portInputs, portOutputs] = (["input", "output"] as const).map((side) => portBitNames(outer, side).length);
  const stateCount = sites.reduce((count, { block }) => count + block.registers.length, outer.registers.length);
  const builder = new NetworkBuilder(
    sites.reduce((count, { block }) => count + block.network.outputs.length, portInputs + stateCount),
  );
  let nextInput = 0;
  const take = (count: number) => Array.from({ length: count }, () => nextInput++);
  const [ports, outerStates] = [take(portInputs), take(outer.registers.length)];
  const states = sites.map(({ block }) => take(block.registers.length));
  const results = sites.map(({ block }) => ({
    ports: take(block.network.outputs.length - block.registers.length),
    next: take(block.registers.length),
  }));
  const outputs = builder.instantiate(outer.network, [
    ...ports,
    ...results.flatMap((result) => result.ports),
    ...outerStates,
  ]);
  const outerNext = outputs.splice(outputs.length - outer.registers.length);
  const own = [...outputs.splice(0, portOutputs), ...outerNext, ...results.flatMap(({ next }) => next)];
  const operands = sites.map(({ block }, site) => [
    ...outputs.splice(0, block.network.inputCount - block.registers.length),
    ...states[site],
  ]);
  const frame = builder.build([...own, ...operands.flat()]);

  const parts = sites.map(({ block }) => block.network);
  const shown = fillSites(frame, parts, { showsSites: true });
  if (!shown) throw new InputError(`there is a combinational loop through ${listed(sites.map(({ path }) => path))}`);
  const registers = [...outer.registers];
  let firstPin = own.length;
  for (const { block, path } of sites) {
    for (const register of block.registers)
      registers.push(rewired(register, `${path}.`, (input) => shown.outputs[firstPin + input], shown, portInputs));
    firstPin += block.network.inputCount;
  }
  if (outer.registers.some(({ clock, reset }) => Math.max(clock?.input ?? 0, reset?.input ?? 0) >= portInputs))
    throw new InputError(
      "a clock or an asynchronous reset comes out of a block of --only; it must come from an input port",
    );
  // A register that only other instances of its block need must not count as logic of the exact design.
  const used = new Set(usedRegisters(fillSites(frame, parts) as Network, stateCount));
  const needed = own.map((signal, output) =>
    output < portOutputs || used.has(output - portOutputs) ? signal : builder.constant(false),
  );
  const lean = builder.build([...needed, ...operands.flat()]);
  return { ...outer, registers, network: fillSites(lean, parts) as Network, hierarchy: { frame: lean, blocks } };
}

/** A block's register as the whole design has it. */
function rewired(
  register: Register,
  prefix: string,
  signalAt: (input: number) => number,
  network: Network,
  ports: number,
): Register {
  const { clock, reset, declaredAs, ...rest } = register;
  const name = prefix + register.name;
  const trace = (input: number, level: boolean, role: string) => {
    const gate = driverOf(network, signalAt(input));
    const isInverted = gate?.fanins.length === 1 && gate.table === TABLES.not;
    const source = isInverted ? gate.fanins[0] : signalAt(input);
    if (source < ports) return { input: source, level: level !== isInverted };
    throw new InputError(`register ${quote(name)} has ${role} that is made by logic; it must come from an input port`);
  };
  const resetGate = reset && driverOf(network, signalAt(reset.input));
  const isTiedOff = resetGate?.fanins.length === 0 && resetGate.table === BigInt(!reset?.level);
  const edge = clock && trace(clock.input, clock.edge === "rising", "a clock");
  return {
    ...rest,
    name,
    ...(declaredAs && { declaredAs: prefix + declaredAs }),
    ...(edge && { clock: { input: edge.input, edge: edge.level ? "rising" : "falling" } }),
    ...(reset &&
      !isTiedOff && { reset: { ...trace(reset.input, reset.level, "an asynchronous reset"), value: reset.value } }),
  };
}
