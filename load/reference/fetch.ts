import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { messageOf } from "../../shared/base/message.ts";
import { fetchSource, sourceSchema } from "./fetch-source.ts";
import { projectRoot, referenceCache } from "./paths.ts";

const { into, sources } = new Command("npm run fetch --")
  .description("fetch the public circuits and libraries from their repositories, at pinned commits")
  .option("--into <dir>", "the cache folder", referenceCache)
  .option("--sources <file>", "the list of repositories and files", join(projectRoot, "load/reference/sources.json"))
  .parse()
  .opts<{ into: string; sources: string }>();

for (const source of sourceSchema.array().parse(JSON.parse(readFileSync(sources, "utf8")))) {
  const name = `${source.url} at ${source.commit.slice(0, 7)}`;
  try {
    const count = fetchSource(source, into);
    console.log(`${name}: ${count} fetched, ${Object.keys(source.files).length - count} already cached`);
  } catch (error) {
    console.error(`error: ${name}: ${messageOf(error).trim()}`);
    process.exitCode = 1;
  }
}
console.log(process.exitCode ? `Some files are missing from ${into}; run this again.` : `The files are in ${into}.`);
