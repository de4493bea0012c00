/** The functions of kernels/index.ts, which documents them. Addresses, offsets and sizes are in bytes. */
export interface AnnealKernels {
  placeRows(records: number, rows: number, stride: number, changed: number): void;
  placeScratch(slots: number, scratch: number, stride: number): void;
  placeJournal(journal: number, shadows: number): void;
  simulateGate(signal: number, offset: number, bytes: number): number;
  propagate(
    root: number,
    substitute: number,
    transitiveFanout: number,
    tfoSize: number,
    offset: number,
    bytes: number,
  ): number;
  countOnes(signal: number, bytes: number): number;
  commit(): void;
  discard(): void;

  placeChannels(views: number, changes: number, planes: number, floats: number): void;
  channelChange(channel: number, offset: number, bytes: number, penalty: number, afresh: boolean): number;
  squaredChange(): number;

  placeWeights(weights: number, care: number): void;
  clearWeights(offset: number, bytes: number): void;
  errorCostOfChange(root: number, substitute: number): number;

  placeSample(lists: number, sideBytes: number, picks: number, groups: number): void;
  drawSample(root: number, ceiling: number, phase: number): number;
  gatherSignatures(signals: number, count: number, signatures: number): void;

  placeSearch(signatures: number, retainedCosts: number, hits: number, scratch: number): void;
  placeMatchLibrary(matchLibrary: number, ofLuts: boolean): void;
  mismatchOf(divisor: number): number;
  searchBase(base: number, size: number, count: number, start: number, budget: number, length: number): number;
  bestAddition(base: number, size: number, count: number, start: number): number;

  placeTables(scratch: number): void;
  weighMinterms(root: number, leaves: number, size: number): number;
  fitTable(root: number, leaves: number, size: number, bytes: number): bigint;
}

/** The search kernels count costs in integers, this many to a unit. */
export const COST_SCALE = 65_536;
