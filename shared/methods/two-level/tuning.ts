/** The default tuning of `two-level`. Work is in units of about a millisecond. */
export const TUNING = {
  /** The work of one annealing chain at effort 1. */
  chainWork: 600,
  /** The chains at effort 1. They end in different local optima, so several short ones beat a long one. */
  chains: 4,
  /** The error targets for a front, as shares of the limit. */
  frontShares: [1, 0.5, 0.25, 0.75, 1, 0.125],
  /** Measured: the vectors and cubes visited in one unit of work. */
  visitsPerWork: 130_000,
  /** The fixed work of a step, in visits. */
  visitsPerStep: 300,
  /** In literals. */
  temperature: { first: 1.2, last: 0.15 },
  /** The share of the work during which errors are penalised, to keep some error budget free for better moves. */
  penalisedShare: 0.85,
  /** The share of the error budget that the penalty aims to have in use. */
  penalisedFill: 0.9,
  /** The factor by which the penalty changes in a step. */
  penaltyStep: 1.003,
  /** Each move's share of the work, not of the steps: restoring one vector can add a hundred cubes. */
  moveShares: { remake: 0.45, expand: 0.35, abandon: 0.15, withdraw: 0.05 },
};
