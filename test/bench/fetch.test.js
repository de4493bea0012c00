import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { casesOf, SUITES } from "../../load/bench/suites.ts";
import { sourceSchema } from "../../load/reference/fetch-source.ts";
import { PUBLIC_FILES } from "../project/example-files.js";
import { projectRoot, referencePath, testNeeding } from "../support/needs.js";
import { run, scratchFolder } from "../support/run.js";

const CIRCUIT = "INPUT(a)\nOUTPUT(a)\n";
const LIBRARY = "library (cells) {}\n";
const blobId = (input) => execFileSync("git", ["hash-object", "--no-filters", "--stdin"], { input }).toString().trim();

/** A repository whose files have changed since the pinned commit, and a list of sources that names it. */
function upstream() {
  const folder = scratchFolder();
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgSign=false"];
  const git = (...args) => execFileSync("git", [...identity, ...args], { cwd: folder, stdio: "pipe" }).toString();
  const commit = (files) => {
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), content);
    }
    git("add", "--all");
    git("commit", "--message", "Change the files");
    return git("rev-parse", "HEAD").trim();
  };
  git("init");
  git("config", "uploadpack.allowFilter", "true");
  const pinned = commit({
    ".gitattributes": "*.bench eol=crlf\n",
    "a b/[c].bench": CIRCUIT,
    "cells.lib.gz": gzipSync(LIBRARY),
    "unwanted.txt": "text",
  });
  commit({ "a b/[c].bench": "changed", "cells.lib.gz": gzipSync("changed") });
  const files = { "circuits/c.bench": blobId(CIRCUIT), "libraries/cells.lib": blobId(LIBRARY) };
  const gzipped = { "libraries/cells.lib": "cells.lib.gz" };
  return { folder, source: { url: pathToFileURL(folder).href, commit: pinned, files, gzipped } };
}

function fetchInto(cache, ...sources) {
  const list = join(scratchFolder(), "sources.json");
  writeFileSync(list, JSON.stringify(sources));
  return run(process.execPath, [join(projectRoot, "dist/load/reference/fetch.js"), "--sources", list, "--into", cache]);
}

testNeeding("git")("fetching gives the pinned files, repairs altered ones, and then needs no repository", async () => {
  const { folder, source } = upstream();
  const cache = scratchFolder();
  const contents = () => Object.keys(source.files).map((file) => readFileSync(join(cache, file), "utf8"));
  expect(await fetchInto(cache, source)).toMatchObject({ status: 0, stdout: expect.stringContaining("2 fetched") });
  expect(contents()).toEqual([CIRCUIT, LIBRARY]);

  writeFileSync(join(cache, "circuits/c.bench"), "altered");
  expect((await fetchInto(cache, source)).stdout).toContain("1 fetched, 1 already cached");
  expect(contents()).toEqual([CIRCUIT, LIBRARY]);

  rmSync(folder, { recursive: true });
  expect(await fetchInto(cache, source)).toMatchObject({ status: 0, stdout: expect.stringContaining("0 fetched") });
});

testNeeding("git")("a source that fails is named, and the other files still arrive", async () => {
  const { source } = upstream();
  const cache = scratchFolder();
  const absent = { ...source, url: `${source.url}-absent` };
  const wrongContent = { ...source, files: { ...source.files, "libraries/cells.lib": blobId("other") } };
  const { status, stderr } = await fetchInto(cache, absent, wrongContent);
  expect(status).toBe(1);
  expect(stderr).toContain(`error: ${absent.url}`);
  expect(stderr).toContain("lacks the pinned content of libraries/cells.lib");
  expect(Object.keys(source.files).map((file) => existsSync(join(cache, file)))).toEqual([true, false]);
});

const sources = sourceSchema.array().parse(JSON.parse(readFileSync(join(projectRoot, "load/reference/sources.json"))));
const pinnedFiles = sources.flatMap(({ files }) => Object.entries(files));

test("every file of the suites and of the manual's examples has a source", () => {
  const ofSuites = Object.values(SUITES)
    .flatMap(casesOf)
    .flatMap(({ circuit, target }) => [circuit, target]);
  const needed = [...ofSuites, ...Object.values(PUBLIC_FILES)].filter((file) => file.includes("/"));
  expect(needed.length).toBeGreaterThan(100);
  expect(needed.filter((file) => !pinnedFiles.some(([path]) => `${path}/`.startsWith(`${file}/`)))).toEqual([]);
});

testNeeding("reference", "git")("the reference files are the pinned ones", () => {
  const paths = pinnedFiles.map(([path]) => referencePath(path));
  const ids = execFileSync("git", ["hash-object", "--no-filters", ...paths], { encoding: "utf8" }).split("\n");
  expect(pinnedFiles.filter(([, id], at) => id !== ids[at])).toEqual([]);
});
