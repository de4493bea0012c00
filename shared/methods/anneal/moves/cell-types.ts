import { sumOf } from "../../../base/numbers.ts";
import type { Cell, CellLibrary, MultiOutputCell } from "../../../circuit/cell-library.ts";
import { programFor } from "../../../simulation/gate-program.ts";
import { TUNING } from "../tuning.ts";
import { cellPower } from "./cell-power.ts";
import type { GateType, Match } from "./gate-types.ts";

/** Turns a library's cells into gate types, with their costs in the search's units. */
export class CellTypes {
  readonly powerUnit: number;
  private readonly areaUnit: number;
  private readonly library: CellLibrary;
  private readonly ofPower: boolean;

  constructor(library: CellLibrary, ofPower: boolean) {
    this.library = library;
    this.ofPower = ofPower;
    const unitOf = (term: (cell: Cell) => number) => {
      const figures = library.cells.filter((cell) => cell.inputs.length >= 2).map(term);
      return Math.min(...figures.filter((figure) => figure > 0)) / 2;
    };
    this.areaUnit = unitOf((cell) => cell.area);
    this.powerUnit = unitOf((cell) => {
      const { idle, perToggle, perOutputToggle } = cellPower(cell, library);
      return idle + TUNING.costs.toggleRates.usual * (sumOf(perToggle) + perOutputToggle);
    });
  }

  /** One output, bearing a share of its cell. */
  shareOf(cell: Cell, share = 1): GateType {
    const { idle, perToggle, perInputToggle, perOutputToggle } = cellPower(cell, this.library, share);
    const objective = (share * cell.area) / this.areaUnit;
    const idleCost = idle / this.powerUnit + TUNING.costs.areaShareOfPower * objective;
    const toggleCosts = perToggle.map((power) => power / this.powerUnit);
    const outputToggleCost = perOutputToggle / this.powerUnit;
    return {
      table: cell.table,
      cell: cell.name,
      cost: this.ofPower
        ? idleCost + TUNING.costs.toggleRates.quiet * (sumOf(toggleCosts) + outputToggleCost)
        : objective,
      objective,
      idleCost,
      toggleCosts,
      inputToggleCosts: perInputToggle.map((power) => power / this.powerUnit),
      outputToggleCost,
      delays: cell.inputs.map((pin) => pin.delay),
      program: programFor(cell.table, cell.inputs.length),
    };
  }

  /** The search follows the siblings of two-output cells only. With more, each always bears an even share. */
  outputsOf({ outputs }: MultiOutputCell, matchFor: (table: number, leaves: number) => Match | undefined): GateType[] {
    const shares = outputs.map((output) => this.shareOf(output, 1 / outputs.length));
    if (shares.length > 2) return shares;
    const [first, second] = shares;
    const whole = {
      cost: first.cost + second.cost,
      objective: first.objective + second.objective,
      idleCost: first.idleCost + second.idleCost,
      toggleCosts: first.toggleCosts.map((cost, pin) => cost + second.toggleCosts[pin]),
      inputToggleCosts: first.inputToggleCosts.map((cost, pin) => cost + second.inputToggleCosts[pin]),
      outputToggleCost: first.outputToggleCost + second.outputToggleCost,
    };
    return shares.map((share) => {
      const asGates = matchFor(Number(BigInt.asUintN(16, share.table)), share.delays.length)?.cost ?? whole.cost;
      const growth = Math.min(asGates, whole.cost) / (share.cost || 1) - 1;
      const type: GateType = { ...share, ...whole, paired: { ...share, unpaired: { type: () => type, growth } } };
      return type;
    });
  }
}
