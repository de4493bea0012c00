/** How strongly defects cluster, in the negative binomial model. */
const CLUSTERING = 4;

export const DEFAULT_EXACT_YIELD = 0.7;

/** The share of working chips, when the expected number of defects is in proportion to the literals. */
export function estimateYield(literals: number, exactLiterals: number, exactYield = DEFAULT_EXACT_YIELD): number {
  if (exactLiterals === 0) return exactYield;
  const exactDefects = CLUSTERING * (exactYield ** (-1 / CLUSTERING) - 1);
  return (1 + (exactDefects * literals) / exactLiterals / CLUSTERING) ** -CLUSTERING;
}
