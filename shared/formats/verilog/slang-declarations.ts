// slang's netlist has no signs, no arrays and its ports out of order. Its syntax tree has all three.
import type { Declarations, DeclaredType } from "./elaboration.ts";

interface Member {
  readonly name: string;
  readonly kind: string;
  readonly addr?: number;
  /** Such as `logic signed[3:0]$[0:1]`, or `ADDRESS NAME$[0:1]` for one that is declared elsewhere. */
  readonly type?: string;
  readonly target?: string;
  readonly baseType?: string;
  readonly isLocal?: boolean;
  readonly members?: readonly Member[];
  readonly body?: Member | string;
}

const UNPACKED = /\$((?:\[-?\d+:-?\d+\])+)$/;
const SIGNED =
  /^(?:(?:logic|reg|bit) signed\[[^\]]*\]|byte|shortint|int|longint|integer|(?:struct|union) packed signed.*)$/;

/** Blocks of a generate loop, and the instances of an array, declare alike. */
const keyOf = (path: string) => path.replace(/\[-?\d+\]|genblk\d+(\[-?\d+\])?\./g, "");

export class SlangDeclarations implements Declarations {
  readonly portOrder: readonly string[];
  readonly parameters: readonly string[];
  private readonly types = new Map<string, string>();
  private readonly aliases = new Map<number, string>();

  /** The tree stands in the log, as JSON. */
  constructor(log: string, top: string) {
    const start = log.indexOf("\n{\n");
    const root: Member = JSON.parse(log.slice(start, log.indexOf("\n}", start) + 2));
    const instance = root.members?.find(({ kind, name }) => kind === "Instance" && name === top);
    const members = (typeof instance?.body === "object" && instance.body.members) || [];
    this.portOrder = members.filter(({ kind }) => kind === "Port").map(({ name }) => name);
    this.parameters = members.filter(({ kind, isLocal }) => kind === "Parameter" && !isLocal).map(({ name }) => name);
    for (const member of root.members ?? []) if (member !== instance) this.collect(member, "::");
    for (const member of members) this.collect(member, "");
  }

  typeOf(name: string): DeclaredType | undefined {
    let type = this.types.get(keyOf(name));
    if (type === undefined) return undefined;
    const dimensions = [];
    for (;;) {
      const [suffix = "", ranges = ""]: string[] = UNPACKED.exec(type) ?? [];
      for (const [, left, right] of ranges.matchAll(/(-?\d+):(-?\d+)/g))
        dimensions.push({ left: Number(left), right: Number(right) });
      const element: string = type.slice(0, type.length - suffix.length);
      type = this.aliases.get(Number(/^(\d+) [^[]*$/.exec(element.replace(/\[-?\d+\](?=\.)/g, ""))?.[1]));
      if (type === undefined) return { signed: SIGNED.test(element), dimensions, isVector: element.endsWith("]") };
    }
  }

  private collect({ name, kind, addr, type, target, baseType, members, body }: Member, path: string): void {
    const meaning = target ?? baseType;
    if (addr !== undefined && typeof meaning === "string") this.aliases.set(addr, meaning);
    if ((kind === "Net" || kind === "Variable") && typeof type === "string") this.types.set(keyOf(path + name), type);
    const inner = kind === "Instance" && typeof body === "object" ? body.members : members;
    for (const member of inner ?? []) this.collect(member, name ? `${path}${name}.` : path);
  }
}
