/** The default tuning of `datapath`. Work is in units of about a millisecond. */
export const TUNING = {
  jobs: {
    /** The most starting assignments, remembered digests, genes of measured designs, and offers that a job has. */
    most: { starts: 12, tried: 2000, measuredGenes: 8000, offers: 16 },
    /** The share of a job's work for the evolutionary search. */
    searchShare: 0.4,
    /** The work of the first job, which maps every operator. */
    unitsWork: 4000,
    /** The least work for optimising a design. A plainly mapped one would lose to the baseline. */
    leastMappingWork: 3000,
    /** The method stops after this many jobs in a row with nothing new to try. */
    patience: 3,
  },

  operators: {
    /** The numbers of approximate low bits in the generated operators. */
    lowBits: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 20, 24],
    /** The carry look-back lengths of the generated adders. */
    lookBacks: [12, 8, 6, 4],
  },

  search: {
    /** The sample on which operators are characterised. */
    vectors: 4096,
    /** The search goes up to this multiple of the limit, since the estimate may be too high. Simulation decides. */
    overshoot: 2,
    /** Measured: the work of estimating a node, characterising an operator, and meeting an assignment again. */
    work: { perNode: 0.006, perCharacterisation: 0.8, perRepeat: 0.01 },
    /** The new and the earlier candidates that are simulated bit-true, and the vectors for each. */
    simulated: { candidates: 48, earlier: 24, vectors: 2 ** 15 },
  },

  powerModel: {
    /** The regularisation weight of the ridge regression. */
    ridge: 2,
    /** The passes of coordinate descent. */
    passes: 20,
  },
};
