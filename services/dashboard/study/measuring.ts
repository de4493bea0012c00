// Fetches the metrics of points that were stored without them, as far as the page needs them.
import { useEffect, useMemo, useState } from "preact/hooks";
import { messageOf } from "../../../shared/base/message.ts";
import type { MetricFigures } from "../../../shared/error/figures.ts";
import { packFigures } from "../../../shared/study/view/packed-figures.ts";
import type { StudySource } from "../source.ts";
import { type Mark, type PointSet, withFigures } from "./point-sets.ts";

const MEASURED_AT_ONCE = 32;

type ById = Readonly<Record<string, MetricFigures>>;

/** `sets` with the figures that `learn` is given. */
export function useFigures(stored: readonly PointSet[]) {
  const [known, setKnown] = useState<ReadonlyMap<string, ById>>(new Map());
  const sets = useMemo(
    () =>
      stored.map((set) => {
        const figures = known.get(set.study);
        if (!figures) return set;
        const complete = <Item extends Mark>(mark: Item) =>
          figures[mark.id] ? withFigures(mark, packFigures(figures[mark.id])) : mark;
        const baseline = set.baseline && complete(set.baseline);
        return { ...set, baseline, marks: set.marks.map(complete), imports: set.imports.map(complete) };
      }),
    [stored, known],
  );
  const learn = (study: string, figures: ById) =>
    setKnown((earlier) => new Map([...earlier, [study, { ...earlier.get(study), ...figures }]]));
  return { sets, learn };
}

/** Asks for one batch after another until none is `wanted`. Returns why it has stopped, if it has. */
export function useMeasuring(
  source: StudySource,
  wanted: readonly Mark[],
  learn: (study: string, figures: ById) => void,
): string | undefined {
  const [state, setState] = useState<{ isBusy?: boolean; failure?: string }>({});
  useEffect(() => {
    if (state.isBusy || state.failure || wanted.length === 0) return;
    const [{ study }] = wanted;
    const marks = wanted.filter((mark) => mark.study === study);
    const ids = (source.isLive ? marks.slice(0, MEASURED_AT_ONCE) : marks).map(({ id }) => id);
    setState({ isBusy: true });
    source.metrics(study, ids).then(
      (figures) => {
        // One that cannot be measured is not asked for again.
        learn(study, Object.fromEntries(ids.map((id) => [id, figures[id] ?? {}])));
        setState({});
      },
      (error) => setState({ failure: messageOf(error) }),
    );
  });
  return state.failure;
}
