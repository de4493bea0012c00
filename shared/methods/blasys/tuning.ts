/** The default tuning of `blasys`. Work is in units of about a millisecond. */
export const TUNING = {
  planner: {
    /** Splits are cheap, so a large pool would otherwise open thousands of passes, and each slows planning. */
    maxOpenPasses: 256,
    /** The limits on a part's inputs and outputs that later passes draw from. Small parts give finer moves. */
    variedWires: [6, 6, 6, 6, 7, 7, 8, 10],
    /** The share of later passes that start from the exact circuit again, and not from a point of the front. */
    restartChance: 0.3,
    /** The cache of factorised blocks is emptied at this size. */
    maxCachedBlocks: 200_000,
  },

  factorisation: {
    /** The association thresholds that ASSO tries. */
    thresholds: [1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1],
    /** A compressor that needs more multiplexers than this, for each gate of its part, is not worth mapping. */
    muxesPerGate: 3,
    /** Up to this size a compressor is also built from its truth table. */
    maxTabulatedInputs: 10,
    /** The networks that ABC maps as one, because each of its commands has a fixed cost. */
    networksPerMapping: 100,
  },

  search: {
    /** The share of a job's work for the search. The rest is for mapping and certificates. */
    share: 0.6,
    /** The largest sample, in pages of vectors. */
    maxPages: 16,
    /** Bounds parts × simulation steps × pages, so that evaluating every move once takes about 0.1 s. */
    rankingSize: 3e6,
    /** Backtracking ends after this many tries in a row without a gain. */
    patience: 100,
    /** The other parts that a backtracking step evaluates again. Most of their figures no longer change. */
    backtrackingEvaluations: 8,
    /** The work that a whole descent should take, in jobs. */
    jobsPerDescent: 2,
  },

  work: {
    /** Measured: the fixed work of a job. */
    job: 100,
    /** Factorising and mapping one block. */
    block: 10,
    /** Partitioning, per gate. */
    splitPerGate: 0.1,
    /** Estimating the area, per part. */
    areaPerPart: 1e-4,
    /** One simulation step on a page. */
    step: 4e-5,
    /** Comparing one output on a page. */
    output: 2e-4,
  },
};
