// Netlists in the style of VTR: LUTs and latches, with RAM slices and multipliers as black boxes.
import { InputError } from "../base/input-error.ts";
import type { Circuit } from "../circuit/circuit.ts";
import type { BlifModel, BlifPort } from "../formats/blif/models.ts";
import { circuitOfBlif } from "../formats/blif/reader.ts";
import { listed, quote, type ReadOptions } from "../formats/reader.ts";

/** A block that was cut out of the logic, as registers are. */
export interface HardBlock {
  readonly kind: "ram" | "multiplier";
  /** Its input pins by name, each with its position among the network's outputs. */
  readonly pins: ReadonlyMap<string, number>;
  /** The positions of its outputs among the network's inputs. */
  readonly outputs: readonly number[];
}

export interface BlockCircuit extends Pick<Circuit, "network" | "registers"> {
  readonly blocks?: readonly HardBlock[];
}

const BLOCK_KINDS = new Map<string, HardBlock["kind"]>([
  ["single_port_ram", "ram"],
  ["dual_port_ram", "ram"],
  ["multiply", "multiplier"],
]);
const BLOCK_PINS = {
  ram: /^(clk|we[12]?|addr[12]?(\[\d+\])?|(data|out)[12]?(\[0\])?)$/,
  multiplier: /^(a|b|out)(\[\d+\])?$/,
};
/** VTR's name for an open pin, which some versions leave undriven. */
const OPEN_NET = "unconn";

/** The circuit with its blocks cut out, or nothing if its top model has none. */
export function blockCircuitOfBlif(
  models: readonly BlifModel[],
  options: ReadOptions = {},
): (Circuit & BlockCircuit) | undefined {
  const top = options.top === undefined ? models[0] : models.find((model) => model.name === options.top);
  const hasLogic = new Set(models.filter((model) => !model.isBlackBox).map((model) => model.name));
  const kindOf = (model: string) => (hasLogic.has(model) ? undefined : BLOCK_KINDS.get(model));
  if (!top?.subcircuits.some(({ model }) => kindOf(model))) return undefined;

  const inputs: BlifPort[] = [];
  const outputs: BlifPort[] = [];
  const blocks = top.subcircuits.flatMap(({ model, pins, line }) => {
    const kind = kindOf(model);
    if (!kind) return [];
    const strange = [...pins.keys()].filter((pin) => !BLOCK_PINS[kind].test(pin));
    if (strange.length > 0) {
      const hint = kind === "ram" ? "; a RAM comes in slices of one bit" : "";
      throw new InputError(`${quote(model)} has no pin ${listed(strange)}${hint}`, { file: top.file, line });
    }
    const block = { kind, pins: new Map<string, number>(), outputs: [] as number[] };
    for (const [pin, name] of pins) {
      if (name === OPEN_NET || pin === "clk") continue;
      if (pin.startsWith("out")) block.outputs.push(inputs.push({ name, line }) - 1);
      else block.pins.set(pin, outputs.push({ name, line }) - 1);
    }
    return [block];
  });
  const cut = {
    ...top,
    inputs: [...inputs, ...top.inputs],
    outputs: [...outputs, ...top.outputs],
    subcircuits: top.subcircuits.filter(({ model }) => !kindOf(model)),
  };
  const flat = models.map((model) => (model === top ? cut : model));
  return { ...circuitOfBlif(flat, options), blocks };
}
