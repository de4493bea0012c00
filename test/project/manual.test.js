import { cpSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { projectRoot } from "../support/needs.js";
import { builtCommand, run, scratchFolder } from "../support/run.js";
import { PUBLIC_FILES, writeExampleFiles } from "./example-files.js";
import { argumentsOf, chapters, helpOf, leafCommands, pages } from "./manual.js";

/** Also runs the slow examples, with shorter budgets. That takes some minutes, and the reference files. */
const runsAll = Boolean(process.env.AXFRONT_ALL_EXAMPLES);

/** The cluster's tests run these, on ports of their own. */
const needsServer = (line) => /^axfront (serve|worker)\b|--server|--detach/.test(line);
const SLOW = [
  /^axfront (explore|resume|merge|import|datapath (explore|budget|estimate))/,
  /--time|overscale|gen:idct|--switch 1e-9/,
  // These need what a slow one makes.
  /(voltage|ladder) mul8-1|(voltage|front) m |export net |front alu-1|rd73|study:|night-|(front|export) array|systolic/,
];
const isSlow = (line) =>
  SLOW.some((slow) => slow.test(line)) || Object.keys(PUBLIC_FILES).some((name) => line.includes(name));

const MUL8 = "axfront explore gen:mul8 --metric med --max-error 100 --methods families --jobs 1 --threads 1";
/** Studies that a chapter may take for granted, besides mul8-1. */
const STUDIES = [
  [/merge mul8-1 mul8-2/, MUL8],
  [/ladder mul8-1/, "axfront voltage mul8-1 --mode overscale --sweep-points 2"],
  [/front m .*energyPerCorrect/, `${MUL8} --name m --voltage --sweep-points 2`],
  [/study:blur-1/, "axfront datapath explore gen:blur --max-error 4 --operators loa-m4 --jobs 1"],
  [/merge a b/, `${MUL8} --name a --target lut4 && ${MUL8} --name b --target lut6`],
];

function shortened(line) {
  if (!/^axfront (datapath )?explore|^axfront resume .*--time/.test(line)) return line;
  return /--jobs/.test(line)
    ? line.replace(/--jobs \d\d+/, "--jobs 2")
    : `${line.replace(/ --time \w+/, "")} --time 8s`;
}

const shell = (line, cwd) =>
  run("bash", ["-c", `axfront() { "${process.execPath}" "${builtCommand}" "$@"; }; ${line}`], { cwd });

let template;
beforeAll(async () => {
  template = mkdtempSync(join(tmpdir(), "axfront-manual-"));
  await writeExampleFiles(template, { withPublic: runsAll });
  await shell(MUL8, template);
});
afterAll(() => rmSync(template, { recursive: true, force: true }));

const isRun = ({ line }) => !needsServer(line) && (runsAll || !isSlow(line));
const running = chapters.filter(({ examples }) => examples.some(isRun));

test.each(running)("the examples of $name run, and print what it shows", async ({ examples }) => {
  const folder = scratchFolder();
  cpSync(template, folder, { recursive: true });
  for (const { line, printed } of examples.filter(isRun)) {
    for (const [need, command] of STUDIES) if (need.test(line)) await shell(command, folder);
    const { status, stdout, stderr } = await shell(shortened(line), folder);
    expect.soft(status, `${line}\n${stderr}`).toBe(printed[0]?.startsWith("error:") ? 2 : 0);
    // How far an analysis gets in its time varies.
    const lines = `${stdout}${stderr}`.split("\n");
    const missing = line.includes("--time") ? [] : printed.filter((shown) => !lines.includes(shown));
    expect.soft(missing, `${line}\n${stdout}${stderr}`).toEqual([]);
  }
});

test("every example, slow ones too, names a command and only options that it has", () => {
  const lines = chapters.flatMap(({ examples }) => examples.map(({ line }) => line));
  expect(lines.length).toBeGreaterThan(80);
  for (const line of lines) {
    const { command } = leafCommands.find(({ path }) => `${line} `.startsWith(`axfront ${path} `)) ?? {};
    const known = command?.options.map((option) => option.long) ?? [];
    const strange = argumentsOf(line).filter((word) => word.startsWith("--") && !known.includes(word));
    expect({ line, isCommand: command !== undefined, strange }).toEqual({ line, isCommand: true, strange: [] });
  }
});

test("every command has an example, and every one that prints a result has --json", () => {
  const lacking = (has) => leafCommands.filter((leaf) => !has(leaf)).map(({ path }) => path);
  expect(lacking(({ command, path }) => helpOf(command).includes(`  axfront ${path}`))).toEqual([]);
  expect(lacking(({ command }) => command.options.some(({ long }) => long === "--json"))).toEqual(["serve", "worker"]);
});

test("the manual's links lead to files and headings that exist", () => {
  const anchorsOf = (text) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap(({ name, text }) =>
    [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
      const file = path ? join(dirname(name), path) : name;
      const page = pages.find((other) => other.name === file);
      const leads = anchor ? page && anchorsOf(page.text).includes(anchor) : existsSync(join(projectRoot, file));
      return leads ? [] : `${name}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
