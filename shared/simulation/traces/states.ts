// Completes a trace of the data ports: clocks and resets are held idle, and states come from running the circuit.
import { InputError } from "../../base/input-error.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import { StateMachine } from "../../circuit/state-machine.ts";
import { listNames } from "../../circuit/words.ts";
import { bitAt } from "../vectors.ts";
import type { TraceInputs } from "./columns.ts";
import type { Trace } from "./trace.ts";

/** Cycles times gates. Each cycle needs the one before it, so this takes about a minute. */
const MAX_EVALUATIONS = 5e9;

export interface WholeTrace extends Trace {
  readonly rows: readonly Uint32Array[];
}

export function completeTrace(trace: Trace, circuit: Circuit, inputs: TraceInputs, file: string): WholeTrace {
  const rows = trace.rows.map((row) => row ?? new Uint32Array(Math.ceil(trace.count / 32)));
  const idleResets = [...inputs.resets].filter(([input]) => !trace.rows[input]);
  for (const [input, level] of idleResets) {
    for (let vector = 0; vector < trace.count && !level; vector++) rows[input][vector >> 5] |= 1 << vector;
  }
  const held = idleResets.map(([input, level]) => `${inputs.bits[input].name} is held at ${Number(!level)}`);
  const warnings = [...trace.warnings, ...(held.length > 0 ? [`${file} has no reset, so ${listNames(held)}`] : [])];
  const firstState = rows.length - circuit.registers.length;
  if (trace.rows.slice(firstState).every(Boolean)) return { ...trace, rows, warnings };

  const machine = new StateMachine(circuit);
  if (machine.gateCount * trace.count > MAX_EVALUATIONS) {
    const cycles = Math.floor(MAX_EVALUATIONS / machine.gateCount);
    throw new InputError(`the circuit can be run for at most ${cycles} cycles to find its states; cut the trace`, {
      file,
    });
  }
  const { values } = machine;
  if (idleResets.length > 0) {
    for (const [input, level] of inputs.resets) values[input] = Number(level);
    machine.applyResets();
    machine.clock();
  }
  for (let cycle = 0; cycle < trace.count; cycle++) {
    for (let input = 0; input < rows.length; input++) {
      if (input < firstState || trace.rows[input]) values[input] = bitAt(rows[input], cycle);
    }
    machine.applyResets();
    for (let input = firstState; input < rows.length; input++) {
      if (!trace.rows[input]) rows[input][cycle >> 5] |= values[input] << cycle;
    }
    machine.clock();
  }
  return { ...trace, rows, warnings, layout: `${trace.layout}; states from running the exact circuit` };
}
