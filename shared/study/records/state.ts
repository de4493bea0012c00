import type { StudySummary } from "../service.ts";

export const isUnderWay = ({ state }: StudySummary) => state === "running" || state === "waiting";
