// What a reader must know about the front of a clocked design.
import { formatNumber } from "../../base/table.ts";
import { listNames } from "../../circuit/words.ts";
import type { Point } from "../../methods/method.ts";
import type { StudySpec } from "../records/records.ts";

/** A run's error is sampled, so only this far over the limit is it worth a warning. */
const FAR_OVER = 1.5;

export function runCautions({ control, cycles, limit }: StudySpec, points: readonly Point[]): (string | false)[] {
  if (!control) return [];
  const figures = (name: string) => points.map(({ objectives }) => objectives?.[name] ?? 0);
  const over = points.filter((_, at) => figures("runError")[at] > FAR_OVER * limit.maxError);
  const length = control.runCycles?.toLocaleString("en-US");
  const wrong = Math.max(0, ...figures("controlErrors"));
  const share =
    wrong > 0 ? `: control ports are wrong in up to ${formatNumber(100 * wrong)}% of cycles (controlErrors)` : "";
  return [
    over.length > 0 &&
      `warning: the limit holds per cycle, from an exact state. Over ${length} cycles from reset, ${limit.metric} at the ports is far above it in ` +
        `${listNames(over.map(({ id }) => id))}: up to ${formatNumber(Math.max(...figures("runError")))} (runError). --cycles N makes the limit hold over runs`,
    over.length === 0 &&
      cycles === undefined &&
      (length === undefined
        ? "warning: the limit holds per cycle, from an exact state. How errors build up is not shown, as the data passes several clocks"
        : `note: the limit holds per cycle, from an exact state; runError is ${limit.metric} at the ports, sampled over ${length} cycles from reset`),
    control.dataDependent.length > 0 &&
      `warning: control reads approximated data, so the values of ${listNames(control.dataDependent)} may differ although their logic is exact${share}. --keep-exact with their names keeps that data exact too`,
  ];
}
