import type { Random } from "../base/random.ts";
import type { Network } from "../circuit/network.ts";
import { simulationSteps } from "../simulation/simulator.ts";

/** What a script may depend on. */
export interface Setting {
  /** Absent for cells. */
  readonly lutSize?: number;
  /** In ABC's unit of time; 0 asks for the least delay. */
  readonly maxDelay?: number;
  readonly random: Random;
}

/** ABC commands that each leave a mapped network: every one goes on from the one before, and all are candidates. */
export type Stages = readonly string[];

export interface Recipe {
  readonly name: string;
  /** Improves a mapped network where it stands, and does not map it anew. */
  readonly keepsStructure: boolean;
  /** About the milliseconds that it takes for each two-input gate. */
  readonly workPerNode: number;
  stages(setting: Setting): Stages;
}

/** What one call of ABC costs before it does anything. */
export const CALL_WORK = 100;

/** About the milliseconds that `remap` takes. */
export function expectedRecipeWork(network: Network, recipe: Recipe): number {
  return CALL_WORK + recipe.workPerNode * simulationSteps(network);
}

/** In ABC, `-l` lets a command add levels. */
const levelled = (script: string, { maxDelay }: Setting) =>
  maxDelay === undefined ? script : script.replaceAll(" -l", "");

const compress2rs = (setting: Setting) =>
  levelled(
    `balance -l; resub -K 6 -l; rewrite -l; resub -K 6 -N 2 -l; refactor -l; resub -K 8 -l; balance -l;
     resub -K 8 -N 2 -l; rewrite -l; resub -K 10 -l; rewrite -z -l; resub -K 10 -N 2 -l; balance -l; resub -K 12 -l;
     refactor -z -l; resub -K 12 -N 2 -l; rewrite -z -l; balance -l`,
    setting,
  );

const dc2 = ({ maxDelay }: Setting) => (maxDelay === undefined ? "dc2" : "dc2 -l");

/** Through LUTs and their don't-cares back to an AIG of another shape. */
const throughLuts = (size: number, { maxDelay }: Setting) =>
  `dch; if -K ${size} ${maxDelay === undefined ? "-a; mfs2 -a -W 4 -M 500 -L 20" : "; mfs2 -W 4 -M 500"}; strash`;

/** Maps the AIG at hand in the ways worth trying. */
function mapped(setting: Setting, choices = "dch"): string[] {
  const { lutSize, maxDelay } = setting;
  const again = `read_aiger /aig.aig; ${choices}`;
  const first = `write_aiger /aig.aig; ${choices}`;
  const limit = maxDelay ? `-D ${maxDelay.toFixed(3)}` : "";
  if (lutSize) return [`${first}; if -K ${lutSize} ${maxDelay === undefined ? "-a" : limit}`];
  const small = `${first}; amap -m -F 20`;
  return maxDelay === undefined ? [small] : [small, `${again}; map ${limit}`];
}

/** Resubstitution with don't-cares on the mapped network. */
function polished({ lutSize, maxDelay }: Setting): string[] {
  if (!lutSize) return ["mfs3 -a -e"];
  const mfs2 = `mfs2 -a -W 4 -M 500 ${maxDelay === undefined ? "-L 20" : ""}`;
  return lutSize < 3 ? [mfs2] : [mfs2, `lutpack; ${mfs2}`];
}

function resynthesis(name: string, workPerNode: number, script: (setting: Setting) => string): Recipe {
  const stages = (setting: Setting) => {
    const [first, ...others] = mapped(setting);
    return [`strash; ${script(setting)}; ${first}`, ...others, ...polished(setting)];
  };
  return { name, keepsStructure: false, workPerNode, stages };
}

function deepRound(setting: Setting): string {
  const { random } = setting;
  const shrink = random.chance(0.5) ? compress2rs(setting) : dc2(setting);
  const luts = throughLuts(3 + random.below(4), setting);
  return `${random.chance(0.3) ? luts.replace("strash", "sop; fx; strash") : luts}; ${shrink}`;
}

/** Maps the logic as it stands: for what is too large for anything else. */
export const PLAIN: Recipe = {
  name: "plain",
  keepsStructure: false,
  workPerNode: 0.03,
  stages: ({ lutSize, maxDelay }) => {
    if (lutSize) return [`strash; if -K ${lutSize} ${maxDelay === undefined ? "-a" : ""}`];
    return [maxDelay === undefined ? "strash; amap -m" : "strash; map"];
  },
};

/** Scripts that lead to different structures, the cheapest first. None reads the clock. */
export const RECIPES: readonly Recipe[] = [
  PLAIN,
  { name: "polish", keepsStructure: true, workPerNode: 0.15, stages: polished },
  resynthesis("choices", 0.3, () => ""),
  resynthesis("dc2", 0.4, (setting) => `${dc2(setting)}; ${dc2(setting)}`),
  resynthesis("compress2rs", 0.5, compress2rs),
  resynthesis("balance", 0.6, (setting) => `dch; if -g -K 6; strash; ${compress2rs({ ...setting, maxDelay: 0 })}`),
  resynthesis("through-lut4", 0.8, (setting) => `${throughLuts(4, setting)}; ${compress2rs(setting)}`),
  resynthesis("through-lut6", 1, (setting) => `${throughLuts(6, setting)}; ${compress2rs(setting)}`),
  resynthesis("deep", 2.5, (setting) => Array.from({ length: 4 }, () => deepRound(setting)).join("; ")),
];
