// What the pages ask of the server's public routes.
import type { Imported } from "../../../shared/study/jobs/import-job.ts";
import type { MergeSummary } from "../../../shared/study/jobs/merge.ts";
import type { UnreadableStudy } from "../../../shared/study/records/record-text.ts";
import type { StudySummary } from "../../../shared/study/service.ts";
import { counted } from "../../../shared/study/view/labels.ts";
import { call, studyPath, uploadOf } from "../api.ts";

/** How the server read the files of the studies that this tab started. */
export const readingNotes = new Map<string, readonly string[]>();

interface StudyPage {
  readonly total: number;
  readonly items: readonly StudySummary[];
  readonly unreadable?: readonly UnreadableStudy[];
}

export async function allStudies(
  onUnreadable?: (studies: readonly UnreadableStudy[]) => void,
): Promise<StudySummary[]> {
  const studies: StudySummary[] = [];
  for (;;) {
    const page = await call<StudyPage>(`/studies?limit=1000&offset=${studies.length}`);
    onUnreadable?.(page.unreadable ?? []);
    studies.push(...page.items);
    if (studies.length >= page.total || page.items.length === 0) return studies;
  }
}

/** Asks first, and says whether it did. */
export async function deleteStudy(name: string): Promise<boolean> {
  if (!confirm(`Delete ${name} with every point? This cannot be undone.`)) return false;
  await call(studyPath(name), undefined, "DELETE");
  return true;
}

/** Both resolve to what came of it, in words. */
export async function mergeStudies(studies: readonly string[]): Promise<string> {
  const { into, adopted, merged } = await call<MergeSummary>("/merges", { studies });
  return `Merged into ${into}: it gained ${counted(adopted, "point")} from the others, and ${merged} from combined parts.`;
}

export async function importFiles(study: string, chosen: readonly File[]): Promise<string> {
  const files = await Promise.all(chosen.map(uploadOf));
  const { imported, notes } = await call<{ imported: Imported[]; notes: string[] }>(`${studyPath(study)}/imports`, {
    files,
  });
  const within = imported.filter((item) => item.point).length;
  return [`Imported ${counted(imported.length, "netlist")}, ${within} within the limits.`, ...notes].join("\n");
}
