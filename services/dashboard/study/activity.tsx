// How a study got its points: progress, methods, workers and failures.

import { formatDuration } from "../../../shared/study/view/labels.ts";
import type { Overview } from "../../../shared/study/view/view-data.ts";
import { ProgressChart } from "../charts/progress-chart.tsx";
import { Card, Empty, Meter, Swatch } from "../components/basics.tsx";
import { Table } from "../components/table.tsx";
import { count, percent, timeText } from "../text.ts";
import { methodColour } from "./colours.ts";

export function Activity({ views }: { views: readonly Overview[] }) {
  const [view] = views;
  const note = `The ${view.study.spec.minimize} that the front saves, averaged over all errors up to the limit.`;
  return (
    <>
      <Card title="Hypervolume over time" note={note}>
        {views.some(({ history }) => history.some((step) => step.hypervolume > 0)) ? (
          <ProgressChart views={views} />
        ) : (
          <Empty title="No saving below the limit" />
        )}
      </Card>
      <Methods methods={view.methods} />
      <Workers workers={view.workers} />
    </>
  );
}

function Methods({ methods }: Pick<Overview, "methods">) {
  const seconds = methods.reduce((sum, method) => sum + method.seconds, 0) || 1;
  return (
    <Card title="Methods">
      <Table
        rows={methods.toSorted((first, second) => second.seconds - first.seconds)}
        columns={[
          {
            heading: "method",
            cell: ({ method }) => (
              <>
                <Swatch colour={methodColour(method)} />
                {method}
              </>
            ),
          },
          {
            heading: "time",
            cell: (method) => <Meter share={method.seconds / seconds}>{percent(method.seconds / seconds)}</Meter>,
          },
          { heading: "jobs", kind: "number minor", cell: ({ jobs }) => count(jobs) },
          { heading: "failed", kind: "number minor", cell: ({ failures }) => count(failures) },
          { heading: "points", kind: "number minor", cell: ({ points }) => count(points) },
          { heading: "on front", kind: "number", cell: ({ front }) => count(front) },
        ]}
      />
    </Card>
  );
}

function Workers({ workers }: Pick<Overview, "workers">) {
  return (
    <Card title="Workers">
      <Table
        rows={workers.toSorted((first, second) => second.lastSeenAt - first.lastSeenAt)}
        columns={[
          { heading: "worker", kind: "name", cell: ({ name }) => name },
          { heading: "jobs", kind: "number", cell: ({ jobs }) => count(jobs) },
          { heading: "failed", kind: "number", cell: ({ failures }) => count(failures) },
          { heading: "job time", kind: "number", cell: ({ seconds }) => formatDuration(seconds) },
          { heading: "last result", kind: "number minor", cell: ({ lastSeenAt }) => timeText(lastSeenAt) },
        ]}
      />
    </Card>
  );
}

export function Failures({ view: { failures, methods } }: { view: Overview }) {
  if (failures.length === 0) return null;
  const total = methods.reduce((sum, method) => sum + method.failures, 0);
  return (
    <Card
      title="Failed jobs"
      note={total > failures.length ? `The latest ${failures.length} of ${count(total)}.` : undefined}
    >
      <Table
        rows={failures.toReversed()}
        columns={[
          { heading: "job", cell: ({ job }) => job },
          { heading: "method", cell: ({ method }) => method },
          { heading: "reason", kind: "prose", cell: ({ reason }) => reason },
        ]}
      />
    </Card>
  );
}
