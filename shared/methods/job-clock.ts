/** The only way in which a search may depend on time. */
export interface JobClock {
  /** By `performance.now()`, when the job should end. Most jobs have none, and count their work instead. */
  readonly deadlineMs?: number;
  /**
   * Whether the job was told to stop. One that asks is given a moment to offer what it has found, before its thread is
   * ended.
   */
  isStopped(): boolean;
}

/** A job's state in memory that its thread shares with its runner. */
const STATE = { running: 0, listening: 1, stopped: 2 };

export const newStopFlag = () => new Int32Array(new SharedArrayBuffer(4));

/** Says whether the job listens. */
export const raiseStopFlag = (flag: Int32Array) => Atomics.exchange(flag, 0, STATE.stopped) === STATE.listening;

export function jobClock(seconds: number | undefined, stopFlag: Int32Array | undefined): JobClock {
  return {
    deadlineMs: seconds === undefined ? undefined : performance.now() + 1000 * seconds,
    isStopped: () =>
      stopFlag !== undefined && Atomics.compareExchange(stopFlag, 0, STATE.running, STATE.listening) === STATE.stopped,
  };
}
