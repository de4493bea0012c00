// How soon the command answers, as the median of several runs: npm run bench:start
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { builtCommand } from "./bench/command.ts";
import { markdownTable } from "./bench/tables.ts";
import { requiredReference } from "./reference/paths.ts";

const RUNS = 5;
const cwd = mkdtempSync(join(tmpdir(), "axfront-start-"));

/** Until Node ends, or until it prints `mark` and is ended. */
async function secondsOf(args: readonly string[], mark?: string, cache = join(cwd, "cache")): Promise<number> {
  const startedAt = performance.now();
  const env = { ...process.env, AXFRONT_CACHE: cache };
  const child = spawn(process.execPath, args, { cwd, env, stdio: ["ignore", "ignore", "pipe"] });
  let markedAt: number | undefined;
  child.stderr.on("data", (text: Buffer) => {
    if (mark === undefined || !text.includes(mark)) return;
    markedAt ??= performance.now();
    child.kill("SIGKILL");
  });
  const [status] = await once(child, "close");
  if (mark === undefined ? status !== 0 : markedAt === undefined) throw new Error(`${args.join(" ")} failed`);
  return ((markedAt ?? performance.now()) - startedAt) / 1000;
}

const onThreads = (count: number) => [
  builtCommand,
  ...`explore gen:mul8 --metric med --max-error 100 --threads ${count}`.split(" "),
];
const explore = onThreads(1);
const onNangate = [...explore, "--target", requiredReference("libraries/nangate45_typ.lib")];
const CASES: Record<string, Parameters<typeof secondsOf>> = {
  "Node alone": [["-e", "0"]],
  "`--help`": [[builtCommand, "--help"]],
  "`front`": [[builtCommand, "front", "small"]],
  "First point of `explore gen:mul8`, one thread": [explore, "First point"],
  "The same on Nangate45": [onNangate, "First point"],
  "The same with no cache": [onNangate, "First point", ""],
  "First point of `explore gen:mul8`, two threads": [onThreads(2), "First point"],
};

try {
  await secondsOf([...explore, "--jobs", "2", "--name", "small"]);
  const rows: string[][] = [];
  for (const [name, run] of Object.entries(CASES)) {
    const seconds: number[] = [];
    while (seconds.length < RUNS) seconds.push(await secondsOf(...run));
    rows.push([name, seconds.sort((left, right) => left - right)[RUNS >> 1].toFixed(2)]);
  }
  console.log(markdownTable(["Until", "Seconds"], rows));
} finally {
  rmSync(cwd, { recursive: true, force: true });
}
