// Parsers for commander's options and arguments. Commander adds the flag and the value to their messages.
import { InvalidArgumentError } from "commander";
import { decimal, limitIn } from "../../shared/base/decimal.ts";

const SECONDS_PER_UNIT: Record<string, number> = { "": 1, s: 1, m: 60, min: 60, h: 3600, d: 86_400 };

function accept(value: number, isValid: boolean, expected: string): number {
  if (!isValid) throw new InvalidArgumentError(`Expected ${expected}.`);
  return value;
}

export function parseNumber(text: string): number {
  const value = decimal(text);
  return accept(value, !Number.isNaN(value), "a number");
}

export function parsePositive(text: string): number {
  const value = decimal(text);
  return accept(value, value > 0, "a number above 0");
}

export function parseAmount(text: string): number {
  const value = decimal(text);
  return accept(value, value >= 0, "a number that is not negative");
}

/** Narrows another parser's range. */
export function within(parse: (text: string) => number, least: number, most: number) {
  return (text: string) => {
    const value = parse(text);
    return accept(value, value >= least && value <= most, `a number from ${least} to ${most}`);
  };
}

/** `0.01` or `1%`. */
export function parseLimit(text: string): number {
  const value = limitIn(text);
  return accept(value, value >= 0, "a number that is not negative, such as 0.01 or 1%");
}

/** As `parseLimit`, for a limit whose meaning depends on whether it is a percentage. */
export function parseWrittenLimit(text: string): string {
  parseLimit(text);
  return text;
}

/** `90s`, `10m`, `8h` or `1h30m`; a bare number counts seconds. */
export function parseSeconds(text: string): number {
  const terms = [...text.toLowerCase().matchAll(/([^a-z]*)([a-z]*)/g)].filter(([term]) => term !== "");
  const seconds = terms.reduce((sum, [, amount, unit]) => {
    const isAmbiguous = unit === "" && terms.length > 1;
    return isAmbiguous || amount.includes("-") ? Number.NaN : sum + decimal(amount) * SECONDS_PER_UNIT[unit];
  }, 0);
  return accept(seconds, seconds > 0, "a time such as 90s, 10m or 8h");
}

/** A whole number from 0 up, such as a seed. */
export function parseWhole(text: string): number {
  const value = decimal(text);
  return accept(value, Number.isSafeInteger(value) && value >= 0, "a whole number");
}

/** A whole number from 1 up. */
export function parseCount(text: string): number {
  const value = decimal(text);
  return accept(value, Number.isSafeInteger(value) && value >= 1, "a whole number from 1 up");
}

/** `a,b,c`. */
export function parseList(text: string): string[] {
  const items = text
    .split(",")
    .map((item) => item.trim())
    .filter((item) => item !== "");
  if (items.length === 0) throw new InvalidArgumentError("Expected a list such as a,b.");
  return items;
}

/** For an option that may be given many times. */
export function collect(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

/** For `NAME=VALUE`, which may be given many times. */
export function collectPairs(expected: string) {
  return (text: string, earlier: Readonly<Record<string, string>> = {}) => {
    const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    if (name === undefined) throw new InvalidArgumentError(`Expected ${expected}.`);
    return { ...earlier, [name.trim()]: value.trim() };
  };
}
