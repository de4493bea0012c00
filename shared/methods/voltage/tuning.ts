/** The default tuning of the voltage sweep. Work is in units of about a millisecond. */
export const TUNING = {
  /** The sample for the curve of error against voltage. Points are certified separately, on other vectors. */
  curveVectors: 2 ** 17,
  /** The curve ends at this multiple of the study's limit. */
  curveReach: 4,
  /** The overscaled voltages offered for each netlist. */
  overscaledPoints: 4,
  /** Every netlist is placed with the same seed, so that the exact one gives all jobs the same clock. */
  placementSeed: 1,
};
