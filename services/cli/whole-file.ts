import { existsSync } from "node:fs";
import { open, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { makeFolder } from "../../shared/base/folder.ts";
import { InputError } from "../../shared/base/input-error.ts";

/** A failure leaves an earlier file as it was. */
export function writeWhole(file: string, content: string | Uint8Array): Promise<void> {
  return withDraft(file, content, (draft) => rename(draft, file));
}

/** For use before a long computation. */
export function checkWritable(file: string): Promise<void> {
  return withDraft(file, "", async (draft) => {
    await rm(draft);
    if (existsSync(file)) await (await open(file, "r+")).close();
  });
}

async function withDraft(file: string, content: string | Uint8Array, finish: (draft: string) => Promise<void>) {
  const draft = `${file}.${process.pid}.part`;
  try {
    makeFolder(dirname(file));
    await writeFile(draft, content);
    await finish(draft);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new InputError(`it cannot be written (${(error as Error).message.replace(/^\w+: |,.*$/gs, "")})`, { file });
  }
}
