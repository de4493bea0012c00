/** The time that a study has spent. It is advanced by each round of its coordinator, so a stall costs it none. */
export class StudyClock {
  seconds: number;
  private rate: number;
  private lastMs = performance.now();
  private readonly longestRoundMs: number;

  /** A round that takes over `longestRoundMs` was waiting for a server, and counts only as that long. */
  constructor(seconds: number, rate: number, longestRoundMs: number) {
    this.seconds = seconds;
    this.rate = rate;
    this.longestRoundMs = longestRoundMs;
  }

  /** Counts the time since the last call, and goes on at `rate`. */
  advance(rate = this.rate): number {
    const now = performance.now();
    this.seconds += (this.rate * Math.min(now - this.lastMs, this.longestRoundMs)) / 1000;
    this.lastMs = now;
    this.rate = rate;
    return this.seconds;
  }

  /** Without counting the round that failed. */
  stop(): void {
    this.rate = 0;
  }
}
