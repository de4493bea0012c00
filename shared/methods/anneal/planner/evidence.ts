import type { Random } from "../../../base/random.ts";
import { TUNING } from "../tuning.ts";

/** What each of several ways of searching has lately gained for its work. */
export class Evidence {
  private readonly records = new Map<string, { gain: number; work: number; allWork: number }>();

  /** `gain` is a share of the cost, and `work` is for each gate of the netlist. */
  record(way: string, gain: number, work: number): void {
    const { memory } = TUNING.evidence;
    const record = this.records.get(way) ?? { gain: 0, work: 0, allWork: 0 };
    const keptWith = (halfLife: number) => 2 ** (-work / Math.max(halfLife, memory.shareOfAge * record.allWork));
    const kept = Math.min(memory.perJob, keptWith(memory.halfLife));
    this.records.set(way, {
      gain: kept * record.gain + Math.max(gain, 0),
      work: kept * record.work + work,
      allWork: record.allWork + work,
    });
    // What the others gained, they gained on a netlist that had more to give.
    for (const [other, its] of this.records) if (other !== way) its.gain *= keptWith(memory.othersHalfLife);
  }

  /** In proportion to each way's prior weight and its rate of gain. No way's chance falls to 0. */
  choose<Way extends string>(priors: readonly (readonly [Way, number])[], random: Random): Way {
    const { untriedRate, leastShare, leastRate } = TUNING.evidence;
    const rates = priors.map(([way]) => {
      const record = this.records.get(way);
      return record && record.work > 0 ? record.gain / record.work : untriedRate;
    });
    const floor = leastShare * Math.max(...rates) + leastRate;
    const weights = priors.map(([, prior], at) => prior * (rates[at] + floor));
    let mark = random.float() * weights.reduce((sum, weight) => sum + weight, 0);
    for (const [at, weight] of weights.entries()) {
      mark -= weight;
      if (mark < 0) return priors[at][0];
    }
    return priors[0][0];
  }
}
