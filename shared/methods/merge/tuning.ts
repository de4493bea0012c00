/** The default tuning of `merge`. Work is in units of about a millisecond. */
export const TUNING = {
  /** The most variant sets merged for one netlist. The newest are taken. */
  maxSets: 32,
  /** A running study looks only at this many sets, so that planning does not slow down overnight. */
  newestSets: 256,
  /** The share of a job's work for choosing variants. */
  searchShare: 0.35,
  /** The share for remapping. Checks and certificates take the rest. */
  remapShare: 0.2,
  /** Measured, for each simulation step: the work of stitching and compiling a netlist, and of running one page. */
  stepWork: { compile: 1.5e-3, page: 4e-5 },
  /** The largest sample, in pages of vectors. */
  maxPages: 16,
  /** The combinations that are tried however little work there is. */
  minTrials: 30,
  /** The sample grows only while the work still allows this many combinations. */
  wantedTrials: 200,
};
