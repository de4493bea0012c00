/** The default tuning of `families`. Work is in units of about a millisecond. */
export const TUNING = {
  /** At a limit of 0, larger netlists get this method only on request. */
  maxExactGates: 2500,

  planner: {
    /** The error targets for a front, as shares of the limit. */
    frontShares: [1, 0.5, 0.25, 0.7, 0.125, 0.35, 0.06, 0.015],
    /** With less work left it gets no turn. `anneal` soon finds one point as good on a narrow circuit. */
    leastStudyWork: { wide: 0, front: 1200, bound: 4000 },
    /** The bounds on the work of the first job. */
    firstJobWork: { least: 500, most: 3000 },
    /** The work of annealing the terms for one error target. */
    termSearchWork: 700,
    /** The method stops when this many jobs in a row, plus two per error target, have no point on the front. */
    patience: 2,
  },

  recognition: {
    /** The most terms of a recognised sum. */
    maxTerms: 20_000,
    /** Up to this many inputs, a recognised sum is checked on every vector. */
    maxExhaustiveInputs: 20,
    /** The sample that checks a wider one. */
    checkVectors: 2 ** 16,
  },

  members: {
    /** The sample on which members are compared. */
    vectors: 2 ** 16,
    /** The share of a target that a sampled error may use, leaving room for the certificate's margin. */
    sampledHeadroom: 0.98,
    /** The tries for each target, as a member may fail its certificate. */
    attempts: 3,
    /** The members that are mapped for each target. */
    perTarget: 2,
    /** The width of the variable elimination that bounds a member's worst case, as its proof will. */
    eliminationWidth: 10,
    /** The two-input gates that each ABC recipe may map per unit of the job's work. */
    gatesPerWork: { dc2: 0.5, plain: 10 },
  },

  terms: {
    /** Rough areas, where a two-input NAND has 2. */
    area: { fullAdder: 14, halfAdder: 7, and: 2.5, or: 1.5 },
    /** Terms within this many columns of the truncation column may change. */
    reach: 3,
    /** The most products that one term joins by OR. */
    maxProducts: 4,
    /** In units of `area`. */
    temperature: { first: 5, last: 0.5 },
    /**
     * The area that an error e times too large costs, and e times too small saves, per term in the truncation column.
     */
    errorPenalty: { above: 50, below: 10 },
    /** Sums up to this multiple of the target are kept, as the sample may overstate their error. */
    sampleSlack: 1.04,
    /** Measured: the vectors visited in one unit of work. */
    visitsPerWork: 300_000,
    /** The work of costing one term, in visited vectors. */
    visitsPerTerm: 40,
    /** The sample on which terms are annealed. */
    sampleVectors: 4096,
    /** The worst vectors so far, on which a change is tried first under a worst-case limit. */
    witnesses: 48,
    /** A sum whose error on those is above this multiple of the target is rejected at once. */
    rejectAbove: 1.1,
  },
};
