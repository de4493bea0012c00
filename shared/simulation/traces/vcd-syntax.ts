// The syntax of a value change dump (IEEE 1364, section 18).
import { InputError } from "../../base/input-error.ts";
import { quote } from "../../formats/reader.ts";
import { lineAt } from "../../formats/text/text.ts";

export interface VcdVariable {
  /** Without a range, but with the index of a single bit. */
  readonly name: string;
  readonly code: string;
  readonly width: number;
}

export interface VcdListener {
  /** The digits are in lower case, the most significant first, and may be fewer than the variable's width. */
  onChange(code: string, digits: string): void;
  /** After the last change of each time. */
  onSettled(): void;
}

const MAX_VARIABLES = 1_000_000;
const MAX_SCOPE_DEPTH = 500;

export const isVcd = (text: string) => /^\s*\$(date|version|timescale|comment|scope|var)\s/.test(text);

export class VcdFile {
  /** By their paths, such as `tb.dut`. */
  readonly scopes = new Map<string, VcdVariable[]>();
  private readonly text: string;
  private readonly file: string;
  private readonly tokens = /\S+/g;
  private readonly changesAt: number;

  constructor(text: string, file: string) {
    this.text = text;
    this.file = file;
    const paths = [""];
    let count = 0;
    for (let keyword = this.next(); keyword !== "$enddefinitions"; keyword = this.next()) {
      if (keyword === undefined) throw this.fault("the file is cut off before $enddefinitions");
      if (keyword[0] !== "$") throw this.fault(`expected a declaration such as $var, found ${quote(keyword)}`);
      const words = this.wordsToEnd(keyword === "$var" || keyword === "$scope" ? 8 : 0);
      const path = paths[paths.length - 1];
      if (keyword === "$scope") paths.push(`${path}${path && "."}${words.at(-1)}`);
      else if (keyword === "$upscope" && paths.length > 1) paths.pop();
      else if (keyword === "$var") this.declare(path, words);
      if (paths.length > MAX_SCOPE_DEPTH) throw this.fault(`scopes are nested over ${MAX_SCOPE_DEPTH} deep`);
      if (++count > MAX_VARIABLES) throw this.fault(`the file is over the limit of ${MAX_VARIABLES} declarations`);
    }
    this.changesAt = this.tokens.lastIndex;
  }

  /** Goes through all changes. It may be called again. */
  replay({ onChange, onSettled }: VcdListener): void {
    this.tokens.lastIndex = this.changesAt;
    let time = "";
    for (let token = this.next(); token !== undefined; token = this.next()) {
      const kind = token[0].toLowerCase();
      if (kind === "#") {
        if (!/^#\d+(\.\d+)?$/.test(token)) throw this.fault(`${quote(token)} is not a time`);
        if (token !== time && time !== "") onSettled();
        time = token;
      } else if (token === "$comment") {
        this.wordsToEnd(0);
      } else if ("brs".includes(kind)) {
        const code = this.next();
        if (code === undefined) throw this.fault("the file is cut off within a change");
        if (kind === "b") onChange(code, token.slice(1).toLowerCase());
      } else if ("01xzuwlh-".includes(kind) && token.length > 1) {
        onChange(token.slice(1), kind);
      } else if (kind !== "$") {
        throw this.fault(`${quote(token)} is not a value change`);
      }
    }
    onSettled();
  }

  /** At the line that is being read. */
  fault(cause: string): InputError {
    const offset = this.tokens.lastIndex || this.text.trimEnd().length;
    return new InputError(cause, { file: this.file, line: lineAt(this.text, offset) });
  }

  private declare(path: string, [, width = "", code, ...reference]: readonly string[]): void {
    if (!/^\d+$/.test(width) || reference.length === 0)
      throw this.fault("$var needs a type, a width, a code and a name");
    const name = reference.join("").replace(/^\\|\[-?\d+:-?\d+\]$/g, "");
    const variable = { name, code, width: Number(width) };
    if (!this.scopes.get(path)?.push(variable)) this.scopes.set(path, [variable]);
  }

  private next(): string | undefined {
    return this.tokens.exec(this.text)?.[0];
  }

  /** Skips to the next $end, and returns the first words. */
  private wordsToEnd(kept: number): string[] {
    const words: string[] = [];
    for (let word = this.next(); word !== "$end"; word = this.next()) {
      if (word === undefined) throw this.fault("the file is cut off: expected $end");
      if (words.length < kept) words.push(word);
    }
    return words;
  }
}
