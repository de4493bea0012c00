import { anneal } from "./anneal/index.ts";
import type { Method } from "./method.ts";

/** Every method, one a line. Where two have an equal claim on the budget, the earlier goes first. */
export const methods: readonly Method[] = [anneal];
