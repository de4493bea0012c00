import { InputError } from "../base/input-error.ts";
import { writeCModel } from "./c-model.ts";
import { type Model, unsupportedModelReason } from "./kinds.ts";
import type { ModelledCircuit } from "./modelled-circuit.ts";
import { writeTestbench } from "./testbench.ts";
import { writeValueTable } from "./value-table.ts";

const WRITERS = { testbench: writeTestbench, cModel: writeCModel, lookupTable: writeValueTable };

export function writeModel(model: Model, modelled: ModelledCircuit): string {
  const { network, shell } = modelled;
  const objection = unsupportedModelReason(model, {
    inputCount: network.inputCount,
    registerCount: shell.registers.length,
  });
  if (objection) throw new InputError(objection);
  return WRITERS[model](modelled);
}
