import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { cached } from "../../shared/base/file-cache.ts";
import { BUILT_IN_GENLIB } from "../../shared/mapping/built-in-library.ts";
import { loadTarget } from "../../shared/mapping/target.ts";
import { axfront, scratchFolder } from "../support/run.js";

const PADDING = `\n#${"-".repeat(100_000)}\n`;

function libraryFile(folder, text = BUILT_IN_GENLIB) {
  writeFileSync(join(folder, "cells.genlib"), text + PADDING);
  return join(folder, "cells.genlib");
}

test("a damaged or misplaced entry is computed again, and mended", () => {
  const folder = scratchFolder();
  cached(folder, "other", () => "wrong");
  const [other] = readdirSync(folder);
  const compute = vi.fn(() => ({ table: 5n }));
  const read = () => expect(cached(folder, "key", compute)).toEqual({ table: 5n });
  read();
  const path = join(
    folder,
    readdirSync(folder).find((name) => name !== other),
  );
  const sound = readFileSync(path);
  const flipped = sound.map((byte, index) => (index === sound.length - 12 ? byte ^ 1 : byte));
  const faults = [flipped, sound.subarray(0, 70), "", readFileSync(join(folder, other))];
  for (const bytes of faults) {
    writeFileSync(path, bytes);
    read();
    read();
  }
  expect(compute).toHaveBeenCalledTimes(1 + faults.length);
});

test("a folder that cannot be written only costs time", () => {
  const file = libraryFile(scratchFolder());
  for (const folder of [file, join(file, "cache")]) expect(cached(folder, "key", () => 7)).toBe(7);
});

test("it keeps a bounded number of entries, and leaves other files alone", () => {
  const folder = scratchFolder();
  libraryFile(folder);
  for (let key = 0; key < 30; key++) cached(folder, `${key}`, () => key);
  expect(readdirSync(folder)).toHaveLength(17);
  expect(readdirSync(folder)).toContain("cells.genlib");
});

test("a library comes back with its notes, and follows its file and the options", async () => {
  const [folder, cacheFolder] = [scratchFolder(), scratchFolder()];
  const load = async (file, options) => {
    const notes = [];
    return { target: await loadTarget(file, { ...options, onNote: (note) => notes.push(note) }), notes };
  };
  const edited = BUILT_IN_GENLIB.replace("NAND2 2", "NAND2 9");
  for (const [text, dontUse] of [[BUILT_IN_GENLIB], [edited], [edited, ["XOR*", "absent"]]]) {
    const file = libraryFile(folder, text);
    const parsed = await load(file, { dontUse });
    expect(parsed.notes).toHaveLength(dontUse ? 1 : 0);
    for (let turn = 0; turn < 2; turn++) expect(await load(file, { dontUse, cacheFolder })).toEqual(parsed);
  }
  expect(readdirSync(cacheFolder)).toHaveLength(3);
});

test("commands that race for one entry agree, and leave one file", async () => {
  const [file, cache] = [libraryFile(scratchFolder()), scratchFolder()];
  const args = ["measure", "gen:mul2", "gen:mul2", "--target", file, "--json"];
  const runs = await Promise.all([1, 2, 3].map(() => axfront(args, { env: { ...process.env, AXFRONT_CACHE: cache } })));
  for (const { status, stdout } of runs) expect({ status, stdout }).toEqual({ status: 0, stdout: runs[0].stdout });
  expect(readdirSync(cache)).toHaveLength(1);
});
