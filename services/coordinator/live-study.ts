import type { Study } from "../../shared/study/records/records.ts";
import type { ResultIndex } from "../../shared/study/scheduling/result-index.ts";
import type { StudyHistory } from "../../shared/study/view/history.ts";

/** What a coordinator knows of its study, lent to the readers in its process so that they need not read it again. */
export interface LiveStudy {
  /** Its record when it was last read. */
  readonly study: Study;
  readonly resultIndex: ResultIndex;
  /** Only a server keeps one. It may be behind. */
  readonly history?: StudyHistory;
  readonly pendingJobs: number;
  /** Resolves once it has read the stored results or failed to, which `isCaughtUp` then tells. */
  readonly firstRead: Promise<void>;
  readonly isCaughtUp: boolean;
  /** What made its last round fail. */
  readonly failure?: unknown;
}

export type LiveStudies = Map<string, LiveStudy>;
