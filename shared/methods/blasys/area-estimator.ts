import type { Target } from "../../circuit/cell-library.ts";
import { areaShareOf } from "../../circuit/cells.ts";
import type { Gate, Network } from "../../circuit/network.ts";
import { cofactor, dependsOn } from "../../circuit/truth-table.ts";
import { type DesignSpace, type LevelChoice, type Wiring, wiringOf } from "./design.ts";
import { TUNING } from "./tuning.ts";

/** Which of some wires are constant, as bits: those that are 0, and above them those that are 1. */
type Constants = number;
const ONES_SHIFT = 16;

/** An approximation under certain constant inputs. */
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

/**
 * Predicts a design's area after synthesis without running it: constants flow on through later parts, and logic that
 * nothing reads any more is free, in earlier parts too.
 */
export class AreaEstimator {
  work = 0;
  private readonly space: DesignSpace;
  private readonly target: Target;
  private readonly wiring: Wiring;
  private readonly foldings: readonly Map<Constants, Folding>[][];
  private readonly chosen: Folding[] = [];
  /** Each wire as the only one of a set of `Constants`. */
  private readonly constants: Int32Array;
  private readonly isRead: Uint8Array;

  constructor(space: DesignSpace, target: Target) {
    this.space = space;
    this.target = target;
    this.wiring = wiringOf(space);
    this.foldings = space.approximations.map((levels) => levels.map(() => new Map()));
    this.constants = new Int32Array(this.wiring.wireCount);
    this.isRead = new Uint8Array(this.wiring.wireCount);
  }

  area(design: LevelChoice): number {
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
      const need = needOf(this.space.approximations[part][design[part]].network, chosen[part], read);
      area += need.area;
      for (let pin = 0; pin < inputs.length; pin++) isRead[inputs[pin]] |= (need.inputs >> pin) & 1;
    }
    this.work += TUNING.work.areaPerPart * design.length;
    return area;
  }

  private foldingOf(part: number, level: number, inputs: Constants): Folding {
    let folding = this.foldings[part][level].get(inputs);
    if (!folding) {
      folding = fold(this.space.approximations[part][level].network, inputs, this.target);
      this.foldings[part][level].set(inputs, folding);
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
  return (areaShareOf(gate, target.library) * (fanins + 1)) / (gate.fanins.length + 1);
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
