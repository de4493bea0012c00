import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Keeps each finished case in a folder of its own, so that an interrupted benchmark goes on where it stopped. */
export class Keeper {
  private readonly root: string;
  private readonly filter: string;
  private readonly runsAgain: boolean;

  constructor(root: string, { filter = "", again = false }: { filter?: string; again?: boolean }) {
    this.root = root;
    this.filter = filter;
    this.runsAgain = again;
  }

  /** The kept result, or else a new one. Nothing for a case that was never run and that the filter leaves out. */
  async result<Result>(name: string, run: (folder: string) => Promise<Result>): Promise<Result | undefined> {
    const folder = join(this.root, name.replaceAll(" ", "-"));
    const file = join(folder, "result.json");
    const isWanted = name.includes(this.filter);
    if (existsSync(file) && !(isWanted && this.runsAgain)) return JSON.parse(readFileSync(file, "utf8"));
    if (!isWanted) return undefined;
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    const result = await run(folder);
    writeFileSync(file, JSON.stringify(result));
    const brief = (_: string, value: unknown) => (typeof value === "number" ? Number(value.toPrecision(5)) : value);
    console.error(name, JSON.stringify(result, brief));
    return result;
  }
}
