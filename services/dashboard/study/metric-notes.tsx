// What the plot's axes and limits on metrics rest on, where that is less than a guarantee.
import type { MetricFigures } from "../../../shared/error/figures.ts";
import { isPointMetric } from "../../../shared/error/metrics.ts";
import type { Point } from "../../../shared/methods/method.ts";
import { counted } from "../../../shared/study/view/labels.ts";
import { call, studyPath } from "../api.ts";
import { ActionNotice, Notice } from "../components/basics.tsx";
import { useAction } from "../hooks.ts";
import { sentence } from "../text.ts";
import { figureIn } from "./point-sets.ts";
import { frontParametersOf, type Scene } from "./scene.ts";

interface Props {
  readonly scene: Scene;
  readonly isLive: boolean;
  /** Why measuring has stopped. */
  readonly failure?: string;
  learn(study: string, figures: Record<string, MetricFigures>): void;
}

function warningsOf({ metrics, fronts, x, y }: Scene): string[] {
  const front = fronts.flat();
  return metrics.flatMap((metric) => {
    const isAxis = [x, y].filter(isPointMetric).includes(metric);
    const doubtful = front.filter((mark) => {
      const figure = figureIn(mark, metric);
      return figure?.guarantee === "none" || (isAxis && figure?.kind === "lower-bound");
    });
    const what =
      metric === "wce" ? "the largest error seen, and the true one may be far larger" : "an estimate with no guarantee";
    return doubtful.length > 0 ? `For ${counted(doubtful.length, "point")} of this front, ${metric} is ${what}.` : [];
  });
}

export function MetricNotes({ scene, isLive, failure, learn }: Props) {
  const { metrics, unmeasured, undecided, withoutFigure } = scene;
  const action = useAction();
  const examine = () =>
    action.run("Examining the points that could be on the front", async () => {
      const cautions: string[] = [];
      for (const { study } of scene.sets) {
        const path = `${studyPath(study)}/front?${frontParametersOf(scene)}&limit=1000`;
        const answer = await call<{ items: Point[]; cautions?: string[] }>(path);
        learn(study, Object.fromEntries(answer.items.map(({ id, metrics = {} }) => [id, metrics])));
        cautions.push(...(answer.cautions ?? []));
      }
      return [
        "The front now has every point that could be shown to be within the limits.",
        ...cautions.map(sentence),
      ].join("\n");
    });
  if (metrics.length === 0) return null;
  return (
    <>
      {unmeasured.length > 0 && (
        <Notice kind={failure ? "error" : "info"}>
          {failure ? sentence(failure) : `Measuring: ${counted(unmeasured.length, "point")} to go…`}
        </Notice>
      )}
      {warningsOf(scene).map((warning) => (
        <Notice key={warning} kind="warning">
          {warning}
        </Notice>
      ))}
      {withoutFigure > 0 && (
        <Notice kind="warning">
          Left out: {counted(withoutFigure, "point")} with no figure for {metrics.join(" or ")}.
          {!isLive && ' "axfront serve" and "axfront front" measure them.'}
        </Notice>
      )}
      {undecided > 0 && (
        <Notice kind="warning">
          Left out: {counted(undecided, "point")} that may be within the limits, but with no bound to show it.{" "}
          {isLive ? (
            <button type="button" class="link" disabled={!!action.doing} onClick={examine}>
              Examine them
            </button>
          ) : (
            '"axfront front" with the same limits examines them.'
          )}
        </Notice>
      )}
      <ActionNotice action={action} />
    </>
  );
}
