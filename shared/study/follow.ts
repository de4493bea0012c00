import { setTimeout as sleep } from "node:timers/promises";
import { isUnderWay } from "./records/state.ts";
import type { StudyService, StudyStatus } from "./service.ts";

const POLL_MS = 500;
/** Until there is an approximate point, which a user is waiting for, but for no longer than `untilMs`. */
const FIRST_POLLS = { ms: 20, untilMs: 3000 };

export interface FollowOptions {
  /** Pauses the study. What it has found is kept. */
  readonly signal?: AbortSignal;
  /** Called about twice a second, and more often at first. */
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
    const eagerUntil = performance.now() + FIRST_POLLS.untilMs;
    let waitMs = FIRST_POLLS.ms;
    while (await sleep(waitMs, true, { signal: stopped.signal }).catch(() => false)) {
      if (options.signal?.aborted) await service.pause(name);
      const status = await service.status(name);
      options.onProgress?.(status);
      if (status.best?.error || performance.now() > eagerUntil) waitMs = POLL_MS;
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
