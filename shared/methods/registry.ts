import { inContext } from "./anneal/in-context/index.ts";
import { anneal } from "./anneal/index.ts";
import { blasys } from "./blasys/index.ts";
import { datapath } from "./datapath/index.ts";
import { families } from "./families/index.ts";
import { knapsack } from "./knapsack/index.ts";
import { merge } from "./merge/index.ts";
import type { Method } from "./method.ts";
import { prune } from "./prune/index.ts";
import { scals } from "./scals/index.ts";
import { twoLevel } from "./two-level/index.ts";

/** Every method, one a line. Where two have an equal claim on the budget, the earlier goes first. */
export const methods: readonly Method[] = [
  knapsack,
  prune,
  anneal,
  families,
  twoLevel,
  blasys,
  scals,
  merge,
  datapath,
  inContext,
];
