import { InputError } from "../base/input-error.ts";
import { writeCModel } from "./c-model.ts";
import { writeClockedTestbench } from "./clocked-testbench.ts";
import { type Model, type TableFormat, unsupportedModelReason } from "./kinds.ts";
import type { ModelledCircuit } from "./modelled-circuit.ts";
import { unsupportedTableReason, writeProductTable } from "./product-table.ts";
import { writeTestbench } from "./testbench.ts";
import { writeValueTable } from "./value-table.ts";

const anyTestbench = (modelled: ModelledCircuit) =>
  modelled.shell.registers.length > 0 ? writeClockedTestbench(modelled) : writeTestbench(modelled);

const WRITERS = { testbench: anyTestbench, cModel: writeCModel, lookupTable: writeValueTable };

/** Refuses a model that the circuit cannot have. */
export function checkModel(
  model: Model,
  circuit: Pick<ModelledCircuit, "shell" | "words" | "exact">,
  format: TableFormat = "csv",
): void {
  const objection =
    unsupportedModelReason(model, circuit.exact) ??
    (model === "lookupTable" && format !== "csv" ? unsupportedTableReason(format, circuit) : undefined);
  if (objection) throw new InputError(objection);
}

export function writeModel(model: Model, modelled: ModelledCircuit, format: TableFormat = "csv"): string | Uint8Array {
  checkModel(model, modelled, format);
  return model === "lookupTable" && format !== "csv" ? writeProductTable(format, modelled) : WRITERS[model](modelled);
}
