// Saved states of the objects that fold a study's results. A snapshot only saves time: without it they are replayed.
import { promisify } from "node:util";
import { deserialize, serialize } from "node:v8";
import { constants, gunzip, gzip } from "node:zlib";
import { type ObjectState, restoreState, stateOf } from "../../base/object-state.ts";
import { buildHash } from "../../base/version.ts";
import type { JobResult, Study } from "./records.ts";
import { RESULTS_PER_PAGE, resultsAfter, type Store } from "./store.ts";

/** Fewer results are replayed about as fast as a snapshot is read. */
export const SNAPSHOT_MIN_RESULTS = 200;
/** A reader that has had to replay this many leaves a snapshot for the next one. */
const READER_SAVES_AFTER = 10_000;

/** Its state is a function of its study's spec and of the results up to `sequence`. */
export interface Fold {
  readonly sequence: number;
  record(result: JobResult): unknown;
}

export interface FoldKind<Value extends Fold> {
  /** The snapshot's name in the store. */
  readonly name: string;
  create(study: Study): Value;
}

interface Snapshot {
  readonly stamp: string;
  readonly state: ObjectState;
}

/** Other code may fold results differently, and a study's name may have been deleted and used again. */
export function stampOf({ createdAt }: Study): string {
  return `${buildHash()} ${createdAt}`;
}

/** Takes the state at once, so results may be recorded while it is written. */
export async function saveSnapshot(store: Store, study: Study, name: string, fold: Fold): Promise<void> {
  const bytes = serialize({ stamp: stampOf(study), state: stateOf(fold) } satisfies Snapshot);
  await store.replaceSnapshot(study.name, name, await promisify(gzip)(bytes, { level: constants.Z_BEST_SPEED }));
}

/** Nothing if there is none, or it is damaged or of another build. */
export async function loadSnapshot<Value extends Fold>(
  store: Store,
  study: Study,
  kind: FoldKind<Value>,
): Promise<Value | undefined> {
  const bytes = await store.snapshot(study.name, kind.name);
  const fold = bytes && (await restored(bytes, study, kind).catch(() => undefined));
  if (!fold) return undefined;
  // A backup that was taken while the study ran may hold a snapshot that is ahead of its results.
  const [last] = await store.results(study.name, Math.max(0, fold.sequence - 1), 1);
  return last?.sequence === fold.sequence ? fold : undefined;
}

async function restored<Value extends Fold>(bytes: Uint8Array, study: Study, kind: FoldKind<Value>) {
  const { stamp, state }: Snapshot = deserialize(await promisify(gunzip)(bytes, { chunkSize: 2 ** 20 }));
  if (stamp !== stampOf(study)) return undefined;
  const fold = kind.create(study);
  restoreState(fold, state);
  return fold;
}

/** The fold of all stored results: `known` brought up to date, or a snapshot that is ahead of it. */
export async function upToDate<Value extends Fold>(
  store: Store,
  study: Study,
  kind: FoldKind<Value>,
  known?: Value,
): Promise<Value> {
  if (known) {
    const page = await store.results(study.name, known.sequence, RESULTS_PER_PAGE);
    for (const result of page) recordOnce(known, result);
    if (page.length < RESULTS_PER_PAGE) return known;
  }
  const saved = await loadSnapshot(store, study, kind);
  const fold = saved && saved.sequence > (known?.sequence ?? 0) ? saved : (known ?? kind.create(study));
  const from = fold.sequence;
  await catchUp(store, study.name, fold);
  // The store may be read-only.
  if (fold.sequence - from >= READER_SAVES_AFTER) await saveSnapshot(store, study, kind.name, fold).catch(() => {});
  return fold;
}

/** Several calls may run on one fold at once. */
export async function catchUp(source: Pick<Store, "results">, study: string, fold: Fold): Promise<void> {
  for await (const result of resultsAfter(source, study, fold.sequence)) recordOnce(fold, result);
}

function recordOnce(fold: Fold, result: JobResult): void {
  if (result.sequence > fold.sequence) fold.record(result);
}
