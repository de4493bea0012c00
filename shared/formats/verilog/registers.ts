// How the Verilog writer puts a register back.
import type { Cell, OtherCell } from "../../circuit/cell-library.ts";
import type { Register } from "../../circuit/circuit.ts";
import { complement, TABLES, variableTable } from "../../circuit/truth-table.ts";
import { tableOfLogic } from "../libraries/cell-function.ts";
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
  readonly data: Literal;
  readonly outputs: readonly Literal[];
}

interface Literal {
  readonly pin: string;
  readonly inverted: boolean;
}

/** One way to make a register of a cell. */
interface Fit {
  readonly cell: PlainFlipFlop;
  readonly resetPin?: PlainFlipFlop["flipFlop"]["resets"][number];
  readonly output: Literal;
  readonly inverts: {
    readonly clock: boolean;
    readonly reset: boolean;
    readonly data: boolean;
    readonly output: boolean;
  };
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
    this.flipFlops = candidates.flatMap(plainFlipFlop);
    this.body = body;
  }

  /** False if no cell fits. */
  add(register: Register, nets: RegisterNets): boolean {
    const fit = this.bestFit(register);
    if (!fit) return false;
    const { cell, resetPin, inverts } = fit;
    const { resets, clock } = cell.flipFlop;
    const pins = new Map(resets.map(({ pin, level }) => [pin, constant(!level)]));
    if (resetPin && nets.reset) pins.set(resetPin.pin, this.invertedIf(inverts.reset, nets.reset));
    pins.set(clock.pin, this.invertedIf(inverts.clock, nets.clock));
    pins.set(cell.data.pin, this.invertedIf(inverts.data, nets.next));
    // The suffix tells a reader, ours too, that this is the register's inverse.
    const output = inverts.output ? this.body.wire(`${register.name}_inv`) : nets.state;
    this.body.instance(cell.name, pins.set(fit.output.pin, output));
    if (inverts.output) this.invert(output, nets.state);
    return true;
  }

  /** No inverter in the clock if that can be; then none in the reset; then the least area, inverters included. */
  private bestFit({ clock, reset }: Register): Fit | undefined {
    const fits = this.flipFlops.flatMap((cell) => {
      // A cell that can only clear serves for a preset too, by holding the inverse.
      const ways = reset
        ? cell.flipFlop.resets.map((resetPin) => ({ resetPin, holdsInverse: resetPin.value !== reset.value }))
        : [{ resetPin: undefined, holdsInverse: cell.data.inverted }];
      return ways.flatMap(({ resetPin, holdsInverse }) =>
        cell.outputs.map((output): Fit => {
          const inverts = {
            clock: cell.flipFlop.clock.edge !== (clock?.edge ?? "rising"),
            reset: resetPin?.level !== reset?.level,
            data: holdsInverse !== cell.data.inverted,
            output: holdsInverse !== output.inverted,
          };
          return { cell, resetPin, output, inverts };
        }),
      );
    });
    const areaOf = ({ cell, inverts }: Fit) =>
      cell.area + (Number(inverts.data) + Number(inverts.output)) * (this.inverter?.area ?? 0);
    const by = (key: (fit: Fit) => number | boolean) => (left: Fit, right: Fit) =>
      Number(key(left)) - Number(key(right));
    return fits
      .sort(by(areaOf))
      .sort(by(({ inverts }) => inverts.reset))
      .sort(by(({ inverts }) => inverts.clock))[0];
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

/** Nothing for a cell with an enable, a scan input or the like, or one that is not to be used. */
function plainFlipFlop({ name, area, inputs, outputs, flipFlop, dontUse }: OtherCell): PlainFlipFlop[] {
  if (!flipFlop || dontUse || inputs.length !== flipFlop.resets.length + 2) return [];
  const { logic } = flipFlop;
  /** Whether an output of the logic is one of its inputs, and which way up. */
  const literalOf = (pin: string, output: number, input: number): Literal[] => {
    const table = tableOfLogic({ ...logic, outputs: [logic.outputs[output]] });
    const variable = variableTable(input, logic.inputCount);
    return table === variable || table === complement(variable, logic.inputCount)
      ? [{ pin, inverted: table !== variable }]
      : [];
  };
  const [data] = inputs.flatMap((pin, input) => literalOf(pin, outputs.length, input));
  const states = outputs.flatMap((pin, output) => literalOf(pin, output, inputs.length));
  return data ? [{ name, area, flipFlop, data, outputs: states }] : [];
}
