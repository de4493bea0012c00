/** The default tuning of `prune`. Work is in units of about a millisecond. */
export const TUNING = {
  /** In a short study it leaves to `anneal` the netlists that this can finish: unless a worst case needs proofs. */
  annealedGates: { most: 2500, perWork: 5, wceInputs: 18 },
  /** With this much work left, the several points of one job are worth it for a front. */
  leastFrontWork: 4000,

  /**
   * The shares of the limit at which points are made. Part of the limit is left to methods that spend it more finely.
   */
  errorTargets: { front: [0.02, 0.15, 0.5], bound: [0.1, 0.5], last: [0.75, 0.93] },
  /** Ranking by significance is too slow above this size, and then runs only on request. */
  maxGatesOneAtATime: 3000,
  /** The sample that checks a set of tie-offs. */
  checkVectors: 32_768,
  /** The tie-offs that a round may skip because each alone exceeds the error target. */
  maxSkipped: 6,
  /** A result is checked on a sample `factor` times as large, and undone if it errs `tolerance` times its target. */
  recheck: { factor: 8, tolerance: 1.5 },
  /** Above this many gates, inputs and outputs are tied off before any gate. */
  portsFirstAbove: 500,
  /** The most rankings for one error target. */
  maxRoundsPerTarget: 4,
  /** Another round follows only if the last removed this share of the gates. */
  minRoundGain: 0.03,
  /**
   * A guard is added to circuits of more gates than `above`. It is tried on `operands` operands, and may use `share` of
   * the error.
   */
  guard: { above: 1500, operands: 3, share: 0.6 },
  /** The probability given to a value that simulation never showed. */
  unseenProbability: 1 / 16_384,
  /**
   * Under `mred` a signal's value at all-zero inputs is preferred by this factor: the other turns small results into
   * large.
   */
  zeroInputPreference: 8,
};
