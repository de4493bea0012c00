import { useCallback, useMemo, useState } from "preact/hooks";
import { MEANINGS, QUANTITIES, type Quantity } from "../../../shared/error/metrics.ts";
import type { Point } from "../../../shared/methods/method.ts";
import { figure } from "../../../shared/study/view/labels.ts";
import type { Inspection } from "../../../shared/study/view/view-data.ts";
import { Histogram, OutputErrors } from "../charts/error-charts.tsx";
import { Notice } from "../components/basics.tsx";
import { Table, type TableColumn } from "../components/table.tsx";
import { useLoaded } from "../hooks.ts";
import type { StudySource } from "../source.ts";
import { count, finePercent, sentence } from "../text.ts";

export function Errors({ source, study, point }: { source: StudySource; study: string; point: Point }) {
  const { id } = point;
  const { value, error, isLoading } = useLoaded(useCallback(() => source.inspection(study, id), [source, study, id]));
  // The same element is not rendered again, so a poll leaves the charts and their tips alone.
  const findings = useMemo(() => value && <Findings inspection={value} />, [value]);
  const absence = isLoading
    ? "Measuring…"
    : 'The report had no time to measure this point in full. "axfront measure --details" does.';
  return (
    <>
      <h3>All error metrics</h3>
      {error ? <Notice kind="error">{sentence(error)}</Notice> : !value && <p class="note">{absence}</p>}
      {value && point.operating?.mode === "overscale" && (
        <p class="note">These are the logic's errors alone. The certificate includes the timing errors.</p>
      )}
      {findings}
    </>
  );
}

const PREFIXES: Partial<Record<string, string>> = { "lower-bound": "≥ ", "t-test": "about " };

function Findings({ inspection }: { inspection: Inspection }) {
  const { findings, vectors, confidence, outputs, cycles } = inspection;
  const runs = cycles && `runs of ${count(cycles)} cycles`;
  const isExact = QUANTITIES.every((quantity) => findings[quantity].kind === "exact");
  const columns: TableColumn<Quantity>[] = [
    {
      heading: "metric",
      cell: (quantity) => (
        <>
          <span class="key">{quantity}</span>
          <span class="muted">{MEANINGS[quantity]}</span>
        </>
      ),
    },
    {
      heading: "value",
      kind: "number",
      cell: (quantity) => (PREFIXES[findings[quantity].kind] ?? "") + figure(findings[quantity].value),
    },
    {
      heading: "at most",
      kind: "number",
      cell: (quantity) =>
        figure(
          findings[quantity].guarantee === "none" ? findings[quantity].proved?.most : findings[quantity].upperBound,
        ),
    },
  ];
  return (
    <>
      <p class="note">
        {isExact
          ? `Exact, ${inspection.isRecorded ? `on these ${count(vectors)} ${runs ?? "vectors"}` : `over all ${runs ?? `${count(vectors)} inputs`}`}.`
          : `Estimated on ${count(vectors)} new random ${runs ?? "inputs"}, with bounds at ${finePercent(confidence)} confidence. The guarantee is the certificate.`}
        {!isExact &&
          inspection.isPlainSample &&
          ' A figure that reads "about" leaves out errors too rare for these inputs.'}
      </p>
      <div class="compact">
        <Table rows={QUANTITIES} columns={isExact ? columns.slice(0, 2) : columns} />
      </div>
      {findings.er.value > 0 && (
        <>
          <WordHistogram words={inspection.words.filter((word) => word.wce > 0)} />
          <h3>Error rate of each output bit</h3>
          <OutputErrors outputs={outputs} />
        </>
      )}
    </>
  );
}

function WordHistogram({ words }: Pick<Inspection, "words">) {
  const [position, setPosition] = useState(0);
  const word = words[position] ?? words[0];
  if (!word) return null;
  const right = word.histogram.find((bin) => bin.from === 0)?.share ?? 0;
  return (
    <>
      <div class="row spread">
        <h3>Error histogram</h3>
        {words.length > 1 && (
          <select
            aria-label="Word"
            value={position}
            onChange={(event) => setPosition(event.currentTarget.selectedIndex)}
          >
            {words.map(({ name }, index) => (
              <option value={index}>{name}</option>
            ))}
          </select>
        )}
      </div>
      <p class="note">
        By powers of two. On {finePercent(right)} of inputs, output {word.name} is right.
      </p>
      <Histogram bins={word.histogram} />
    </>
  );
}
