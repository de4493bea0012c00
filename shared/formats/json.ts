import { InputError } from "../base/input-error.ts";
import type { SourceFile } from "./source-file.ts";
import { decodeText, lineAt } from "./text.ts";

/** JSON that was copied out of Markdown. Its lines keep their numbers. */
export const withoutFence = (text: string) => /^\s*```\w*(\n.*)```\s*$/s.exec(text)?.[1] ?? text;

/** `what` is what the file should be, such as "a device model". */
export function readJsonFile({ name: file, bytes }: SourceFile, what: string): unknown {
  const text = withoutFence(decodeText(bytes, file));
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /at position (\d+)/.exec(message)?.[1];
    const line = position === undefined ? undefined : lineAt(text, Number(position));
    throw new InputError(`this is not ${what} in JSON: ${message}`, { file, line });
  }
}
