import { statSync } from "node:fs";
import { posix, resolve } from "node:path";
import { readSourceFile, type SourceFile } from "../text/source-file.ts";
import type { FileSystem } from "./project.ts";

function isFile(path: string): boolean {
  try {
    return !statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export const DISK: FileSystem = {
  find: (paths) => paths.find(isFile),
  read: readSourceFile,
  identify: (path) => resolve(path),
  variable: (name) => process.env[name],
};

/** An upload has no folders of its own and no environment, so a path may also mean the file that ends most like it. */
export function inMemory(files: readonly SourceFile[]): FileSystem {
  const partsOf = (path: string) => posix.normalize(path.replaceAll("\\", "/")).split("/").reverse();
  const byBaseName = new Map<string, SourceFile[]>();
  for (const file of files) {
    const [base] = partsOf(file.name);
    if (!byBaseName.get(base)?.push(file)) byBaseName.set(base, [file]);
  }
  const find = (paths: readonly string[]) => {
    let best: { name?: string; likeness: number } = { likeness: 0 };
    for (const wanted of paths.map(partsOf)) {
      for (const { name } of byBaseName.get(wanted[0]) ?? []) {
        const parts = partsOf(name);
        if (`${parts}` === `${wanted}`) return name;
        const likeness = [...wanted, undefined].findIndex((part, at) => part === undefined || part !== parts[at]);
        if (likeness > best.likeness) best = { name, likeness };
      }
    }
    return best.name;
  };
  return {
    find,
    read: async (path) => files.find((file) => file.name === path) as SourceFile,
    identify: (path) => path,
    variable: () => ".",
  };
}
