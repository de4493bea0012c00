import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "../reference/paths.ts";

/** The commit that is checked out. The docs do not count as a change, since a run may write them. */
export function currentCommit(): string {
  const git = (...args: string[]) => execFileSync("git", args, { cwd: projectRoot, stdio: "pipe" }).toString().trim();
  try {
    const isChanged = git("status", "--porcelain", "--", ".", ":!docs", ":!README.md") !== "";
    return `${git("rev-parse", "--short", "HEAD")}${isChanged ? " with uncommitted changes" : ""}`;
  } catch {
    return "unknown";
  }
}

export interface CacheOptions {
  /** The commit that makes new results. */
  readonly commit: string;
  /** Only cases whose names contain one of these are run. By default all are. */
  readonly filters?: readonly string[];
  readonly again?: boolean;
}

/** Keeps each finished case in a folder of its own, so that an interrupted benchmark goes on where it stopped. */
export class ResultCache {
  /** The commits that made the results which were handed out. */
  readonly commits = new Set<string>();
  private readonly root: string;
  private readonly options: CacheOptions;
  private readonly ranNow = new Set<string>();

  constructor(root: string, options: CacheOptions) {
    this.root = root;
    this.options = options;
  }

  isChosen(name: string): boolean {
    return this.options.filters?.some((filter) => name.includes(filter)) ?? true;
  }

  /** The kept result, or else a new one. Nothing for a case that was never run and is not chosen. */
  async result<Result>(
    name: string,
    run: (folder: string) => Promise<Result>,
    isChosen = this.isChosen(name),
  ): Promise<Result | undefined> {
    const folder = join(this.root, name.replaceAll(" ", "-"));
    const file = join(folder, "stamped-result.json");
    const isOutdated = this.options.again && !this.ranNow.has(name);
    if (isChosen && (isOutdated || !existsSync(file))) {
      rmSync(folder, { recursive: true, force: true });
      mkdirSync(folder, { recursive: true });
      const result = await run(folder);
      writeFileSync(file, JSON.stringify({ commit: this.options.commit, result }));
      this.ranNow.add(name);
      const brief = (_: string, value: unknown) => (typeof value === "number" ? Number(value.toPrecision(5)) : value);
      console.error(name, JSON.stringify(result, brief));
    }
    if (!existsSync(file)) return undefined;
    const { commit, result } = JSON.parse(readFileSync(file, "utf8"));
    this.commits.add(commit);
    return result;
  }
}
