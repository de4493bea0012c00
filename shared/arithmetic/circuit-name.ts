import { InputError } from "../base/input-error.ts";

/** A built-in circuit's name, such as `gear16-r4-s4`: a family, widths, `s` for signed, and settings. */
export class CircuitName {
  readonly text: string;
  readonly family: string;
  readonly widths: readonly number[];
  readonly signed: boolean;
  private readonly unread = new Map<string, readonly number[]>();

  /** Nothing when the text has no such shape. */
  static parse(text: string): CircuitName | undefined {
    const match = /^([a-z]+)(\d+(?:x\d+)?)([su]?)((?:[-_][a-z]+(?:\d+(?:\.\d+)*)?)*)$/.exec(text.toLowerCase());
    return match ? new CircuitName(match) : undefined;
  }

  private constructor([text, family, widths, sign, settings]: RegExpExecArray) {
    this.text = text;
    this.family = family;
    this.widths = widths.split("x").map(Number);
    this.signed = sign === "s";
    for (const [, key, values] of settings.matchAll(/([a-z]+)([\d.]*)/g)) {
      if (this.unread.has(key)) this.refuse(`-${key} is given twice`);
      this.unread.set(key, values === "" ? [] : values.split(".").map(Number));
    }
  }

  refuse(cause: string): never {
    throw new InputError(`gen:${this.text}: ${cause}`);
  }

  has(key: string): boolean {
    return this.unread.has(key);
  }

  /** A setting such as `-k4`. Without a fallback it is required. */
  number(key: string, least: number, most: number, fallback?: number): number {
    const values = this.take(key) ?? (fallback === undefined ? [] : [fallback]);
    const isValid = values.length === 1 && values[0] >= least && values[0] <= most;
    return isValid ? values[0] : this.refuse(`needs -${key}N, with N from ${least} to ${most}`);
  }

  /** A required setting of one or more numbers, such as `-s8.4.4`. */
  numbers(key: string, least: number, most: number): readonly number[] {
    const values = this.take(key) ?? [];
    const isValid = values.length > 0 && values.every((value) => value >= least && value <= most);
    return isValid ? values : this.refuse(`needs -${key}N or -${key}N.N.N, with each N from ${least} to ${most}`);
  }

  /** A setting that is only present or absent, such as `-clocked`. */
  flag(key: string): boolean {
    const values = this.take(key);
    if (values?.length) this.refuse(`-${key} takes no number`);
    return values !== undefined;
  }

  refuseUnread(form: string): void {
    for (const key of this.unread.keys()) this.refuse(`unknown setting -${key}; the name has the form ${form}`);
  }

  private take(key: string): readonly number[] | undefined {
    const values = this.unread.get(key);
    this.unread.delete(key);
    return values;
  }
}
