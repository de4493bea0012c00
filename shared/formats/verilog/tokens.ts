import { isKeyword } from "./names.ts";

/** Thrown on whatever the gate-level reader does not know for certain. Yosys then reads the files instead. */
export class NotGateLevel extends Error {}

const SKIPPED =
  /(?:\s+|\/\/.*|\/\*[\s\S]*?\*\/|\(\*\s*\w[^"]*?(?:"[^"]*"[^"]*?)*?\*\)|`(?:timescale.*|(?:end)?celldefine\b|default_nettype\s+wire\b))/y;
const TOKEN = /\\\S+|"(?:[^"\\\n]|\\.)*"|[A-Za-z_][\w$]*|\d+'[bdhBDH]\w+|\d+|~\^|\^~|&&|\|\||./y;

/** Comments such as "synopsys translate_off" change what a synthesis tool reads. */
const PRAGMA = /^\/[/*]\s*(synopsys|synthesis|pragma)\s+translate_off/;

export class Tokens {
  /** Empty at the end of the text. */
  current = "";
  line = 1;
  private readonly text: string;
  private offset = 0;

  constructor(text: string) {
    this.text = text;
    this.take();
  }

  take(): string {
    const taken = this.current;
    for (let skipped = this.match(SKIPPED); skipped; skipped = this.match(SKIPPED)) {
      if (PRAGMA.test(skipped)) throw new NotGateLevel();
      for (let at = skipped.indexOf("\n"); at >= 0; at = skipped.indexOf("\n", at + 1)) this.line++;
    }
    this.current = this.match(TOKEN);
    return taken;
  }

  accept(token: string): boolean {
    const isNext = this.current === token;
    if (isNext) this.take();
    return isNext;
  }

  expect(token: string): void {
    if (!this.accept(token)) throw new NotGateLevel();
  }

  name(): string {
    const token = this.take();
    if (token.length > 1 && token[0] === "\\") return token.slice(1);
    if (!/^[A-Za-z_]/.test(token) || isKeyword(token)) throw new NotGateLevel();
    return token;
  }

  index(): number {
    if (!/^\d{1,9}$/.test(this.current)) throw new NotGateLevel();
    return Number(this.take());
  }

  /** Items with commas between them, and then `end`. */
  list<Item>(end: string, item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    this.expect(end);
    return items;
  }

  private match(pattern: RegExp): string {
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.text)?.[0] ?? "";
    this.offset += found.length;
    return found;
  }
}
