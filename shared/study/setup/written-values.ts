// Options as users write them, for the command, the form and the library alike.
import { decimal, limitIn } from "../../base/decimal.ts";
import type { StudySpec } from "../records/records.ts";

type Settings = StudySpec["options"];

/** `12.5` in the target's unit, or `1.0x` of the baseline's delay. Nothing for any other text. */
export function delayIn(written: string | number): StudySpec["maxDelay"] {
  const text = String(written).trim();
  const value = decimal(text.replace(/x$/i, ""));
  return value >= 0 ? { value, isRelative: /x$/i.test(text) } : undefined;
}

function settingValue(text: string): Settings[string][string] {
  try {
    return JSON.parse(text);
  } catch {
    return /^[\d.]+%?$/.test(text) && limitIn(text) >= 0 ? limitIn(text) : text;
  }
}

/** Adds `METHOD.OPTION=VALUE`, whose value is read as JSON where it can be. Nothing for any other text. */
export function withSetting(earlier: Settings, text: string): Settings | undefined {
  const [, method, option, value] = /^([a-z][\w-]*)\.([a-z][\w-]*)=(.+)$/is.exec(text) ?? [];
  if (method === undefined) return undefined;
  return { ...earlier, [method]: { ...earlier[method], [option]: settingValue(value) } };
}
