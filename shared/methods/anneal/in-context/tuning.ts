/** The default tuning of `in-context`. Work is in units of about a millisecond. */
export const TUNING = {
  planner: {
    /** The starting temperature, in units of half the smallest two-input cell, or of a LUT. */
    temperatures: { cells: 1.1, lut: 0.06 },
    /** Standard deviations of the logarithms, from job to job. */
    variation: { temperature: 0.25, biasWeight: 0.5 },
    /** With the goal `front`, the share of jobs that work at the limit, and the work of the others. */
    shareAtLimit: 0.45,
    belowLimitWork: { share: 0.25, least: 600 },
    /** Jobs at the limit start afresh with this chance at first, and never after `lastRestart` of the budget. */
    restartChance: 0.6,
    lastRestart: 0.5,
    resynthesisChance: 0.5,
    /** The chance that a job ties low bits to 0 first, and the range of the share of the error that this may take. */
    truncation: { chance: 0.6, least: 0.2, most: 1.5 },
  },

  job: {
    /** Shares of a job's work: for mapping the cores, for mapping the result, and the least for the search. */
    mappingShare: 0.2,
    finishingShare: 0.15,
    minSearchShare: 0.55,
    /** The rest of a search measures the true error, and collects vectors. */
    annealingShare: 0.8,
    /** A resynthesised core is used only if its area grew by at most this factor. */
    maxGrowth: 1.1,
    maxOffers: 3,
  },

  search: {
    /** The true error is measured after each round, and the penalty is adjusted at each of its steps. */
    hot: { share: 0.68, rounds: 6, steps: 14, vectors: 2 ** 14, headroom: 1.08 },
    cold: { share: 0.32, rounds: 4, steps: 8, vectors: 2 ** 16, headroom: 1 },
    /** Further cold rounds while the last one is over the limit. */
    extraRounds: 3,
    /** At the start and end of the cold phase, as shares of the first temperature. */
    temperatures: { handover: 0.22, last: 0.06 },
    /** With less work than this for each gate the temperature is lowered, as the search could not recover from it. */
    settling: { workPerGate: 3, exponent: 0.6 },
    /** The error target of the first round, and of the cold ones, as shares of the job's. */
    targets: { first: 0.4, cold: 0.975 },
    /** A round that ends this far over the job's target is undone. */
    rollbackAbove: 1.6,
    /** By how much more the error is then expected to exceed its model: at least, and at most. */
    caution: { least: 1.2, most: 2 },
    /** The share of the work for one measurement of the true error. */
    checkShare: 0.012,
    /** Where bias adds up, the sample grows so that it can resolve it, by at most this factor. */
    maxSampleGrowth: 8,
  },

  penalties: {
    /** The share of the cost that the whole error budget is worth: at first, and its bounds. */
    weight: { first: 0.25, lowest: 2e-3, highest: 10 },
    /** The change in its logarithm per step, which applies in full at this relative distance from the target. */
    controlRate: 0.1,
    controlBand: 0.1,
    /** The error is held at this share of its target, which leaves room for moves. */
    setPoint: 0.98,
    /** What a unit of bias costs beside a unit of other error. */
    biasWeight: 0.5,
    /** A word's bias is priced where it is tolerated less than this share of its noise, or other words add to it. */
    biasBelow: 0.6,
    /** Where no sample bounds the error, a signal keeps its function if a flip costs this many budgets. */
    maxImpact: 1000,
  },

  vectors: {
    /** The pool that samples are drawn from is this many times their size, in at most so many bytes. */
    poolFactor: 4,
    maxPoolBytes: 2 ** 26,
    /** The most cycles that are taken from a trace. */
    maxRecorded: 2 ** 16,
    /** The share of extreme inputs, where rare errors would refuse a result. */
    directedShare: 1 / 32,
    /**
     * The share from the exact design. Without it a move could rely on an operand bit that another move has made
     * constant, and a third would revive that bit.
     */
    exactShare: 1 / 32,
  },
};
