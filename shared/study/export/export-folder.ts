import { mkdtemp, open, readdir, rmdir } from "node:fs/promises";
import { join } from "node:path";
import { makeFolder } from "../../base/folder.ts";
import { InputError } from "../../base/input-error.ts";

export const NETLISTS = "points";
const FRONT_FILES = [
  "front.json",
  "front.csv",
  "report.html",
  "best.blif",
  "best.v",
  "voltage.csv",
  "voltage-curve.csv",
];
const CAUSES: Readonly<Record<string, string>> = {
  EACCES: "permission is denied",
  EEXIST: "a file is in the way",
  EISDIR: "a folder is in the way",
  ENOENT: "no folder can be made there",
  ENOSPC: "the disk is full",
  ENOTDIR: "a file is in the way",
  EROFS: "the file system is read-only",
};

/** Makes the folder and proves that an export could write there. */
export async function prepareFolder(folder: string): Promise<void> {
  try {
    if (folder === "") throw new InputError("the folder for the results needs a name");
    makeFolder(folder);
    const present = await readdir(folder);
    for (const place of present.includes(NETLISTS) ? [folder, join(folder, NETLISTS)] : [folder]) {
      await rmdir(await mkdtemp(join(place, ".axfront-")));
    }
    for (const file of FRONT_FILES) if (present.includes(file)) await (await open(join(folder, file), "r+")).close();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new InputError(`cannot write results here: ${CAUSES[code] ?? code}`, { file: folder });
  }
}
