// Where a study's page gets its data: from the server, or from the report that it is part of.
import type { MetricFigures } from "../../shared/error/figures.ts";
import type { FileKind } from "../../shared/models/kinds.ts";
import type { FileStyle } from "../../shared/study/export/point-files.ts";
import type { Inspection, Overview, PointView, ReportData } from "../../shared/study/view/view-data.ts";
import { call, request, studyPath } from "./api.ts";

export interface StudySource {
  readonly isLive: boolean;
  /** The axes to open with, if not the study's own. */
  readonly objectives?: readonly string[];
  view(study: string, firstRow: number): Promise<Overview>;
  /** A report has nothing on the points that it did not export, and may lack the rest for some that it did. */
  point(study: string, id: string): Promise<PointView | undefined>;
  inspection(study: string, id: string): Promise<Inspection | undefined>;
  file(study: string, id: string, kind: FileKind, style: FileStyle): Promise<Blob | undefined>;
  /** Of points that were stored without them, by id. */
  metrics(study: string, ids: readonly string[]): Promise<Readonly<Record<string, MetricFigures | undefined>>>;
}

const pointPath = (study: string, id: string) => `${studyPath(study)}/points/${encodeURIComponent(id)}`;

export const serverSource: StudySource = {
  isLive: true,
  view: (study, firstRow) => call<Overview>(`/dashboard${studyPath(study)}?firstRow=${firstRow}`),
  point: (study, id) => call<PointView>(`/dashboard${pointPath(study, id)}`),
  inspection: (study, id) => call<Inspection>(`/dashboard${pointPath(study, id)}/inspection`),
  async file(study, id, format, style) {
    const query = new URLSearchParams(Object.entries({ format, ...style }).filter(([, value]) => value !== undefined));
    return (await request(`${pointPath(study, id)}/netlist?${query}`)).blob();
  },
  metrics: (study, ids) => call(`/dashboard${studyPath(study)}/metrics?ids=${ids}`),
};

function unpacked(base64: string): Promise<Blob> {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).blob();
}

export function reportSource({ view, objectives, points }: ReportData): StudySource {
  return {
    isLive: false,
    objectives,
    view: async () => view,
    point: async (_, id) => points[id],
    inspection: async (_, id) => points[id]?.inspection,
    metrics: async (_, ids) => Object.fromEntries(ids.map((id) => [id, points[id]?.point.metrics])),
    file: async (_, id, kind) => {
      const packed = points[id]?.files?.[kind];
      return packed === undefined ? undefined : unpacked(packed);
    },
  };
}
