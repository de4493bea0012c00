import { InputError } from "../base/input-error.ts";
import { writeCModel } from "./c-model.ts";
import { type Model, objectionTo } from "./kinds.ts";
import type { Subject } from "./subject.ts";
import { writeTestbench } from "./testbench.ts";
import { writeValueTable } from "./value-table.ts";

const WRITERS = { testbench: writeTestbench, cModel: writeCModel, lookupTable: writeValueTable };

export function writeModel(model: Model, subject: Subject): string {
  const { network, shell } = subject;
  const objection = objectionTo(model, { inputCount: network.inputCount, registerCount: shell.registers.length });
  if (objection) throw new InputError(objection);
  return WRITERS[model](subject);
}
