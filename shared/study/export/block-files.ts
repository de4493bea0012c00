// The blocks of a study with --only, each in a file of its own.
import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { makeFolder } from "../../base/folder.ts";
import type { BlockModule } from "../../clocked/block-module.ts";
import { coresHashOf, coresSchema, type Scope } from "../../clocked/scope.ts";
import { BLOCK_HEADER, blockModules } from "../../clocked/write-blocks.ts";
import type { Point } from "../../methods/method.ts";

export const BLOCKS = "blocks";

export type ExportedBlock = Omit<BlockModule, "verilog"> & { readonly file: string };

export interface WithBlocks {
  /** With `--only`: the drop-in modules of the point, or of a front's best. */
  readonly blocks?: readonly ExportedBlock[];
}

/** Fetches what the point's blocks are written from, and returns their writer. There are none without `--only`. */
export async function blockWriter(
  scope: Scope | undefined,
  { note }: Point,
  blob: (hash: string) => Promise<Uint8Array>,
): Promise<() => BlockModule[]> {
  if (!scope?.blocks) return () => [];
  const hash = coresHashOf(note);
  const cores =
    hash === undefined ? undefined : coresSchema.parse(JSON.parse(Buffer.from(await blob(hash)).toString()));
  return () => blockModules(scope, cores);
}

/** Into `folder/place`, where they replace the blocks of an earlier export and nothing else. */
export async function writeBlocks(
  blocks: readonly BlockModule[],
  folder: string,
  place: string,
): Promise<ExportedBlock[] | undefined> {
  for (const file of await readdir(join(folder, place)).catch(() => [])) {
    const text = await readFile(join(folder, place, file), "utf8").catch(() => "");
    if (text.startsWith(BLOCK_HEADER)) await rm(join(folder, place, file));
  }
  if (blocks.length === 0) return undefined;
  makeFolder(join(folder, place));
  const taken = new Set<string>();
  const written: ExportedBlock[] = [];
  for (const { verilog, ...block } of blocks) {
    let stem = block.name.replace(/[^\w$]/g, "_").slice(0, 200);
    // Some file systems do not tell letter cases apart.
    while (taken.has(stem.toLowerCase())) stem += "_";
    taken.add(stem.toLowerCase());
    written.push({ ...block, file: `${place}/${stem}.v` });
    await writeFile(join(folder, place, `${stem}.v`), verilog);
  }
  return written;
}

/** How to use each, in a line. */
export const blockNotes = (blocks: readonly ExportedBlock[] = []) =>
  blocks.map(({ name, replaces, instances, file }) =>
    name === replaces
      ? `${file} takes the place of the module ${name}.`
      : `${file} holds ${name}: instantiate it at ${instances.join(", ")}, as other instances of ${replaces} stay exact.`,
  );
