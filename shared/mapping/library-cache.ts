import { cached } from "../base/file-cache.ts";
import { contentHash } from "../base/hash.ts";
import { buildHash } from "../base/version.ts";
import type { CellLibrary } from "../circuit/cell-library.ts";
import type { SourceFile } from "../formats/text/source-file.ts";

/** Less is parsed about as fast as it is looked up. */
const LEAST_BYTES = 100_000;

export interface TargetOptions {
  /** Patterns of the cells to leave out, with `*` and `?`. */
  readonly dontUse?: readonly string[];
  readonly onNote?: (note: string) => void;
  /** Where parsed libraries are kept. Without it none is. */
  readonly cacheFolder?: string;
}

/** What `parse` gives, with its notes, or gave for the same bytes and options in this build. */
export function cachedLibrary(
  files: readonly SourceFile[],
  options: TargetOptions,
  parse: (files: readonly SourceFile[], options: TargetOptions) => CellLibrary,
): CellLibrary {
  const { cacheFolder, onNote, ...settings } = options;
  if (!cacheFolder || files.every(({ bytes }) => bytes.length < LEAST_BYTES)) return parse(files, options);
  const key = JSON.stringify([buildHash(), settings, files.map(({ name, bytes }) => [name, contentHash(bytes)])]);
  let isParsed = false;
  const { library, notes } = cached(cacheFolder, key, () => {
    isParsed = true;
    const notes: string[] = [];
    const keep = (note: string) => {
      notes.push(note);
      onNote?.(note);
    };
    return { library: parse(files, { ...settings, onNote: keep }), notes };
  });
  if (!isParsed) for (const note of notes) onNote?.(note);
  return library;
}
