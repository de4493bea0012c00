// What a front saves against the best exact circuit of its study, in words.
import { formatNumber } from "../../base/table.ts";
import type { Point } from "../../methods/method.ts";
import type { FrontDocument } from "../front/front-document.ts";
import { COSTS } from "../records/records.ts";
import { counted } from "./labels.ts";

function changeOf(value: number | undefined, exact: number | undefined): string | undefined {
  if (value === undefined || exact === undefined) return undefined;
  if (exact === 0) return value === 0 ? "+0.0%" : `+${formatNumber(value)}`;
  const percent = 100 * (value / exact - 1);
  return `${percent < 0 ? "-" : "+"}${Math.abs(percent).toFixed(1)}%`;
}

function changesText(point: Point, exact: Point, { powerModel }: FrontDocument): string {
  const costs = COSTS.map((cost) => `${cost} ${changeOf(point[cost], exact[cost])}`).join(", ");
  const withGlitches = powerModel !== "glitch" && changeOf(point.glitchPower, exact.glitchPower);
  const [area, power] = (["totalArea", "totalPower"] as const).map((total) => changeOf(point[total], exact[total]));
  const totals = point.registerArea !== undefined && area && `area ${area}${power ? `, power ${power}` : ""}`;
  return `${costs}${withGlitches ? ` (${withGlitches} with glitches)` : ""}${totals ? `; with registers, ${totals}` : ""}`;
}

/** The best point against the exact circuit; and if it is slower, the best that is not. */
export function savingsLines(front: FrontDocument): string[] {
  const { baseline, exact = baseline, noSlower } = front;
  const best = front.points.find(({ id }) => id === front.best);
  if (!best || !exact || !baseline || best.id === exact.id) return [];
  const lines = [`Against the best exact circuit, ${exact.id}, ${best.id} has ${changesText(best, exact, front)}.`];
  if (!noSlower || noSlower.id === best.id) return lines;
  const fastest = baseline.delay < exact.delay ? baseline : exact;
  const slower = `It is slower than ${fastest.id === exact.id ? "that" : `the baseline, ${fastest.id}`} (delay ${formatNumber(best.delay)} against ${formatNumber(fastest.delay)})`;
  if (noSlower.error === 0 && noSlower[front.minimize] >= exact[front.minimize])
    return [...lines, `${slower}, and so is every point that saves anything; --max-delay 1.0x searches for others.`];
  return [...lines, `${slower}. The best that is not is ${noSlower.id}: ${changesText(noSlower, exact, front)}.`];
}

/** The exact circuit's costs, and what they leave out. */
export function exactLines(front: FrontDocument): string[] {
  const { baseline, exact = baseline, units, registers } = front;
  if (!exact) return [];
  const unitOf = (cost: (typeof COSTS)[number]) =>
    cost === "power" && front.powerModel === "glitch" ? `${units.power}, with glitches` : units[cost];
  const costs = COSTS.map((cost) => `${cost} ${formatNumber(exact[cost])} (${unitOf(cost)})`);
  const span = front.cycles === undefined ? "" : ` at the ports, over ${front.cycles} cycles from reset`;
  const first = `Exact ${front.circuit}: ${costs.join(", ")}. Error is ${front.metric}${span}.`;
  return registers > 0 ? [first, registersText(exact.objectives?.registers ?? registers, exact)] : [first];
}

export function registersText(
  count: number,
  { registerArea, registerPower }: Pick<Point, "registerArea" | "registerPower">,
): string {
  const registers = counted(count, "register");
  if (registerArea === undefined)
    return `Area and power are the logic's, without its ${registers}, for which there are no figures.`;
  const power = registerPower === undefined ? "" : ` and power ${formatNumber(registerPower)}`;
  return `Area and power are the logic's. The totals add ${registers}, of area ${formatNumber(registerArea)}${power}.`;
}
