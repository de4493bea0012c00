/** The default tuning of the exact annealer for LUTs. */
export const TUNING = {
  /** The temperature falls in so many steps, and after each the network is kept if it is the smallest yet. */
  steps: 100,
  /** These three are in LUTs. Inputs cost something, because a LUT with spare ones can take in its neighbours. */
  temperatures: { first: 0.12, last: 0.025 },
  pinCost: 0.2,
  /** What the second reader of a LUT costs. The third costs half of that, the fourth a third. */
  fanoutCost: 0.2,
  /** The kinds of visit, in the order that they are drawn. The rest are resubstitutions. */
  chances: { elimination: 0.6, redecomposition: 0.35 },
};
