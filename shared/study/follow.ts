import { setTimeout as sleep } from "node:timers/promises";
import { isUnderWay } from "./records/state.ts";
import type { StudyService, StudyStatus } from "./service.ts";

const POLL_MS = 500;

export interface FollowOptions {
  /** Pauses the study. What it has found is kept. */
  readonly signal?: AbortSignal;
  /** Called about twice a second. */
  readonly onProgress?: (status: StudyStatus) => void;
}

/** Runs a study until it stops, and returns its last status. */
export async function followStudy(
  service: StudyService,
  name: string,
  options: FollowOptions = {},
): Promise<StudyStatus> {
  const stopped = new AbortController();
  const running = service.run(name).finally(() => stopped.abort());
  const watch = async () => {
    while (await sleep(POLL_MS, true, { signal: stopped.signal }).catch(() => false)) {
      if (options.signal?.aborted) await service.pause(name);
      options.onProgress?.(await service.status(name));
    }
  };
  // If watching fails, the study must not go on unseen.
  const watching = watch().catch(async (error: unknown) => {
    await service.pause(name);
    throw error;
  });
  for (const end of await Promise.allSettled([running, watching])) if (end.status === "rejected") throw end.reason;
  return service.status(name);
}

/** `run`, for a service whose studies a server runs. */
export async function waitForEnd(service: StudyService, name: string): Promise<void> {
  while (isUnderWay(await service.status(name))) await sleep(POLL_MS);
}
