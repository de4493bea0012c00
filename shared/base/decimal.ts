const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** NaN for anything but a finite decimal number: `Number` alone takes "" for 0. */
export function decimal(text: string): number {
  const value = DECIMAL.test(text.trim()) ? Number(text) : Number.NaN;
  return Number.isFinite(value) ? value : Number.NaN;
}

/** `0.01` or `1%`, and else NaN. */
export function limitIn(text: string): number {
  const percent = /^(.*)%\s*$/.exec(text);
  // Rounded, so that 0.7% is 0.007 and not its neighbour.
  return percent ? Number((decimal(percent[1]) / 100).toPrecision(15)) : decimal(text);
}
