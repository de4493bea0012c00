import { InputError } from "../base/input-error.ts";
import { writeCModel } from "./c-model.ts";
import { type Model, type TableFormat, unsupportedModelReason } from "./kinds.ts";
import type { ModelledCircuit } from "./modelled-circuit.ts";
import { unsupportedTableReason, writeProductTable } from "./product-table.ts";
import { writeTestbench } from "./testbench.ts";
import { writeValueTable } from "./value-table.ts";

const WRITERS = { testbench: writeTestbench, cModel: writeCModel, lookupTable: writeValueTable };

/** Refuses a model that the circuit cannot have. */
export function checkModel(
  model: Model,
  circuit: Pick<ModelledCircuit, "shell" | "words" | "exact">,
  format: TableFormat = "csv",
): void {
  const counts = { inputCount: circuit.exact.inputCount, registerCount: circuit.shell.registers.length };
  const objection =
    unsupportedModelReason(model, counts) ??
    (model === "lookupTable" && format !== "csv" ? unsupportedTableReason(format, circuit) : undefined);
  if (objection) throw new InputError(objection);
}

export function writeModel(model: Model, modelled: ModelledCircuit, format: TableFormat = "csv"): string | Uint8Array {
  checkModel(model, modelled, format);
  return model === "lookupTable" && format !== "csv" ? writeProductTable(format, modelled) : WRITERS[model](modelled);
}
