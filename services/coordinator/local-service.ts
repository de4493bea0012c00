import { existsSync } from "node:fs";
import type { StudyService } from "../../shared/study/service.ts";
import { SqliteStore } from "../adapters/sqlite-store.ts";
import { threadCount } from "../adapters/thread-count.ts";
import type { LiveStudies } from "./live-study.ts";
import { StoredStudies } from "./stored-studies.ts";

export interface LocalOptions {
  /** The SQLite file. */
  readonly store: string;
  /** Without this, a store that does not exist reads as empty and no file is made. */
  readonly create?: boolean;
  /** By default, one for each core. */
  readonly threads?: number;
}

/** Studies in a file, run by this process. */
export function openLocalService(options: LocalOptions): StudyService {
  const threads = threadCount(options.threads);
  const store = new SqliteStore(options.create || existsSync(options.store) ? options.store : ":memory:");
  const live: LiveStudies = new Map();
  const run = async (name: string) => (await import("./run-here.ts")).runHere(name, store, threads, live);
  return new StoredStudies({ store, live, run });
}
