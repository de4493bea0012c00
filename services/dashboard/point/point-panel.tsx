import { useCallback } from "preact/hooks";
import { isPointMetric } from "../../../shared/error/metrics.ts";
import { figure, scalesOf, unitOf } from "../../../shared/study/view/labels.ts";
import type { PointView } from "../../../shared/study/view/view-data.ts";
import { Facts, Notice, Swatch } from "../components/basics.tsx";
import { Table } from "../components/table.tsx";
import { useLoaded } from "../hooks.ts";
import { studyLink } from "../route.ts";
import type { StudySource } from "../source.ts";
import { methodColour } from "../study/colours.ts";
import type { Mark, PointSet } from "../study/point-sets.ts";
import { valueIn } from "../study/scene.ts";
import { certificateText, count, percent, sentence } from "../text.ts";
import { Downloads } from "./downloads.tsx";
import { Errors } from "./errors.tsx";
import { Voltage } from "./voltage.tsx";

interface Props {
  readonly mark: Mark;
  readonly set: PointSet;
  readonly source: StudySource;
  onChoose(mark: Mark): void;
}

export function PointPanel({ isBest, ...props }: Props & { isBest: boolean }) {
  const { mark, set, source } = props;
  const { study, id } = mark;
  const { value, error, isLoading } = useLoaded(useCallback(() => source.point(study, id), [source, study, id]));
  const point = value?.point;
  return (
    <>
      <div class="row spread">
        <h2 class="large">{id}</h2>
        <span class="row">
          {isBest && <span class="state finished">best</span>}
          <span class="muted">
            <Swatch colour={methodColour(mark.method)} />
            {mark.method}
          </span>
        </span>
      </div>
      <Costs mark={mark} set={set} />
      {error && <Notice kind="error">{sentence(error)}</Notice>}
      {!point && !error && !isLoading && (
        <p class="note">A report holds the details of its front only. "axfront serve" shows any point.</p>
      )}
      <Downloads key={`${study} ${id}`} {...props} hasFiles={point !== undefined} />
      {point && (
        <>
          <h3>Certificate</h3>
          {point.refuted && (
            <Notice kind="error">
              This point is refuted: its {point.refuted.metric} is about {figure(point.refuted.estimate)}.
            </Notice>
          )}
          {[point.certificate, ...(point.furtherCertificates ?? [])].map((certificate) => (
            <p key={certificate.metric} class="certificate">
              {certificateText(certificate)}
            </p>
          ))}
          {point.operating && (
            <>
              <h3>Operating point</h3>
              <Voltage view={value} limit={set.spec.limit} />
            </>
          )}
          <Errors source={source} study={study} point={point} />
          <h3>Origin</h3>
          <Origin {...props} {...value} />
        </>
      )}
    </>
  );
}

function Costs({ mark, set: { baseline, spec } }: Pick<Props, "mark" | "set">) {
  const change = (cost: string) => {
    const share = baseline ? valueIn(mark, cost) / valueIn(baseline, cost) - 1 : Number.NaN;
    if (!Number.isFinite(share) || Math.abs(share) < 5e-4) return <span class="muted">–</span>;
    return <b class={share < 0 ? "good" : "bad"}>{`${share < 0 ? "−" : "+"}${percent(Math.abs(share))}`}</b>;
  };
  return (
    <Table
      rows={Object.keys(mark.values).filter((objective) => objective !== "error" && !isPointMetric(objective))}
      columns={[
        { heading: "cost", cell: (cost) => <span title={unitOf(scalesOf(spec), cost)}>{cost}</span> },
        { heading: "this", kind: "number", cell: (cost) => figure(mark.values[cost]) },
        { heading: "exact", kind: "number", cell: (cost) => figure(baseline?.values[cost]) },
        { heading: "change", kind: "number", cell: change },
      ]}
    />
  );
}

function Origin({ point, donor, set, source, onChoose }: Props & PointView) {
  const parent = point.parent === undefined ? undefined : set.marks.find(({ id }) => id === point.parent);
  const donorText = donor && `${donor.id} of ${donor.study} (${donor.method})`;
  const facts = {
    Study: set.study,
    Job: `${point.id.slice(1).split("-")[0]}, of ${point.method}`,
    "Made from": parent && (
      <button type="button" class="link" onClick={() => onChoose(parent)}>
        {parent.id} ({parent.method})
      </button>
    ),
    "Taken from":
      donor && (source.isLive ? <a href={studyLink(donor.study, { point: donor.id })}>{donorText}</a> : donorText),
    File: set.imports.find(({ id }) => id === point.id)?.file,
    Gates: count(point.gateCount),
    "Job's seed": String(point.seed),
  };
  return <Facts facts={facts} />;
}
