// The modules and instances of an elaborated design, in Yosys's own text format, and designs made of some of them.
import type { Block } from "../../circuit/circuit.ts";
import { checkLimit } from "../netlist/limits.ts";

export interface RtlilModule {
  /** Yosys's name, which differs with the parameters. */
  readonly type: string;
  /** The source's. */
  readonly name: string;
  readonly parameters: Block["parameters"];
  readonly attributes: string;
  readonly body: string;
}

export interface RtlilInstance {
  readonly path: string;
  readonly module: RtlilModule;
}

const MODULE = /^((?:attribute .*\n)*)module (\S+)\n((?: .*\n|\n)*)end\n/gm;
const CELL = /^ {2}cell (\S+) (\S+)$/gm;
const PARAMETER = /^ {2}parameter (\S+)(?: (.*))?$/gm;
const PORT = /^ {2}wire .*\b(?:input|output|inout) \d+ .*\n/gm;
const IS_TOP = /^attribute \\top .*\n/m;

const plain = (name: string) => name.replace(/^\\/, "");

/** The cell type that stands for the instance at a site. */
export const siteType = (site: number) => `axfront$site${site}`;

function bitsOf(value: string | undefined): string | undefined {
  if (value === undefined) return undefined;
  if (/^-?\d+$/.test(value)) return BigInt.asUintN(32, BigInt(value)).toString(2).padStart(32, "0");
  const text = /^"([ !#-[\]-~]+)"$/.exec(value)?.[1];
  if (text) return [...text].map((character) => character.charCodeAt(0).toString(2).padStart(8, "0")).join("");
  return /^\d+'s?([01]+)$/.exec(value)?.[1];
}

export class RtlilHierarchy {
  readonly top: RtlilModule;
  private readonly modules = new Map<string, RtlilModule>();
  /** Keeps the numbers in Yosys's own names from being given out again. */
  private readonly preamble: string;

  constructor(text: string) {
    for (const [, attributes, type, body] of text.matchAll(MODULE)) {
      const name = /^attribute \\hdlname "(?:\\\\)?(.*)"$/m.exec(attributes)?.[1] ?? plain(type);
      const parameters = [...body.matchAll(PARAMETER)].map(([, key, value]) => ({
        name: plain(key),
        bits: bitsOf(value),
      }));
      this.modules.set(type, { type, name, parameters, attributes, body });
    }
    this.top = [...this.modules.values()].find(({ attributes }) => IS_TOP.test(attributes)) as RtlilModule;
    this.preamble = /^autoidx \d+\n/m.exec(text)?.[0] ?? "";
  }

  /** Parents before their children. It does not look inside those for which `isLeaf` holds. */
  instances(isLeaf: (instance: RtlilInstance) => boolean = () => false): RtlilInstance[] {
    const found = this.childrenOf(this.top, "");
    for (const instance of found) {
      if (!isLeaf(instance)) found.push(...this.childrenOf(instance.module, `${instance.path}.`));
      checkLimit("gates", found.length, { file: this.top.name });
    }
    return found;
  }

  /** The design with this module as its top. */
  under(top: RtlilModule): string {
    return this.preamble + [...this.modules.values()].map((module) => textOf(module, module === top)).join("");
  }

  /** The design with a black box of its own `siteType` in place of each of these instances. */
  around(sites: readonly RtlilInstance[]): string {
    const places = new Map(sites.map(({ path }, site) => [path, site]));
    const copies: string[] = [];
    const bodyOf = ({ body }: RtlilModule, prefix: string): string =>
      body.replace(CELL, (line, type: string, name: string) => {
        const [module, path] = [this.modules.get(type), prefix + plain(name)];
        const site = places.get(path);
        if (module && site !== undefined) return `  cell \\${siteType(site)} ${name}`;
        if (!module || !sites.some((each) => each.path.startsWith(`${path}.`))) return line;
        // Other instances of this parent must keep their children.
        const copy = { ...module, body: bodyOf(module, `${path}.`), type: `\\axfront$parent${copies.length}` };
        copies.push(textOf(copy, false));
        return `  cell ${copy.type} ${name}`;
      });
    const top = textOf({ ...this.top, body: bodyOf(this.top, "") }, true);
    const boxes = sites.map(
      ({ module }, site) =>
        `attribute \\blackbox 1\nattribute \\keep 1\nmodule \\${siteType(site)}\n${module.body.match(PORT)?.join("") ?? ""}end\n`,
    );
    const others = [...this.modules.values()]
      .filter((module) => module !== this.top)
      .map((module) => textOf(module, false));
    return [this.preamble, ...boxes, ...others, ...copies, top].join("");
  }

  private childrenOf({ body }: RtlilModule, prefix: string): RtlilInstance[] {
    return [...body.matchAll(CELL)].flatMap(([, type, name]) => {
      const module = this.modules.get(type);
      return module && !/^attribute \\blackbox/m.test(module.attributes) ? { path: prefix + plain(name), module } : [];
    });
  }
}

function textOf({ type, attributes, body }: RtlilModule, isTop: boolean): string {
  return `${attributes.replace(IS_TOP, "")}${isTop ? "attribute \\top 1\n" : ""}module ${type}\n${body}end\n`;
}
