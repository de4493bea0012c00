/** The default tuning of the exact annealer for LUTs. */
export const TUNING = {
  /** The temperature falls in so many steps, and after each the network is kept if it is the smallest yet. */
  steps: 100,
  /** These three are in LUTs. Inputs cost something, because a LUT with spare ones can take in its neighbours. */
  temperatures: { first: 0.12, last: 0.025 },
  pinCost: 0.2,
  /** What the second reader of a LUT costs. The third costs half of that, the fourth a third. */
  fanoutCost: 0.2,
  /** The kinds of visit. Each chance is of the visits that are left: rebuilds first, and resubstitutions last. */
  chances: { elimination: 0.6, redecomposition: 0.35, rebuild: 0.25 },
  /** Rebuilds take long, and begin once so many visits to each LUT have gained less than this share. */
  settling: { visits: 6, gain: 0.002 },
};
