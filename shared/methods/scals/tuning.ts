/** The default tuning of `scals`, besides the options that a user can set. Work is in units of about a millisecond. */
export const TUNING = {
  planner: {
    /** The most points of the front that a job compares its designs with. */
    maxFrontPoints: 50,
    /** For a front: the share of jobs that improve one of its points, and how much more of the limit they may use. */
    frontJobs: { chance: 0.4, reach: 0.15 },
    /** A chain switches to a point of similar or lower error that is cheaper by this share. */
    minLead: 0.01,
  },

  job: {
    /** Shares of a job's work: for all trials, for one trial, and for one test. The rest is for certificates. */
    shares: { search: 0.8, trial: 0.2, test: 0.02 },
    /** The search stays this many of the test's margins below the limit, but uses at least this share of it. */
    headroom: { margins: 1.5, leastShare: 0.3 },
    /** Factors on the share of approximate moves drawn, after a failed trial and after a passed one. */
    drawShare: { fall: 0.25, recovery: 2 },
    /** The most designs that a job tries to certify. */
    maxOffers: 3,
    /** The sample for the error of a stored variant. */
    variantVectors: 2 ** 15,
  },

  trial: {
    /** The sample should have about this many wrong vectors at the limit. */
    wrongVectors: 500,
    /** The bounds on the sample's size. */
    vectors: { least: 2 ** 14, most: 2 ** 17 },
    /** The memory for all signals' simulation values. */
    maxSampleBytes: 2 ** 26,
    /** The wrong vectors that a move is assumed to have beyond those in the sample. */
    unseenVectors: 0.25,
    /**
     * After a batch on the whole netlist, `beta` falls by `easing` if it used no error budget, and holds at
     * `steadyUse`. Above `fullUse` it rises by `tightening`.
     */
    betaControl: { easing: 2, tightening: 1.15, steadyUse: 0.15, fullUse: 0.93, mostGates: 1000 },
    /** Sub-netlists are cut from a window of up to this many times the wanted gates. */
    windowFactor: 3,
    /** A move is rejected after one page if it adds `factor` times its allowed error, plus `slack`. */
    screen: { factor: 2, slack: 0.01 },
    /** The cost of a pin, in LUTs. Of two designs of equal area, the one with fewer pins is nearer to losing a LUT. */
    pinCost: 0.08,
  },

  test: {
    /** The bounds on the size of the test's sample. */
    vectors: { least: 2 ** 16, most: 2 ** 20 },
    /** A proof may take this many times the work of a sample. */
    proofFactor: 4,
  },

  work: {
    /** Measured: splitting the netlist or building its graph, per gate. */
    perGate: 0.02,
    /** Making and mapping a move; timing the netlist, per gate. */
    approximate: { move: 0.02, timing: 1e-3 },
    /** A call of ABC; a move, per simulation step; timing, per gate. */
    exact: { call: 100, move: 0.08, timing: 1.5e-3 },
    /** Writing a step; running it on a page; comparing an output on a page. */
    simulation: { write: 8e-5, run: 4e-5, output: 2e-4 },
  },
};
