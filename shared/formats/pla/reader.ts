import { InputError, type SourcePosition } from "../../base/input-error.ts";
import { NetworkBuilder } from "../../circuit/builder.ts";
import type { Circuit } from "../../circuit/circuit.ts";
import { addProduct, addTree, literalCount } from "../netlist/cover.ts";
import { checkLimit } from "../netlist/limits.ts";
import { checkInputNames, numberedNames, portsOfBits } from "../netlist/ports.ts";
import { contentLines, quote, stemOf } from "../reader.ts";

export interface PlaCube {
  /** 0, 1 or - for each input. */
  readonly inputs: string;
  /** For each output, the set that the cube is in: 1 on, 0 off, - don't care, or ~ for none. */
  readonly outputs: string;
}

/** A two-level circuit in Espresso's format. */
export interface Pla {
  readonly name: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  /** The sets that the cubes give: f on, d don't care, r off. With f and r, what no cube holds is don't care. */
  readonly type: string;
  readonly cubes: readonly PlaCube[];
}

const TYPES = ["f", "fd", "fr", "fdr", "r", "dr"];
const SYNONYMS: Readonly<Record<string, string>> = { 2: "-", 3: "~", 4: "1", x: "-", X: "-" };

class PlaParser {
  readonly cubes: PlaCube[] = [];
  readonly counts = new Map<string, { count: number; where: SourcePosition }>();
  readonly labels = new Map<string, { names: string[]; where: SourcePosition }>();
  type = "fd";
  /** The start of a cube that goes on in the next line. */
  pending = "";
  private literals = 0;

  readKeyword(keyword: string, operands: string[], where: SourcePosition): void {
    if (this.pending) throw this.misfit(this.pending, where);
    if (keyword === ".i" || keyword === ".o" || keyword === ".p") {
      if (operands.length !== 1 || !/^\d+$/.test(operands[0])) throw new InputError(`${keyword} needs a count`, where);
      if (this.counts.has(keyword)) throw new InputError(`${keyword} is given twice`, where);
      const count = Number(operands[0]);
      checkLimit(({ ".i": "inputs", ".o": "outputs", ".p": "gates" } as const)[keyword], count, where);
      this.counts.set(keyword, { count, where });
    } else if (keyword === ".ilb" || keyword === ".ob") {
      this.labels.set(keyword, { names: [...(this.labels.get(keyword)?.names ?? []), ...operands], where });
    } else if (keyword === ".type") {
      this.type = operands.join(" ").toLowerCase();
      if (!TYPES.includes(this.type)) throw new InputError(`.type must be one of ${TYPES.join(", ")}`, where);
    } else if (keyword !== ".model" && keyword !== ".phase" && keyword !== ".pair") {
      // .phase and .pair only steer Espresso's minimisation.
      throw new InputError(`${quote(keyword)} is not a PLA keyword that can be read`, where);
    }
  }

  readCube(text: string, where: SourcePosition): void {
    const inputCount = this.count(".i", where);
    const width = inputCount + this.count(".o", where);
    const row = this.pending + text.replace(/[\s|]/g, "").replace(/[234xX]/g, (symbol) => SYNONYMS[symbol]);
    const inputs = row.slice(0, inputCount);
    const outputs = row.slice(inputCount);
    if (row.length > width || /[^01-]/.test(inputs) || /[^01~-]/.test(outputs))
      throw this.misfit(this.pending || text, where);
    this.pending = row.length < width ? row : "";
    if (this.pending) return;
    this.cubes.push({ inputs, outputs });
    this.literals += Math.max(1, literalCount(inputs) + outputs.replace(/[^1]/g, "").length);
    checkLimit("gates", this.literals, where);
  }

  count(keyword: ".i" | ".o", where: SourcePosition): number {
    const given = this.counts.get(keyword);
    if (!given) throw new InputError(`expected ${keyword} with a count before the cubes`, where);
    return given.count;
  }

  names(keyword: ".ilb" | ".ob", prefix: string, count: number): string[] {
    const given = this.labels.get(keyword);
    if (!given) return numberedNames(prefix, count);
    if (given.names.length === count) return given.names;
    throw new InputError(`${keyword} has ${given.names.length} names, but ${count} are declared`, given.where);
  }

  misfit(row: string, where: SourcePosition): InputError {
    const expected = `${this.count(".i", where)} inputs (0, 1, -) and ${this.count(".o", where)} outputs (0, 1, -, ~)`;
    return new InputError(`cube ${quote(row)} does not have ${expected}`, where);
  }
}

export function parsePla(text: string, file: string, onNote?: (note: string) => void): Pla {
  const parser = new PlaParser();
  let where: SourcePosition = { file };
  let cubeStart = where;
  let hasEnd = false;
  for (const { text: content, line } of contentLines(text)) {
    where = { file, line };
    if (!parser.pending) cubeStart = where;
    if (!content.startsWith(".")) {
      parser.readCube(content, cubeStart);
      continue;
    }
    const [keyword, ...operands] = content.split(/\s+/);
    hasEnd = /^\.e(nd)?$/i.test(keyword);
    if (hasEnd) break;
    parser.readKeyword(keyword.toLowerCase(), operands, cubeStart);
  }
  if (parser.pending) throw parser.misfit(parser.pending, cubeStart);
  const inputs = parser.names(".ilb", "x", parser.count(".i", where));
  const outputs = parser.names(".ob", "z", parser.count(".o", where));
  if (outputs.length === 0) throw new InputError("the circuit has no outputs", { file });
  checkInputNames(inputs, parser.labels.get(".ilb")?.where ?? where);
  if (!hasEnd && !parser.counts.has(".p")) {
    if (parser.cubes.length === 0) throw new InputError("the file is cut off: it has no cubes and no .e", where);
    onNote?.(`${file}: there is neither .p nor .e; check that the file is complete`);
  }
  const { type } = parser;
  const promised = parser.counts.get(".p")?.count ?? 0;
  if (parser.cubes.length < promised) {
    throw new InputError(`the file is cut off: it has ${parser.cubes.length} of the ${promised} cubes of .p`, where);
  }
  const meaningless = new RegExp(
    `[~${type.includes("f") ? "" : "1"}${type.includes("r") ? "" : "0"}${type.includes("d") ? "" : "-"}]`,
    "g",
  );
  const cubes = parser.cubes.map((cube) => ({ ...cube, outputs: cube.outputs.replace(meaningless, "~") }));
  return { name: stemOf(file), inputs, outputs, type, cubes };
}

/** Don't cares become 0, or 1 where the file gives only the off-set. */
export function circuitOfPla(pla: Pla): Circuit {
  const builder = new NetworkBuilder(pla.inputs.length);
  const inputs = pla.inputs.map((_, input) => input);
  const products = pla.cubes.map((cube) => addProduct(builder, inputs, cube.inputs));
  const hasOnSet = pla.type.includes("f");
  const outputs = pla.outputs.map((_, output) => {
    const terms = products.filter((_, cube) => pla.cubes[cube].outputs[output] === (hasOnSet ? "1" : "0"));
    const sum = addTree(builder, terms, "or");
    return hasOnSet ? sum : builder.not(sum);
  });
  const ports = portsOfBits(pla.inputs, pla.outputs);
  return { name: pla.name, ports, registers: [], network: builder.build(outputs) };
}

export function hasDontCares(pla: Pla): boolean {
  return pla.type === "fr" || pla.cubes.some((cube) => cube.outputs.includes("-"));
}
