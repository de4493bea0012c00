import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { z } from "zod";

const gitId = z.string().regex(/^[0-9a-f]{40}$/, "must be a full git object id");

export const sourceSchema = z.strictObject({
  url: z.string(),
  commit: gitId,
  /** Each file's path in the cache, and its `git hash-object`, by which it is found in the commit and checked. */
  files: z.record(z.string(), gitId),
  /** For the files that the repository holds compressed: their paths there. */
  gzipped: z.record(z.string(), z.string()).default({}),
});
export type PinnedSource = z.infer<typeof sourceSchema>;

const blobIdOf = (bytes: Uint8Array) => createHash("sha1").update(`blob ${bytes.length}\0`).update(bytes).digest("hex");

function git(repository: string, ...args: string[]): Buffer {
  // A hook that runs this sets GIT_DIR and the like, which would point at the user's own repository.
  const inherited = Object.entries(process.env).filter(([name]) => !/^GIT_(DIR|WORK_TREE|INDEX_FILE)$/.test(name));
  const env = { ...Object.fromEntries(inherited), GIT_TERMINAL_PROMPT: "0", GIT_LITERAL_PATHSPECS: "1" };
  return execFileSync("git", args, { cwd: repository, env, maxBuffer: 2 ** 30, stdio: "pipe" });
}

/** The path of each of the commit's files, by its blob id. Only the trees are downloaded. */
function listCommit(repository: string, { url, commit }: PinnedSource): Map<string, string> {
  git(repository, "init", "--quiet");
  git(repository, "remote", "add", "--", "origin", url);
  git(repository, "fetch", "--quiet", "--depth=1", "--filter=blob:none", "origin", commit);
  const entries = git(repository, "ls-tree", "-r", "-z", commit).toString();
  return new Map([...entries.matchAll(/blob (\w+)\t([^\0]+)/g)].map(([, id, path]) => [id, path]));
}

function writeWhole(path: string, bytes: Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.partial`, bytes);
  renameSync(`${path}.partial`, path);
}

/** Fetches those of a source's files that the cache lacks or holds altered, and returns their number. */
export function fetchSource(source: PinnedSource, cache: string): number {
  const isCached = (path: string, id: string) => existsSync(path) && blobIdOf(readFileSync(path)) === id;
  const wanted = Object.entries(source.files).filter(([name, id]) => !isCached(join(cache, name), id));
  if (wanted.length === 0) return 0;
  const repository = mkdtempSync(join(tmpdir(), "axfront-fetch-"));
  try {
    const paths = listCommit(repository, source);
    const located = wanted.map(([name, id]) => ({ name, id, path: source.gzipped[name] ?? paths.get(id) }));
    const found = located.flatMap(({ path }) => path ?? []);
    // A checkout downloads all the blobs in one request. They are then read raw, as it may convert line ends.
    if (found.length > 0) git(repository, "checkout", "--quiet", source.commit, "--", ...found);
    const missing: string[] = [];
    for (const { name, id, path } of located) {
      const stored = path === undefined ? undefined : git(repository, "cat-file", "blob", `${source.commit}:${path}`);
      const bytes = stored && name in source.gzipped ? gunzipSync(stored) : stored;
      if (bytes && blobIdOf(bytes) === id) writeWhole(join(cache, name), bytes);
      else missing.push(name);
    }
    if (missing.length > 0) throw new Error(`the commit lacks the pinned content of ${missing.join(", ")}`);
    return wanted.length;
  } finally {
    rmSync(repository, { recursive: true, force: true });
  }
}
