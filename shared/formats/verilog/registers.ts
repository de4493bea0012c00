// How the Verilog writer puts a register back.
import type { Cell, OtherCell } from "../../circuit/cell-library.ts";
import type { Register } from "../../circuit/circuit.ts";
import { TABLES } from "../../circuit/truth-table.ts";
import type { MappedCells } from "../netlist/mapped.ts";

export interface RegisterNets {
  readonly clock: string;
  readonly reset?: string;
  readonly next: string;
  readonly state: string;
}

/** Where statements go. */
export interface ModuleBody {
  /** Declares a wire with a new name. */
  wire(wish: string): string;
  instance(type: string, pins: Iterable<readonly [pin: string, net: string]>): void;
}

export const constant = (value: boolean) => (value ? "1'b1" : "1'b0");

export function alwaysBlock({ clock, reset }: Register, nets: RegisterNets): string {
  const edge = `${clock?.edge === "falling" ? "negedge" : "posedge"} ${nets.clock}`;
  const update = `${nets.state} <= ${nets.next};`;
  if (!reset) return `always @(${edge}) ${update}`;
  const [resetEdge, isReset] = reset.level ? ["posedge", nets.reset] : ["negedge", `!${nets.reset}`];
  const clear = `${nets.state} <= ${constant(reset.value)};`;
  return `always @(${edge} or ${resetEdge} ${nets.reset}) if (${isReset}) ${clear} else ${update}`;
}

interface PlainFlipFlop extends Required<Pick<OtherCell, "name" | "area" | "flipFlop">> {
  readonly data: string;
  readonly output: { readonly pin: string; readonly inverted: boolean };
}

/** Makes registers from a library's D flip-flops, with inverters where a cell's polarity is not the register's. */
export class FlipFlopCells {
  private readonly flipFlops: readonly PlainFlipFlop[];
  private readonly inverter?: Cell;
  private readonly body: ModuleBody;
  private readonly inverses = new Map<string, string>();

  constructor(cells: MappedCells | undefined, body: ModuleBody) {
    this.inverter = cells?.smallest(1, TABLES.not);
    const candidates = (this.inverter && cells?.library.otherCells) ?? [];
    this.flipFlops = candidates.flatMap(plainFlipFlop).sort((left, right) => left.area - right.area);
    this.body = body;
  }

  /** False if no cell fits. */
  add({ clock, reset }: Register, nets: RegisterNets): boolean {
    const cell = this.flipFlops.find(({ flipFlop }) => !reset || flipFlop.resets.length > 0);
    if (!cell) return false;
    const { resets, clock: clockPin } = cell.flipFlop;
    const resetPin = reset && (resets.find(({ value }) => value === reset.value) ?? resets[0]);
    // A cell that can only clear serves for a preset too, by holding the inverse.
    const holdsInverse = resetPin !== undefined && resetPin.value !== reset?.value;
    const pins = new Map(resets.map(({ pin, level }) => [pin, constant(!level)]));
    if (resetPin && nets.reset) pins.set(resetPin.pin, this.invertedIf(resetPin.level !== reset.level, nets.reset));
    pins.set(clockPin.pin, this.invertedIf(clockPin.edge !== (clock?.edge ?? "rising"), nets.clock));
    pins.set(cell.data, this.invertedIf(holdsInverse, nets.next));
    const output = holdsInverse === cell.output.inverted ? nets.state : this.body.wire("inverse");
    this.body.instance(cell.name, pins.set(cell.output.pin, output));
    if (output !== nets.state) this.invert(output, nets.state);
    return true;
  }

  private invertedIf(isInverted: boolean, net: string): string {
    if (!isInverted) return net;
    const inverse = this.inverses.get(net) ?? this.invert(net, this.body.wire("inverse"));
    this.inverses.set(net, inverse);
    return inverse;
  }

  private invert(from: string, to: string): string {
    const { name, inputs, output } = this.inverter as Cell;
    this.body.instance(name, [
      [inputs[0].name, from],
      [output, to],
    ]);
    return to;
  }
}

/** Nothing for a cell with an enable, a scan input or the like. */
function plainFlipFlop({ name, area, inputs, outputs, flipFlop }: OtherCell): PlainFlipFlop[] {
  if (!flipFlop || inputs.length !== flipFlop.resets.length + 2) return [];
  const { logic } = flipFlop;
  const state = inputs.length;
  const inverse = logic.gates.findIndex(({ fanins, table }) => `${fanins}` === `${state}` && table === TABLES.not);
  const data = inputs[logic.outputs[outputs.length]];
  const direct = outputs[logic.outputs.indexOf(state)];
  const pin = direct ?? (inverse < 0 ? undefined : outputs[logic.outputs.indexOf(logic.inputCount + inverse)]);
  return data && pin ? [{ name, area, flipFlop, data, output: { pin, inverted: !direct } }] : [];
}
