/** The default tuning of `knapsack`. Work is in units of about a millisecond. */
export const TUNING = {
  /** Smaller netlists get enough visits from `anneal`, which spends error more finely. */
  leastGates: 1000,
  leastGatesInShortStudies: 2500,
  /** Its few jobs go ahead of the others'. */
  share: 30,
  /** The share of the graph that the whole error budget must save. It falls by `factor` from round to round, and
   * starts `again` after resynthesis. */
  price: { first: 4, factor: 0.4, last: 0.05, again: 0.6 },
  /** The share of the budget that it may use. The rest is left to finer moves. */
  ceiling: 0.9,
  /** Moves of up to this share of the budget are tried even when it is used up, since most of them cost nothing. */
  leastRoom: 0.02,
  /**
   * The rounds at each price. One distrusts masking, by the weight `caution`. One takes a flip to go along a single
   * path, which errs on the low side but keeps the order of the columns in an array.
   */
  rounds: [
    { caution: 0.02, alongOnePath: false },
    { caution: 0, alongOnePath: false },
    { caution: 0, alongOnePath: true },
  ],
  /** A round chooses moves whose errors add up to this many times the room. */
  overfill: 2,
  /** A block of moves may cost this many times the error that its gain pays for. */
  tolerance: 1.5,
  /** How often a value counts that the sample never showed. Low, because such events are mostly the same few. */
  unseenCount: 0.02,
  /** A round's checks, and the most blocks that it would halve its moves into. */
  checksPerRound: 20,
  maxBlocks: 128,
  /** A check stops after one page at this much over its ceiling, in budgets; after more pages, at less. */
  clearlyOver: 0.6,
  maxGainSteps: 2000,
  /** The vectors of a sample that should show an error at the limit, and bounds on its size. */
  sample: { wrongVectors: 1000, least: 2 ** 14, most: 2 ** 18, numericRarity: 30 },
  /** The shares of a job's work for cutting, and for resynthesis. */
  cuttingShare: 0.5,
  mappingShare: { usual: 0.7, most: 1.5 },
  /** A cut is worth mapping once it has removed this share of the graph, and worth another try at `large`. */
  gain: { least: 0.02, large: 0.06 },
  /** It stops once another method has a point of this share of its latest's area. */
  passedAt: 0.8,
  /** A job's offers, and the most error of each as a share of the one before. */
  maxOffers: 3,
  nextOffer: { afterFailure: 0.9, forFront: 0.3 },
  /**
   * Bands are tried on words of `leastBits`, at `starts` places, frozen at their values on so many `vectors`. A gate
   * that is read more than `reach` columns above its own is not part of a column.
   */
  bands: { leastBits: 8, starts: 8, vectors: 8, reach: 8 },
  /** Measured: for each gate, and for each gate or port on a page of vectors. */
  work: {
    compileNetwork: 1.5e-3,
    compileGraph: 1.5e-4,
    page: 2.5e-5,
    port: 1.5e-4,
    pricing: 2e-3,
    backwardPage: 4e-4,
    gainStep: 4e-5,
  },
};
