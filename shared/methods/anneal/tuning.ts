/** The default tuning of `anneal`. Work is in units of about a millisecond. */
export const TUNING = {
  planner: {
    /** The starting temperature, in units of half the smallest two-input cell, or of a LUT. */
    temperatures: { cells: 1.1, lut: 0.06 },
    /**
     * Standard deviations of the logarithms, from job to job. A first error target above the limit often leads to a
     * better local optimum.
     */
    variation: { temperature: 0.25, firstTarget: 0.2 },
    /** The share of a netlist's cost that the whole error budget is worth when a chain starts. */
    firstErrorPenaltyWeight: 0.3,
    /** With the goal `front`, the share of jobs that work at the limit itself. */
    shareAtLimit: 0.1,
    /** The work of a job that improves the power or delay of the exact circuit, as a share of the usual. */
    exactWork: 0.5,
    /** The work of a job below the limit: a share of the usual, but at least `least` plus `perGate` for each gate. */
    belowLimitWork: { share: 0.12, least: 500, perGate: 1.5 },
    /** The work of a short job of a chain, the widest pool that gets them, and about the time of long ones beside theirs. */
    shortJobs: { least: 3500, perGate: 6, mostSlots: 16, longToShort: 0.3 },
    /** With fewer visits per gate a job has not converged, so chains are continued instead of restarted. */
    settlingVisits: 15,
    /** New chains start until this share of the budget is spent. */
    lastRestart: 0.4,
    /** It remembers at least this many of the netlists that chains have held. */
    heldNetlists: 20_000,
  },

  population: {
    /** A chain accepts a result this much worse than its best, so that it can leave a local optimum. */
    tolerance: 0.01,
    /** Each job without an improvement adds this share to a chain's cost when chains are chosen. */
    stallPenalty: 0.003,
    /** At the start, a chain that costs this share more than the best is chosen e times less often. */
    firstSpread: 0.02,
    /** The weight of the latest job in the record of resynthesis, and the least share of its chance that it keeps. */
    resynthesis: { weight: 0.25, leastYield: 0.2 },
    /** Beyond this many chains, the worst is dropped. */
    maxChains: 200,
  },

  crossover: {
    /** In a wide pool, a job first takes parts from at most so many of the latest results. */
    donors: 6,
    latestResults: 200,
    /** A child, or a point of regions, starts a chain of its own once it is this much better than all chains. */
    leastLead: 0.003,
    /** One pass each: the share of the vectors on which counterparts may differ. */
    mismatches: [0, 0.002],
    /** A signal has a counterpart only if its rarer value was seen so often, and they differ on this share of that. */
    leastSeen: 4,
    mostOfRareValue: 0.125,
    /** The share of the area that the whole error budget must save. */
    price: 0.04,
    /** On a sample, a child may use this share of its bounds, or `margin` more than its base. */
    ceiling: { sampled: 0.96, margin: 0.005 },
    /** The vectors of its sample that should show an error, and bounds on its size. */
    wrongVectors: 1200,
    vectors: { least: 2 ** 16, most: 2 ** 18 },
    /** The share of a job's work that it may take, at the start and again at the end. */
    mostWork: 0.15,
    /** Measured, for each gate of both parents. */
    workPerGate: { cut: 0.006, child: 0.001 },
  },

  /** Only on cells. On LUTs, jobs side by side mostly find the same gain, and whole ones also anneal exactly. */
  focus: {
    /** The jobs in flight: all but those `forChains`, or a share with the goal `front`. */
    width: { forChains: 2, shareOfFront: 0.25, least: 3, most: 96 },
    /** They begin once chains have so many results, or one for each job in flight. */
    chainResultsFirst: 10,
    /** The fewest gates of a netlist, the range of those of a focus, and its largest share. */
    leastGates: 100,
    gates: { fewest: 55, most: 130 },
    mostShare: 0.35,
    work: { fixed: 1500, perGate: 1 },
    /** A combination waits for the results of a share of the jobs in flight, and takes the `most` smallest. */
    batch: { shareOfWidth: 0.35, least: 2, most: 14 },
    combineWork: { fixed: 300, perGateOfResult: 0.08 },
    /** The share by which a cut discounts the gates of a focus, and charges more for the others. */
    preference: 0.02,
    /** As in `crossover`. A hot focus changes the signals after it more than a whole job does. */
    mismatches: [0, 0.02],
    /** The results that a focus job begins by taking gains from. */
    donors: 3,
    /** Of the parts that save no area, so many are tried, from this size up. */
    neutral: { mostParts: 6, leastNodes: 3 },
    /** What one part may add, in gates of mean area, and all parts, as a share of the least area so far. */
    rise: 1.2,
    tolerance: 0.008,
    /** The share of the error budget that it may use on a sample. */
    ceiling: 0.99,
    /** The bounds of the price of error, and the weight of a chain's latest penalty in it. */
    price: { least: 0.02, most: 0.5, weight: 0.15 },
    /** Offers that may fail in a row before it starts anew from the best point. */
    maxFailures: 3,
  },

  frontTargets: {
    /** Discounts the gap next to the exact circuit, because part of that saving needs no error. */
    firstGapWeight: 0.3,
    /** The weight of an octave of error without a point, and of the whole error range, as shares of the cost. */
    gapWeight: { octave: 0.005, range: 0.05 },
  },

  delayFront: {
    /** While the best point is slower than the exact circuit, the share of jobs that hold the delay at the limit. */
    shareAtLimit: 0.2,
    /** Their work, as a share of the usual. */
    workAtLimit: 0.4,
    /** The share of the other jobs that hold it, when the whole front is slower. */
    share: 0.5,
  },

  evidence: {
    /**
     * A record fades by a factor with each job of its own, and by half with so much work for each gate. Gains grow rare
     * and steady as a study ages, so that half-life is at least a share of all the way's work.
     */
    memory: { perJob: 0.96, halfLife: 0.6, shareOfAge: 0.15, othersHalfLife: 30 },
    /** Rates are shares of the cost, for a unit of work on each gate. */
    untriedRate: 0.005,
    leastRate: 1e-6,
    /** Every way counts as if it gained at least this share of the best rate. */
    leastShare: 0.03,
  },

  regions: {
    /** The fewest gates of a region, and the most jobs on one netlist. */
    leastGates: { lut: 50, cells: 60 },
    maxWidth: 96,
    /** About so many of those merge all patches, and store the result. */
    headsInFlight: 8,
    /** There is room for this many times the jobs, so that a new region need not have the borders of an old one. */
    spareWidth: 1.3,
    /** A patch's gates are ordered by a partition into so many parts. */
    layoutParts: 6,
    leastWork: { fixed: 2000, perGate: 0.2 },
    /** A region is no larger than gives each of its gates this much work. */
    leastWorkPerGate: 0.7,
    /** What applying a patch takes, and loading and storing the netlist, for each of its gates. */
    workPerGate: { patch: 0.004, job: 0.04 },
    /** An exact circuit gets this much work for each gate before any error is spent on it. */
    exactFirst: 0.7,
    /** The share of all work that goes to the exact circuit. */
    exactShare: 0.05,
    /** The weights of strategies beside 1 for exact annealing, and the least chance of `priced` while error is due. */
    priors: { windows: 0.7, priced: 1, hot: 1, recipe: { lut: 0.1, cells: 0.4 }, whileErrorIsDue: 0.25 },
    /** The share of a job's work for an ABC script. */
    recipeShare: 0.5,
    /** A pass over small windows of LUTs: their sizes, its work for each LUT, and the chance that it rebuilds them. */
    windows: { sizes: [12, 20, 40, 100], workPerGate: 0.25, overheadPerGate: 0.2, rebuildChance: 0.4 },
    /** With less than `settledWork` for each gate, windows of cells are annealed cooler. */
    exactCells: { settledWork: 8, exponent: 0.6 },
    priced: {
      wrongVectors: 600,
      steps: 20,
      stepsPerCheck: 4,
      /** A pass begins at this many times the price. */
      firstPrice: 6,
      /** A cold move must gain this much, and enough to pay for so many wrong vectors that the sample lacks. */
      leastGain: 0.3,
      unseenVectors: 0.3,
      /** A region may use this many times its share of the error that is left. */
      roomFactor: 2,
      /** The temperature of `hot`, as a share of a chain's, and the largest netlist that it is used on. */
      heat: 0.8,
      maxHotGates: { lut: 2500, cells: 20_000 },
    },
    /**
     * The share of the area that the whole error budget must save. Its logarithm moves by `rate` in a pass over the
     * netlist that is `band` off the error that is due, and all of it is due at `usedUpAt` of the study.
     */
    price: { first: 0.1, lowest: 5e-4, highest: 5, rate: 1.5, band: 0.1, usedUpAt: 0.7 },
    /** The share of the error budget that merges may use. Each certificate that fails lowers it by `factor`. */
    ceiling: { first: 0.995, factor: 0.985, lowest: 0.8 },
    /** A merge asks for only this share of the price, since its sample is not the search's. */
    mergePriceShare: 0.5,
    /** The share of a job's work for its merges' sample, bounds on that, and its weight against the earlier ones. */
    sampleShare: 0.05,
    mergeVectors: { least: 2 ** 16, most: 2 ** 20 },
    sampleWeight: 0.3,
    maxMergeTrials: 12,
    maxAliases: 4000,
    /** A netlist is offered after this many times a certificate's work, and by the last jobs of each thread. */
    workPerCertificate: 10,
    lastJobs: 2.5,
    /** Offers that may fail in a row before a branch starts anew from a point. */
    maxFailures: 2,
    /**
     * A branch gives way to a point or an opening with this share of its worth: area, plus error at up to `price`. For
     * an opening, `workFactor` times the branch's work must be left.
     */
    restart: { ofPoint: 0.997, ofOpening: 0.98, price: 0.05, workFactor: 1.5 },
    /** Netlists of fewer gates are annealed by regions only in a pool of more than `narrowPool` threads. */
    wholeOnlyBelow: 700,
    narrowPool: 3,
    /** In a wider pool than this, whole-netlist jobs lose weight against regions. */
    wholeWidth: { cells: 64, lut: 3 },
    /** With the goal `front`, the share of their jobs that may go to regions, which aim only at the limit. */
    frontShare: 0.2,
  },

  wholeJob: {
    /** The largest share of a job's work for resynthesis. */
    maxResynthesisShare: 0.5,
    /** The same in a short study, which has few jobs. */
    briefResynthesisShare: 0.15,
    /** The least share of a job's work for annealing. */
    minSearchShare: 0.3,
    /** A resynthesised netlist is used only if its area grew by at most this factor. */
    maxGrowth: 1.1,
    /** On LUTs, the share of the work for exact annealing, and the rounds in which it takes turns with the search. */
    exactLutShare: 0.4,
    lutRounds: { most: 6, work: { fixed: 550, perGate: 0.5 } },
    /** The most results that a job tries to certify. */
    maxOffers: 3,
  },

  /** Jobs on a whole netlist of more than `splitAbove` cells. */
  largeWhole: {
    /** Factors of the options `splitAbove` and `resynthesis`. */
    mostGates: 4,
    resynthesis: 2.5,
    /** A netlist with this share of the gates that it had at its last resynthesis is due another. */
    shrinkage: 0.8,
    work: { fixed: 3000, perGate: 1.2 },
    maxGrowth: 1.02,
  },

  /** The opening job, and jobs with a deadline. */
  brief: {
    /** The least work of a search, however late it is. */
    work: { least: 15, perGate: 0.1 },
    /** How much longer than counted that takes on a new thread. */
    coldSlowdown: 7,
    /** What a job leaves, beyond half its certificate's work, for setting that up and for costing the point. */
    reserve: 100,
    /** The share of that least work which the opening gets, since a user is waiting for it. */
    openingShare: 0.5,
    /** With a costlier certificate there is no opening job. */
    maxCertificationWork: 1000,
  },

  phases: {
    /** The hot phase explores on a small sample. `share` is of the work, and `wrongVectors` sets the sample's size. */
    hot: {
      share: 0.7,
      rounds: 5,
      controlSteps: 20,
      target: 0.96,
      wrongVectors: 300,
      headroom: 1.35,
    },
    /**
     * A short, cool run measures the visits per gate. Below `visits` the temperature is lowered, as the search could
     * not recover from it. Above, it is raised until whole structures melt.
     */
    probe: {
      share: 0.03,
      temperature: 0.1,
      visits: 120,
      exponents: { below: 0.6, above: 0.4 },
      mostHeat: { cells: 1.8, lut: 1 },
    },
    /** The cold phase converges on a large sample, and checks its results on new vectors. */
    cold: { rounds: 4, controlSteps: 10, wrongVectors: 2000, noise: 0.05 },
    /** At the start and end of the cold phase, as shares of the first temperature. */
    temperatures: { handover: 0.22, last: 0.06 },
    /** Further cold rounds after a rollback, or while no result has passed its check. */
    extraRounds: 2,
    /** The share of the work for one check. */
    checkShare: 0.02,
    /** The search's own sample understates the error, so its target is adjusted until checks measure `checked`. */
    coldTargets: { first: 0.97, lowest: 0.8, checked: 0.985 },
  },

  proofs: {
    /** The sample of a search under a worst-case limit. */
    vectors: 16_384,
    /** The sample that checks its other limits. */
    checkVectors: 2 ** 20,
    /** Rounds lengthen from `first`, in units of work, up to a share of the job. */
    roundWork: { first: 10, growth: 1.6, mostShare: 0.06 },
    /** The share of the work that proofs may take. Beyond it, only equivalent moves are made. */
    share: 0.6,
    /** The most that one proof may take. */
    work: { least: 100, perGate: 0.15 },
    /** What the simulation before a proof takes. */
    screening: { least: 2, perGate: 0.003 },
    /** The work of starting a round. */
    setupWork: 4,
    /** As a share of the first temperature. */
    lastTemperature: 0.15,
  },

  penalties: {
    /** The change in a penalty's logarithm per control step. It is small, because fast adjustment oscillates. */
    controlRate: 0.2,
    /** The relative distance from the target at which the full rate applies. */
    controlBand: 0.1,
    /** The error is held at this share of its target, which leaves room for moves. */
    setPoint: 0.99,
    /** The bounds of an error penalty, as multiples of the netlist's cost. */
    range: { lowest: 1e-3, highest: 10 },
    /** The share of the cost that a path is penalised by, per share of the delay by which it is late. */
    latenessWeight: 0.1,
    /** When delay is minimised or over its limit: paths within `share` of the longest count as late, at this weight. */
    minimisingDelay: { share: 0.1, weight: 1 },
  },

  schedule: {
    /** New vectors are drawn after searching for this many times the work of drawing them. */
    searchPerDraw: 8,
    /** The largest share of a stage that set-up work may use up. */
    maxOverhead: 0.6,
    /** The weight of cost when delay is minimised: it only breaks ties. */
    costAsTieBreak: 1e-7,
  },

  sample: {
    /** The least size of a random sample, where memory allows. */
    minVectors: 8192,
    /** The largest size of a random sample. */
    maxVectors: 2 ** 20,
    /** The most vectors of an exhaustive simulation. */
    maxCompleteVectors: 2 ** 18,
    /** The memory for all signals' simulation values. Trial moves may need as much again. */
    maxRowBytes: 2 ** 26,
    /** The root mean square error that is typical under a worst-case limit, as a share of it. */
    softRmsShare: 0.3,
    /**
     * The error of one flip, in error budgets, above which a signal must keep its function. `ofSoft` is about four
     * times the worst-case limit.
     */
    maxImpact: { ofMean: 1000, ofSoft: 200 },
    /** Under a numeric metric, one vector in this many is assumed to show an error. */
    numericRarity: 50,
  },

  screening: {
    /** The chance of halving a gate's screening sample after a visit on which it predicted well. */
    decay: 0.15,
    /** Visits that share their screening vectors, which keeps those in cache. */
    visitsPerSample: 64,
    /** The bytes of each row that a trial move simulates between two chances to give up. */
    trialPassBytes: 512,
    /** The bytes of each row from which switching activity is estimated. */
    activityBytes: 1024,
  },

  divisors: {
    /** The most divisors of one resubstitution. */
    max: 96,
    /** The share of them from around the root. The rest are drawn from the whole netlist. */
    nearShare: 0.7,
    /** The most fanouts followed from one signal, so that a high-fanout net does not fill the list. */
    maxFanoutsFollowed: 8,
    /** The most divisors inside the MFFC, so that a large one does not crowd out the others. */
    maxInMffc: 32,
    /** The most gates in the window that proves a replacement equivalent. */
    maxWindowGates: 48,
    /** Such a window takes in so many levels of the fanout, for their don't-cares, while those are few. */
    fanoutWindow: { levels: 3, maxGates: 10 },
  },

  resubstitution: {
    /** The random bases (sets of divisors to complete with one more) tried in a visit. */
    bases: 8,
    /** The chance of growing one further base greedily. */
    greedyChance: 0.5,
    /** The divisors that are matched for each base. */
    shortlist: { cells: 6, luts: 2 },
    /** The candidates whose error is evaluated on all screening vectors. */
    evaluated: { cells: 8, luts: 4 },
    /** A base's random member is one of this many nearest divisors. */
    nearBaseDivisors: 24,
    /** Noise added to scores, so that a visit does not always take the same one of several nearly equal moves. */
    jitter: { cells: 0.8, luts: 0.02 },
    /** Above this temperature the noise grows with its square, or the best of many candidates would hide the heat. */
    meltsAbove: 1.1,
    /** The approximate saving when a cell's pin becomes constant: the pin, and now and then the cell and more. */
    pinCost: 1.5,
    /** The bytes of each row from which a LUT's undecided minterms are filled in. */
    fitBytes: 2048,
    /** The most structures of equal cost kept for one function. */
    maxStructures: 6,
  },

  adders: {
    /** The chance that a visit first tries to build a sum and carry anew: at an adder cell, and at any other gate. */
    chance: { cell: 0.5, gate: 0.15 },
    /** The most that replacing one output of a cell may cost. Gates seldom find their way back into a cell. */
    maxBreakCost: 5,
    /** The ways of connecting a cell that one move compares. */
    bindings: 2,
    /** The approximate share of a cell's cost that is saved when it loses a pin. */
    pinShare: 0.35,
    /** How far a cut grows from its root, and the most gates and fanouts of a signal that its cone follows. */
    cutSteps: 6,
    maxCone: 24,
    maxFanouts: 24,
  },

  timedPower: {
    /** The successive vectors on which a move's glitches are simulated. */
    steps: 256,
    /** In a larger netlist that would leave too few moves, so they are priced without glitches. */
    maxGates: 1000,
    /** An adder rewrite is simulated unless its cost without glitches is this far over what is allowed. */
    slack: 0.5,
    /** Every job times its moves where glitches are this share of the power; with fewer, at least so many do. */
    fullShare: 0.22,
    leastChance: 0.15,
  },

  rewiring: {
    /** The share of a job's work for swapping pins, when power with glitches is minimised. */
    share: 0.15,
    /** The successive vectors on which a swap is simulated, and the swaps that share them. */
    steps: 1024,
    swapsPerDraw: 40,
    /** The most times that it goes through all swaps. */
    passes: 6,
    /** In units of cost. Smaller gains are mostly noise. */
    leastGain: 0.1,
    /** The vectors on which a swap between adders must change no output, where inputs are too many to try all. */
    checkVectors: 2 ** 16,
  },

  costs: {
    /** The cost of a LUT input, in LUTs. Narrow LUTs merge more easily. */
    lutInputCost: 0.02,
    /** The weight of area when power is minimised, so that idle gates do not pile up. */
    areaShareOfPower: 0.1,
    /** The toggle rates assumed when matching (`quiet`) and for the unit of power (`usual`). */
    toggleRates: { quiet: 0.15, usual: 0.4 },
    /** The power of a LUT input per toggle. */
    lutToggleCost: 0.6,
  },

  nanoseconds: {
    /** Measured times of the steps of resubstitution. Work is counted from these, never timed. */
    resubstitution: { visit: 3000, careVector: 6, divisor: 70, scan: 7, candidate: 500, fit: 25_000 },
    /** Measured times of the steps of simulation. */
    simulation: {
      step: 14,
      stepByte: 0.045,
      tfoGate: 5,
      rateByte: 0.04,
      blockBit: 0.9,
      block: 12,
      divisorBit: 0.3,
      likelihood: 90,
      window: 25_000,
      fanoutWindow: 50_000,
    },
    /** Proposing an adder rewrite. */
    rewrite: 12_000,
    /** Rating a netlist by timed simulation: each gate, and each toggle at a pin of a gate that has changed. */
    timedPower: { gate: 2500, event: 25, check: 10_000 },
    /** Copying a gate out of the mutable netlist. */
    copyGate: 100,
    /** Each further `gates` add a step's own time again, up to a factor of `most`, as rows outgrow the caches. */
    cacheSlowdown: { gates: 2500, most: 5 },
  },
};
