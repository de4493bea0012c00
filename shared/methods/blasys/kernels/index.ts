import { execute, STEP_BYTES } from "../../../simulation/kernels/operations";

function rowAt(field: usize): usize {
  return load<u32>(load<u32>(field));
}

/** Runs steps that name each row by the address of a pointer to it, so that rows can be swapped without copying. */
export function runThroughPointers(steps: usize, count: i32, bytes: usize): void {
  for (const end = steps + count * STEP_BYTES; steps < end; steps += STEP_BYTES) {
    execute(load<i32>(steps), rowAt(steps + 4), rowAt(steps + 8), rowAt(steps + 12), rowAt(steps + 16), bytes);
  }
}

export function rowsDiffer(first: usize, second: usize, bytes: usize): bool {
  for (let at: usize = 0; at < bytes; at += 16) {
    if (v128.any_true(v128.xor(v128.load(first + at), v128.load(second + at)))) return true;
  }
  return false;
}
