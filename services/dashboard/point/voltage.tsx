import { useCallback, useMemo } from "preact/hooks";
import type { ErrorLimit } from "../../../shared/error/metrics.ts";
import { figure } from "../../../shared/study/view/labels.ts";
import type { PointView } from "../../../shared/study/view/view-data.ts";
import { HeatMapChart, VoltageCurve } from "../charts/voltage-charts.tsx";
import { Card, Facts } from "../components/basics.tsx";
import { useLoaded } from "../hooks.ts";
import { adjust } from "../route.ts";
import type { StudySource } from "../source.ts";
import type { Mark, PointSet } from "../study/point-sets.ts";
import { valueIn } from "../study/scene.ts";
import { percent, withPrefix } from "../text.ts";

const MODES = {
  nominal: "at the nominal voltage",
  power: "the least power that meets the clock",
  energy: "the least energy per cycle",
  overscale: "too slow for the clock",
};

export function Voltage({ view: { point, conditions }, limit }: { view: PointView; limit: ErrorLimit }) {
  if (!point.operating) return null;
  const {
    mode,
    vcore,
    vbram,
    ambientC,
    thetaJa,
    junctionC,
    power,
    baselinePower,
    energy,
    delay,
    clock,
    heatMap,
    curve,
  } = point.operating;
  const facts = {
    Mode: MODES[mode],
    Supply: vbram === null ? `${vcore} V` : `${vcore} V core, ${vbram} V RAM`,
    Junction: `${figure(junctionC)} °C at ${ambientC} °C and ${figure(thetaJa)} °C/W`,
    Power: withPrefix(power, "W") + (baselinePower ? `, ${percent(power / baselinePower)} of the exact circuit's` : ""),
    Energy: `${withPrefix(energy, "J")} a cycle`,
    Timing: `${figure(delay)} ns in a clock of ${figure(clock)} ns`,
  };
  return (
    <>
      <Facts facts={facts} />
      <div class="pair">
        {heatMap && <HeatMapChart heatMap={heatMap} />}
        {curve && curve.length > 0 && <VoltageCurve {...{ curve, limit, vcore }} />}
      </div>
      <p class="note">{conditions}</p>
    </>
  );
}

/** Only the points of the mode `power` carry a heat map and a curve. A report may lack some of them. */
async function firstKnown(source: StudySource, marks: readonly Mark[]) {
  for (const mark of marks) {
    const view = await source.point(mark.study, mark.id);
    if (view) return { mark, view };
  }
  return undefined;
}

export function VoltageCard({
  set,
  source,
  onChoose,
}: {
  set: PointSet;
  source: StudySource;
  onChoose(mark: Mark): void;
}) {
  const swept = useMemo(
    () =>
      set.marks
        .filter((mark) => mark.operating?.mode === "power")
        .sort((first, second) => valueIn(first, "power") - valueIn(second, "power")),
    [set],
  );
  const { value } = useLoaded(useCallback(() => firstKnown(source, swept), [source, swept]));
  if (!value) return null;
  const show = () => {
    adjust({ x: "error", y: "power", zoom: undefined });
    onChoose(value.mark);
  };
  return (
    <Card title="Voltage">
      <p class="note">
        Of {value.mark.id}, which takes the least power without timing errors.{" "}
        <button type="button" class="link" onClick={show}>
          Show it on the front of error and power
        </button>
      </p>
      <Voltage view={value.view} limit={set.spec.limit} />
    </Card>
  );
}
