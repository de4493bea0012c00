// The examples of the manual: every `axfront` line in a code block of the docs, and in each command's help.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { commands } from "../../services/cli/commands/index.ts";
import { projectRoot } from "../support/needs.js";

const leavesOf = (command, path) =>
  command.commands.length === 0
    ? { command, path }
    : command.commands.flatMap((child) => leavesOf(child, `${path} ${child.name()}`));

/** Each command that does something, with the words that call it. */
export const leafCommands = commands.flatMap((command) => leavesOf(command, command.name()));

export function helpOf(command) {
  let text = "";
  command.configureOutput({ writeOut: (part) => (text += part) }).outputHelp();
  return text;
}

export const pages = [
  "README.md",
  ...readdirSync(join(projectRoot, "docs"), { recursive: true })
    .filter((file) => file.endsWith(".md"))
    .map((file) => `docs/${file}`),
].map((name) => ({ name, text: readFileSync(join(projectRoot, name), "utf8") }));

/** After a `$ ` prompt, the lines up to the next prompt are what the command prints. */
function examplesIn(block) {
  const lines = block.replace(/\\\n\s*/g, "").split("\n");
  return lines.flatMap((text, index) => {
    const [, prompt, line] = /^\s*(\$ )?(?:npm ci && )?(?:npx )?(axfront .*?)(?:\s+#.*)?$/.exec(text) ?? [];
    if (!line) return [];
    const rest = prompt ? lines.slice(index + 1) : [];
    const end = rest.findIndex((later) => later.startsWith("$ "));
    return { line, printed: rest.slice(0, end < 0 ? undefined : end).filter(Boolean) };
  });
}

/** Each page's and each help's examples, in order, since one may use what another wrote. */
export const chapters = [
  ...pages.map(({ name, text }) => {
    return { name, examples: [...text.matchAll(/^```\w*\n(.*?)^```/gms)].flatMap(([, block]) => examplesIn(block)) };
  }),
  ...leafCommands.map(({ command, path }) => ({ name: `${path} --help`, examples: examplesIn(helpOf(command)) })),
].filter(({ examples }) => examples.length > 0);

/** The arguments, without what the shell takes. */
export const argumentsOf = (line) =>
  line
    .replace(/ [>|].*/, "")
    .split(/\s+/)
    .slice(1);
