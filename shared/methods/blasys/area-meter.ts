import type { Target } from "../../circuit/cell-library.ts";
import { cellOf } from "../../circuit/cells.ts";
import type { Gate, Network } from "../../circuit/network.ts";
import { cofactor, dependsOn } from "../../circuit/truth-table.ts";
import { type Design, type Space, type Wiring, wiringOf } from "./design.ts";

/** Which of some wires are constant, as bits: those that are 0, and above them those that are 1. */
type Constants = number;
const ONES_SHIFT = 16;

/** A rung under certain constant inputs. */
interface Folding {
  readonly outputs: Constants;
  /** What is left of each gate. */
  readonly gates: readonly { readonly fanins: readonly number[]; readonly area: number }[];
  /** By the set of outputs that are read. */
  readonly needs: Map<number, Need>;
}

interface Need {
  readonly area: number;
  /** As bits. */
  readonly inputs: number;
}

/** Measured: the work of passing one part. */
const PART_WORK = 1e-4;

/**
 * Predicts a design's area after synthesis without running it: constants flow on through later parts, and logic that
 * nothing reads any more is free, in earlier parts too.
 */
export class AreaMeter {
  work = 0;
  private readonly space: Space;
  private readonly target: Target;
  private readonly wiring: Wiring;
  private readonly foldings: readonly Map<Constants, Folding>[][];
  private readonly chosen: Folding[] = [];
  /** Each wire as the only one of a set of `Constants`. */
  private readonly constants: Int32Array;
  private readonly isRead: Uint8Array;

  constructor(space: Space, target: Target) {
    this.space = space;
    this.target = target;
    this.wiring = wiringOf(space);
    this.foldings = space.ladders.map((ladder) => ladder.map(() => new Map()));
    this.constants = new Int32Array(this.wiring.wireCount);
    this.isRead = new Uint8Array(this.wiring.wireCount);
  }

  area(design: Design): number {
    const { constants, isRead, chosen } = this;
    const { inputsOf, outputsOf } = this.wiring;
    for (let part = 0; part < design.length; part++) {
      const [inputs, outputs] = [inputsOf[part], outputsOf[part]];
      let given = 0;
      for (let pin = 0; pin < inputs.length; pin++) given |= constants[inputs[pin]] << pin;
      chosen[part] = this.foldingOf(part, design[part], given);
      for (let pin = 0; pin < outputs.length; pin++) constants[outputs[pin]] = constantAt(chosen[part].outputs, pin);
    }
    isRead.fill(0);
    for (const wire of this.wiring.outputs) isRead[wire] = 1;
    let area = 0;
    for (let part = design.length - 1; part >= 0; part--) {
      const [inputs, outputs] = [inputsOf[part], outputsOf[part]];
      let read = 0;
      for (let pin = 0; pin < outputs.length; pin++) read |= isRead[outputs[pin]] << pin;
      const need = needOf(this.space.ladders[part][design[part]].network, chosen[part], read);
      area += need.area;
      for (let pin = 0; pin < inputs.length; pin++) isRead[inputs[pin]] |= (need.inputs >> pin) & 1;
    }
    this.work += PART_WORK * design.length;
    return area;
  }

  private foldingOf(part: number, rung: number, inputs: Constants): Folding {
    let folding = this.foldings[part][rung].get(inputs);
    if (!folding) {
      folding = fold(this.space.ladders[part][rung].network, inputs, this.target);
      this.foldings[part][rung].set(inputs, folding);
    }
    return folding;
  }
}

const constantAt = (constants: Constants, pin: number) => (constants >>> pin) & (1 | (1 << ONES_SHIFT));

function fold(network: Network, inputs: Constants, target: Target): Folding {
  const constants = Array.from({ length: network.inputCount }, (_, input) => constantAt(inputs, input));
  const gates = network.gates.map((gate) => {
    const table = gate.fanins.reduce(
      (rest, fanin, pin) => (constants[fanin] ? cofactor(rest, pin, constants[fanin] > 1) : rest),
      gate.table,
    );
    const fanins = gate.fanins.filter((_, pin) => dependsOn(table, pin));
    constants.push(fanins.length > 0 ? 0 : table ? 1 << ONES_SHIFT : 1);
    return { fanins, area: areaLeft(gate, fanins.length, target) };
  });
  const outputs = network.outputs.reduce((all, output, pin) => all | (constants[output] << pin), 0);
  return { outputs, gates, needs: new Map() };
}

function areaLeft(gate: Gate, fanins: number, target: Target): number {
  if (target.kind === "lut") return fanins > 1 ? 1 : 0;
  if (fanins === 0 || (fanins === 1 && gate.fanins.length > 1)) return 0;
  return (cellOf(gate, target.library).area * (fanins + 1)) / (gate.fanins.length + 1);
}

function needOf({ inputCount, outputs }: Network, { gates, needs }: Folding, read: number): Need {
  let need = needs.get(read);
  if (!need) {
    const isRead = new Uint8Array(inputCount + gates.length);
    for (const [pin, output] of outputs.entries()) isRead[output] |= (read >> pin) & 1;
    let area = 0;
    for (let gate = gates.length - 1; gate >= 0; gate--) {
      if (!isRead[inputCount + gate]) continue;
      area += gates[gate].area;
      for (const fanin of gates[gate].fanins) isRead[fanin] = 1;
    }
    need = { area, inputs: isRead.subarray(0, inputCount).reduce((all, bit, pin) => all | (bit << pin), 0) };
    needs.set(read, need);
  }
  return need;
}
