import { InputError } from "../base/input-error.ts";
import { bitNamesOf, type Port, type Shell, type Word } from "./circuit.ts";

type Direction = Port["direction"];

export interface WordOptions {
  /** `auto` (the default), `single`, or lists of ports, the least significant first: `sum,cout;flags`. */
  readonly words?: string;
  /** Reads words as two's complement. Ports that are declared signed are read so anyway. */
  readonly signed?: boolean;
  /** Outputs are meant to wrap around. */
  readonly modular?: boolean;
}

export interface WordReading {
  readonly words: readonly Word[];
  /** How the bits were read, in one line. */
  readonly description: string;
  /** Where that looks wrong. */
  readonly warnings: readonly string[];
}

/** One of a network's inputs or outputs. */
interface Bit {
  readonly name: string;
  readonly position: number;
  /** The vector that it belongs to, by declaration or by name; else its own name. */
  readonly group: string;
  /** Its significance in the group. Absent on a lone bit. */
  readonly rank?: number;
  readonly signed: boolean;
}

const INDEXED = /^(.+?)(?:\[(\d+)\]|\((\d+)\)|<(\d+)>|_(\d+)_?)$/;
const NUMBERED = /^(\D*)(\d+)/;
const CARRY = /^(c|co|cy|c_?out|carry(_?out)?|borrow|b_?out)$/i;
const LISTED_NAMES = 6;

/** The names of a network's inputs or outputs, those of registers included. */
export function signalNames(shell: Shell, direction: Direction): string[] {
  return bitsOf(shell, direction).map((bit) => bit.name);
}

function bitsOf(shell: Shell, direction: Direction): Bit[] {
  const scalar = (name: string) => {
    const [, stem, ...indices] = INDEXED.exec(name) ?? [];
    return { name, group: stem ?? name, rank: stem ? Number(indices.join("")) : undefined, signed: false };
  };
  const vector = (port: Port) =>
    bitNamesOf(port).map((name, rank) => ({ name, group: port.name, rank, signed: port.signed ?? false }));
  const ports = shell.ports.filter((port) => port.direction === direction);
  const portBits = ports.flatMap((port) => (port.range ? vector(port) : [scalar(port.name)]));
  // A register that drives a port may have the port's name, yet its next state is another number.
  const suffix = direction === "output" ? "'" : "";
  const stateBits = shell.registers
    .map(({ name, signed = false, ascending }) => {
      const bit = scalar(name);
      return { ...bit, signed, rank: ascending && bit.rank ? -bit.rank : bit.rank };
    })
    .map((bit) => ({ ...bit, name: bit.name + suffix, group: bit.group + suffix }));
  return [...portBits, ...stateBits].map((bit, position) => ({ ...bit, position }));
}

/** Bits by their group, the least significant first. A bit that is listed twice counts once. */
function groupsOf(bits: readonly Bit[]): Map<string, Bit[]> {
  const groups = new Map<string, Bit[]>();
  const seen = new Set<string>();
  for (const bit of bits) {
    if (seen.has(bit.name)) continue;
    seen.add(bit.name);
    const key = bit.rank === undefined ? `bit ${bit.name}` : `vector ${bit.group}`;
    if (!groups.get(key)?.push(bit)) groups.set(key, [bit]);
  }
  for (const group of groups.values()) group.sort((left, right) => (left.rank ?? 0) - (right.rank ?? 0));
  return groups;
}

function wordOf(name: string, bits: readonly Bit[], signed = false): Word {
  const isSigned = bits.length > 1 && (signed || bits[bits.length - 1].signed);
  return { name, bits: bits.map((bit) => bit.position), signed: isSigned };
}

function wordsByName(bits: readonly Bit[], signed?: boolean): Word[] {
  return [...groupsOf(bits).values()].map((group) => {
    return wordOf(group.length > 1 ? group[0].group : group[0].name, group, signed);
  });
}

/** The numbers that a circuit's inputs stand for: vectors, and bits named like `a[3]` or `a_3`. */
export function inputWords(shell: Shell, { signed }: WordOptions = {}): WordReading {
  const bits = bitsOf(shell, "input");
  const words = wordsByName(bits, signed);
  const warnings = words.some((word) => word.bits.length > 1)
    ? []
    : ["no inputs are named like the bits of a number (a[3], a_3), so each is drawn as a fair coin"];
  return { words, description: describeWords(words, bits), warnings };
}

/** The numbers that numeric metrics read from a circuit's outputs. */
export function outputWords(shell: Shell, { words: choice = "auto", signed, modular }: WordOptions = {}): WordReading {
  const bits = bitsOf(shell, "output");
  const reading = (plain: Word[], warnings: string[]) => {
    const words = plain.map((word) => (modular && word.bits.length > 1 ? { ...word, modular } : word));
    return { words, description: describeWords(words, bits), warnings };
  };
  if (choice === "auto") {
    const words = wordsByName(bits, signed);
    return reading(words, doubtsAbout(words));
  }
  if (choice === "single") return reading(bits.length > 0 ? [wordOf("outputs", bits, signed)] : [], []);
  const words = listedWords(choice, bits, signed);
  const used = new Set(words.flatMap((word) => word.bits.map((position) => bits[position].name)));
  const unused = wordsByName(bits.filter((bit) => !used.has(bit.name))).map((word) => word.name);
  return reading(
    words,
    unused.length > 0 ? [`numeric metrics ignore ${listNames(unused)}, which --words leaves out`] : [],
  );
}

/** The outputs that one item of a list names: a bit, a vector or a slice. */
function bitFinder(bits: readonly Bit[], option: string, choices: string): (name: string) => Bit[] {
  const groups = groupsOf(bits);
  const byName = new Map(bits.map((bit) => [bit.name, bit]));
  const lookUp = (name: string): Bit[] => {
    const bit = byName.get(name);
    const found = bit ? [bit] : groups.get(`vector ${name}`);
    if (found) return found;
    const slice = /^(.+)\[(\d{1,7}):(\d{1,7})\]$/.exec(name);
    if (slice) {
      const range = { left: Number(slice[2]), right: Number(slice[3]) };
      return bitNamesOf({ name: slice[1], direction: "output", range }).flatMap(lookUp);
    }
    const known = listNames(wordsByName(bits).map((word) => word.name));
    throw new InputError(`${option}: there is no output "${name}"; give ${choices} or a list of ${known}`);
  };
  return lookUp;
}

const namesIn = (list: string) => list.split(",").flatMap((name) => name.trim() || []);

/**
 * The outputs that must never err: those listed, and with `keepsFlags` each lone bit beside wider words, unless the
 * list has `none`. One wrong bit is within any numeric limit of 1 or more, and a flag is of no use when it is wrong.
 */
export function keptOutputs(shell: Shell, words: readonly Word[], list: string, keepsFlags: boolean): Word[] {
  const bits = bitsOf(shell, "output");
  const names = namesIn(list.replaceAll(";", ","));
  const numbers = new Set(words.filter((word) => word.bits.length > 1).flatMap((word) => word.bits));
  const lone = [...words, ...wordsByName(bits)].filter((word) => word.bits.length === 1 && !numbers.has(word.bits[0]));
  const flags = keepsFlags && numbers.size > 0 && !names.includes("none") ? lone : [];
  const lookUp = bitFinder(bits, "--keep-exact", "none");
  const listed = names.filter((name) => name !== "none").map((name) => wordOf(name, lookUp(name)));
  return [...new Map([...flags, ...listed].map((word) => [word.bits.join(), word])).values()];
}

function listedWords(choice: string, bits: readonly Bit[], signed?: boolean): Word[] {
  const lookUp = bitFinder(bits, "--words", "auto, single");
  const lists = choice.split(";").map(namesIn);
  const words = lists.flatMap((names) => {
    const members = names.flatMap(lookUp);
    if (new Set(members).size < members.length) throw new InputError(`--words: "${names}" names a bit twice`);
    return members.length > 0
      ? [wordOf(names.length > 3 ? `${names[0]},...,${names.at(-1)}` : `${names}`, members, signed)]
      : [];
  });
  if (words.length === 0) throw new InputError("--words: give auto, single or a list of outputs");
  return words;
}

function doubtsAbout(words: readonly Word[]): string[] {
  const lone = words.filter((word) => word.bits.length === 1).map((word) => word.name);
  const numbers = words.filter((word) => word.bits.length > 1);
  const numbered = lone.filter((name) => NUMBERED.test(name));
  if (lone.length > 1 && (numbers.length === 0 || numbered.length > 1)) {
    const names = listNames(numbers.length === 0 ? lone : numbered);
    return [
      `${names} are each read as a 1-bit word; if they are one number, give --words single or list them in --words`,
    ];
  }
  const carry = lone.find((name) => CARRY.test(name)) ?? (words.length === 2 ? lone[0] : undefined);
  if (carry === undefined || numbers.length === 0) return [];
  const sum = numbers[0].name;
  return [`${carry} is read as a word of its own; if it is the top bit of ${sum}, give --words ${sum},${carry}`];
}

function describeWords(words: readonly Word[], bits: readonly Bit[]): string {
  const describe = ({ name, bits: positions, signed, modular }: Word) => {
    if (positions.length === 1) return `${name} (1 bit)`;
    const lowest = bits[positions[0]].name;
    return `${name} (${positions.length} bits, ${signed ? "signed" : "unsigned"}${modular ? ", modular" : ""}, ${lowest} least significant)`;
  };
  return listNames(words.map(describe));
}

export function widestWord(words: readonly Word[]): Word {
  return words.reduce((widest, word) => (word.bits.length > widest.bits.length ? word : widest));
}

/** The first few, for a message. */
export function listNames(names: readonly string[]): string {
  const rest = names.length - LISTED_NAMES;
  return rest > 1 ? `${names.slice(0, LISTED_NAMES).join(", ")} and ${rest} more` : names.join(", ");
}
