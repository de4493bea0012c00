import { InputError } from "../../base/input-error.ts";
import type { SourceFile } from "./source-file.ts";
import { decodeText, lineAt, withoutFence } from "./text.ts";

/** `what` is what the file should be, such as "a device model". */
export function readJsonFile({ name: file, bytes }: SourceFile, what: string): unknown {
  const text = withoutFence(decodeText(bytes, file));
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /at position (\d+)/.exec(message)?.[1];
    const line = position === undefined ? undefined : lineAt(text, Number(position));
    throw new InputError(`this is not ${what} in JSON: ${message.replace(/\s+/g, " ")}`, { file, line });
  }
}
