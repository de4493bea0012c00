import { execute, STEP_BYTES } from "./operations";

export { fillFromTable, fillRandom } from "./random";

/** Runs steps whose rows are given by address. */
export function runSteps(steps: usize, count: i32, bytes: usize): void {
  for (const end = steps + count * STEP_BYTES; steps < end; steps += STEP_BYTES) {
    execute(
      load<i32>(steps),
      load<u32>(steps, 4),
      load<u32>(steps, 8),
      load<u32>(steps, 12),
      load<u32>(steps, 16),
      bytes,
    );
  }
}
