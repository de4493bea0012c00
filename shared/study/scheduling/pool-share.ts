/** What a study may have of the workers. */
export interface PoolShare {
  /** How many of its jobs may be unfinished. */
  readonly slots: number;
  /** How fast its budget of time runs down, 0 to 1: a study pays only for time in which it has a thread. */
  readonly clockRate: number;
}

export interface Pool {
  readonly threads: number;
  /** The running studies, this one among them. */
  readonly studies: number;
  /** The unfinished jobs of the other studies. */
  readonly heldByOthers: number;
  /** Whether one of its jobs has come back since it was started or resumed. */
  readonly hasStarted: boolean;
  /** Jobs to keep waiting in the queue, as a part of the threads. An autoscaler reads them as demand. */
  readonly backlog: number;
}

/**
 * Every study may have an equal part of the threads, however long its jobs are, and besides whatever the others leave
 * idle. Each has a slot even with no workers at all, so that its waiting job can call one up.
 */
export function shareOfPool({ threads, studies, heldByOthers, hasStarted, backlog }: Pool): PoolShare {
  const slots = Math.ceil(threads * (1 + backlog));
  // A short study must not spend its whole time behind the long jobs of others.
  const isQueuing = !hasStarted && heldByOthers >= threads;
  return {
    slots: Math.max(1, Math.ceil(slots / studies), slots - heldByOthers),
    clockRate: isQueuing ? 0 : Math.min(1, threads / studies),
  };
}
