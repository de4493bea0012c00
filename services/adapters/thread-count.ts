import { availableParallelism } from "node:os";
import { InputError } from "../../shared/base/input-error.ts";

/** Each thread takes memory, so a slip of the finger must not start thousands. */
export const MOST_THREADS = 32;

/** By default, one for each core. */
export function threadCount(asked: number | undefined): number {
  const cores = availableParallelism();
  const threads = asked ?? cores;
  const most = Math.max(MOST_THREADS, 2 * cores);
  if (threads > most) throw new InputError(`${threads} threads are too many for ${cores} cores; give at most ${most}`);
  return threads;
}
