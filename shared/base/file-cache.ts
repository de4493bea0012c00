// Values that are slow to compute, kept between commands. Whatever is wrong with the folder, they are just computed again.
import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { makeFolder } from "./folder.ts";
import { contentHash } from "./hash.ts";

const ENTRIES_KEPT = 16;
const HASH_LENGTH = 64;
/** Nothing else in the folder is ever removed. */
const OWN_FILE = /^[0-9a-f]{64}\.cache/;

/** `key` must hold all that the value depends on. The value must be plain data. */
export function cached<Value>(folder: string, key: string, compute: () => Value): Value {
  const name = contentHash(Buffer.from(key));
  const path = join(folder, `${name}.cache`);
  const found = quietly(() => read<Value>(path, name));
  if (found) return found.value;
  const value = compute();
  quietly(() => write(folder, path, serialize({ name, value })));
  quietly(() => removeOldest(folder));
  return value;
}

function quietly<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** A file is the hash of the rest, and then its own name with the value. */
function read<Value>(path: string, name: string): { value: Value } | undefined {
  const stats = statSync(path);
  // What another user planted in a shared folder is not believed.
  if (!stats.isFile() || stats.uid !== (process.getuid?.() ?? stats.uid)) return undefined;
  const bytes = readFileSync(path);
  const body = bytes.subarray(HASH_LENGTH);
  if (bytes.toString("latin1", 0, HASH_LENGTH) !== contentHash(body)) return undefined;
  const entry: { name: string; value: Value } = deserialize(body);
  quietly(() => utimesSync(path, new Date(), new Date()));
  return entry.name === name ? entry : undefined;
}

/** By renaming, so that a reader sees all of a file or none of it. */
function write(folder: string, path: string, body: Buffer): void {
  makeFolder(folder);
  const draft = `${path}-${randomUUID()}`;
  try {
    writeFileSync(draft, Buffer.concat([Buffer.from(contentHash(body)), body]), { mode: 0o600, flag: "wx" });
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

function removeOldest(folder: string): void {
  const files = readdirSync(folder)
    .filter((name) => OWN_FILE.test(name))
    .map((name) => ({ path: join(folder, name), usedMs: statSync(join(folder, name)).mtimeMs }))
    .sort((left, right) => right.usedMs - left.usedMs);
  for (const { path } of files.slice(ENTRIES_KEPT)) rmSync(path, { force: true });
}
