import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { gunzipSync } from "node:zlib";
import { InputError } from "../../base/input-error.ts";

/** A file of the user's, from the disk or an upload. Its name gives its format and stands in messages. */
export interface SourceFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export const MAX_FILE_BYTES = 256 * 2 ** 20;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EISDIR: "this is a folder; name a file in it",
  EACCES: "permission to read it is denied",
};

export async function readSourceFile(path: string): Promise<SourceFile> {
  try {
    checkFileSize((await stat(path)).size, path);
    // A pipe or a device does not tell its size, so the limit holds while reading too.
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) {
      size += chunk.length;
      checkFileSize(size, path);
      chunks.push(chunk);
    }
    return unpacked({ name: path, bytes: Buffer.concat(chunks) });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new InputError(CAUSES[code] ?? `it cannot be read (${code})`, { file: path });
  }
}

export function checkFileSize(size: number, file: string): void {
  if (size > MAX_FILE_BYTES)
    throw new InputError(`the file is over the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`, { file });
}

/** The file itself, unless its content is gzip. The name stays: `extensionOf` looks through `.gz`. */
export function unpacked(file: SourceFile, maxBytes = MAX_FILE_BYTES): SourceFile {
  const { name, bytes } = file;
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return file;
  try {
    return { name, bytes: gunzipSync(bytes, { maxOutputLength: Math.max(1, maxBytes), chunkSize: 2 ** 20 }) };
  } catch (error) {
    const isTooLarge = (error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE";
    const limit = `once unpacked, the data is over the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`;
    throw new InputError(isTooLarge ? limit : "the gzip data is damaged or cut off", { file: name });
  }
}
