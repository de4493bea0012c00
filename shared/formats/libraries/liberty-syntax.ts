import { decimal } from "../../base/decimal.ts";
import { InputError } from "../../base/input-error.ts";
import { lineAt } from "../text/text.ts";

interface Attribute {
  readonly values: readonly string[];
  readonly offset: number;
}

interface Source {
  readonly text: string;
  readonly file: string;
}

const MAX_NESTING = 50;
/** Current-source and noise models: most of a modern file, and of no use here. */
const UNUSED_GROUP = /^(output_current|receiver_cap|ccs|ecsm|compact_ccs|dynamic_current|ocv_|(in|out)put_ccb)/;

/** `type (names) { ... }`, whose accessors report a bad value with its line. */
export class Group {
  readonly type: string;
  readonly names: readonly string[];
  readonly attributes = new Map<string, Attribute>();
  readonly groups: Group[] = [];
  private readonly source: Source;
  private readonly offset: number;

  constructor(type: string, names: readonly string[], source: Source, offset: number) {
    this.type = type;
    this.names = names;
    this.source = source;
    this.offset = offset;
  }

  get name(): string {
    return this.names[0] ?? "";
  }

  all(...types: string[]): Group[] {
    return this.groups.filter((group) => types.includes(group.type));
  }

  first(...types: string[]): Group | undefined {
    return this.groups.find((group) => types.includes(group.type));
  }

  text(attribute: string): string | undefined {
    return this.attributes.get(attribute)?.values.join(" ").trim();
  }

  /** The numbers of a list, however they are split over strings. */
  numbers(attribute: string): number[] | undefined {
    return this.text(attribute)
      ?.split(/[\s,]+/)
      .filter((word) => word !== "")
      .map((word) => {
        const value = decimal(word);
        if (!Number.isNaN(value)) return value;
        return this.fail(`${attribute} holds "${word.slice(0, 40)}", which is not a number`, attribute);
      });
  }

  number(attribute: string): number | undefined {
    const numbers = this.numbers(attribute);
    if (numbers && numbers.length !== 1) this.fail(`${attribute} must be one number`, attribute);
    return numbers?.[0];
  }

  amount(attribute: string): number | undefined {
    const value = this.number(attribute);
    return value !== undefined && value < 0 ? this.fail(`${attribute} must not be negative`, attribute) : value;
  }

  fail(cause: string, attribute = ""): never {
    const line = lineAt(this.source.text, this.attributes.get(attribute)?.offset ?? this.offset);
    throw new InputError(cause, { file: this.source.file, line });
  }
}

/** The file as a nameless group that holds its libraries. */
export function parseLibertySyntax(text: string, file: string): Group {
  const root = new Group("", [], { text, file }, 0);
  new Scanner({ text, file }).readBody(root, 0);
  return root;
}

const WORD = /[^\s(){}:;,"\\/]+(?:(?:\/(?![*/])|\\(?!\s))[^\s(){}:;,"\\/]*)*/y;
/** Within brackets a colon is part of a name, as in `pin (D[3:0])`. */
const ARGUMENT = /(?:[^\s(){};,"\\/]|\/(?![*/])|\\(?!\s))+/y;
const REST_OF_VALUE = /(?:[^;\n{}:"/]|\/(?![*/]))*/y;

class Scanner {
  private readonly source: Source;
  private readonly text: string;
  private at = 0;

  constructor(source: Source) {
    this.source = source;
    this.text = source.text;
  }

  readBody(group: Group, depth: number): void {
    if (depth > MAX_NESTING) this.fail(`groups are nested over ${MAX_NESTING} deep`);
    for (;;) {
      if (this.take(";")) continue;
      if (depth > 0 && this.take("}")) return;
      if (this.peek() !== undefined) this.readStatement(group, depth);
      else if (depth === 0) return;
      else group.fail(`the file ends inside this ${group.type} group: it is cut off, or a "}" is missing`);
    }
  }

  private readStatement(parent: Group, depth: number): void {
    const offset = this.at;
    const name = this.match(WORD) ?? this.unexpected("an attribute or a group");
    if (this.take(":")) {
      const value =
        this.peek() === '"' ? this.string() : this.match(REST_OF_VALUE)?.trim() || this.unexpected("a value");
      parent.attributes.set(name, { values: [value], offset });
      return;
    }
    if (!this.take("(")) this.unexpected(`":" or "(" after "${name.slice(0, 40)}"`);
    const values: string[] = [];
    while (!this.take(")")) {
      if (this.take(",")) continue;
      values.push(this.peek() === '"' ? this.string() : (this.match(ARGUMENT) ?? this.unexpected('")"')));
    }
    if (name === "include_file") this.fail("include_file is not followed; paste that file's text in its place");
    if (this.take("{")) {
      const group = new Group(name, values, this.source, offset);
      this.readBody(group, depth + 1);
      if (!UNUSED_GROUP.test(name)) parent.groups.push(group);
    } else {
      // The one attribute that we need and that is repeated.
      const earlier = name === "fanout_length" ? (parent.attributes.get(name)?.values ?? []) : [];
      parent.attributes.set(name, {
        values: earlier.concat(values.slice(0, name === "fanout_length" ? 2 : undefined)),
        offset,
      });
    }
  }

  private string(): string {
    let end = this.text.indexOf('"', this.at + 1);
    while (end > 0 && this.text[end - 1] === "\\") end = this.text.indexOf('"', end + 1);
    if (end < 0) this.fail("this string is never closed");
    const content = this.text.slice(this.at + 1, end);
    this.at = end + 1;
    return content.includes("\\") ? content.replace(/\\[ \t]*\n|\\"/g, " ") : content;
  }

  /** The next character that is not white space, a comment or a line's continuation. */
  private peek(): string | undefined {
    const { text } = this;
    for (; this.at < text.length; this.at++) {
      const character = text[this.at];
      if (character === "/" && "*/".includes(text[this.at + 1] ?? " ")) this.skipComment();
      else if (character > " " && character !== "\\" && character !== "\u00a0") return character;
    }
    return undefined;
  }

  /** Stops on the comment's last character. */
  private skipComment(): void {
    const closer = this.text[this.at + 1] === "*" ? "*/" : "\n";
    const end = this.text.indexOf(closer, this.at + 2);
    if (end < 0 && closer === "*/") this.fail("this comment is never closed");
    this.at = end < 0 ? this.text.length : end + closer.length - 1;
  }

  private take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private unexpected(wanted: string): never {
    const found = this.peek();
    return this.fail(
      found === undefined ? `the file is cut off: expected ${wanted}` : `expected ${wanted}, found "${found}"`,
    );
  }

  private fail(cause: string): never {
    throw new InputError(cause, {
      file: this.source.file,
      line: lineAt(this.text, Math.min(this.at, this.text.length - 1)),
    });
  }
}
