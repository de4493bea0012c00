// Pairs the ports of two circuits.
import { InputError } from "../../base/input-error.ts";
import { bitNamesOf, type Port, portBitNames, type Shell } from "../circuit.ts";
import { listNames } from "../words.ts";
import { groupedBy, type NamedWord, plainName, wordsOfNames } from "./names.ts";

export interface PortPairs {
  /** For each bit of the exact circuit, the other's. Absent for a clock that the other leaves implicit. */
  readonly order: readonly (number | undefined)[];
  readonly warning?: string;
}

/** What formats and tools call bits that have no name. They keep the order in which the bits were declared. */
const NUMBERED_BY_TOOL = /^(pi|po|i|o|x|z|n)\d+$/;

/** By name where the names agree. The rest go by position, but only words with words of their width or their parts. */
export function pairPorts(exact: Shell, other: Shell, direction: Port["direction"], file: string): PortPairs {
  const [wanted, found] = [portBitNames(exact, direction), portBitNames(other, direction)];
  const [ours, theirs] = [rolesOf(exact, direction), rolesOf(other, direction)];
  const isClockImplicit = [exact, other].some(({ registers }) => registers.some(({ clock }) => !clock));
  const counted = (names: string[], roles: Map<number, string>, others: string[]) =>
    [...names.keys()].filter((bit) => !(isClockImplicit && names.length > others.length && roles.get(bit) === "clock"));
  const [left, right] = [counted(wanted, ours, found), counted(found, theirs, wanted)];
  if (left.length !== right.length) {
    const detail =
      wanted.length > found.length
        ? `it lacks ${listNames(namesMissing(wanted, found))}`
        : `it adds ${listNames(namesMissing(found, wanted))}`;
    const counts = `${found.length} ${direction} bits and the exact one has ${wanted.length}`;
    throw new InputError(`the ports do not match: this circuit has ${counts}; ${detail}`, { file });
  }
  const order: (number | undefined)[] = wanted.map(() => undefined);
  for (const keyOf of [String, plainName]) {
    const byName = groupedBy(right, (bit) => keyOf(found[bit]));
    for (const bit of left) order[bit] = byName.get(keyOf(wanted[bit]))?.shift();
    if (left.every((bit) => order[bit] !== undefined)) return { order };
  }

  const pair = (one: readonly number[], another: readonly number[]) => {
    for (const [rank, bit] of one.entries()) order[bit] = another[rank];
  };
  if ([wanted, found].some((names) => names.every((name) => NUMBERED_BY_TOOL.test(name)))) {
    pair(left, right);
    return {
      order,
      warning: byPosition(
        direction,
        left
          .filter((bit) => wanted[bit] !== found[order[bit] as number])
          .slice(0, 1)
          .map((bit) => `${found[order[bit] as number]} is taken for ${wanted[bit]}`),
      ),
    };
  }
  const rest = [new Set(wordsOf(exact, direction, left)), new Set(wordsOf(other, direction, right))];
  const guesses: string[] = [];
  const pairWordsBy = (keyOf: (word: NamedWord, roles: Map<number, string>) => string | undefined) => {
    const byKey = groupedBy(rest[1], (word) => `${keyOf(word, theirs)} ${word.bits.length}`);
    for (const word of rest[0]) {
      const key = keyOf(word, ours);
      const match = key === undefined ? undefined : byKey.get(`${key} ${word.bits.length}`)?.shift();
      if (!match) continue;
      pair(word.bits, match.bits);
      rest[0].delete(word);
      rest[1].delete(match);
      if (word.key !== match.key) guesses.push(`${match.name} is taken for ${word.name}`);
    }
  };
  pairWordsBy((word) => word.key);
  pairWordsBy((word, roles) => roles.get(word.bits[0]));
  const [these, those] = rest.map((words) => [...words]);
  const widthsOf = (words: NamedWord[]) => `${words.map(({ bits }) => bits.length).sort()}`;
  const isResized = these.some((word) => those.some(({ key }) => key === word.key));
  if (!isResized && widthsOf(these) === widthsOf(those)) {
    pairWordsBy(() => "");
  } else if (isSplit(these, those, direction) || isSplit(those, these, direction)) {
    pair(
      these.flatMap(({ bits }) => bits),
      those.flatMap(({ bits }) => bits),
    );
    guesses.push(`${described(those)} ${those.length > 1 ? "are" : "is"} taken for ${described(these)}`);
  } else {
    const cause = `its ${direction}s ${described(those)} cannot be paired with the exact one's ${described(these)}`;
    throw new InputError(`the ports do not match: ${cause}; give them the same names`, { file });
  }
  return { order, warning: byPosition(direction, guesses) };
}

const byPosition = (direction: string, guesses: readonly string[]) =>
  guesses.length > 0
    ? `the ${direction}s have different names and are matched by position: ${listNames(guesses)}`
    : undefined;

const described = (words: readonly NamedWord[]) =>
  listNames(words.map(({ name, bits }) => (bits.length > 1 ? `${name} (${bits.length} bits)` : name)));

/** Declared vectors, and the words that the names of single bits form. */
function wordsOf(shell: Shell, direction: Port["direction"], positions: readonly number[]): NamedWord[] {
  const alone = new Set(positions);
  const vectors: NamedWord[] = [];
  let next = 0;
  for (const port of shell.ports.filter((one) => one.direction === direction)) {
    const bits = bitNamesOf(port).map(() => next++);
    if (bits.length === 1) continue;
    vectors.push({ name: port.name, key: plainName(`${port.name}[0]`).slice(0, -1), bits });
    for (const bit of bits) alone.delete(bit);
  }
  const firstOf = ({ bits }: NamedWord) => Math.min(bits[0], bits[bits.length - 1]);
  return [...vectors, ...wordsOfNames(portBitNames(shell, direction), alone)].sort(
    (left, right) => firstOf(left) - firstOf(right),
  );
}

/** Whether `parts`, in their order, make up the words of `wholes`. A carry that stands before its sum does not. */
function isSplit(wholes: readonly NamedWord[], parts: readonly NamedWord[], direction: Port["direction"]): boolean {
  let at = 0;
  return wholes.every(({ bits }) => {
    const widths: number[] = [];
    let missing = bits.length;
    while (missing > 0) missing -= widths[widths.push(parts[at++].bits.length) - 1];
    return missing === 0 && !(direction === "output" && widths[0] === 1 && widths.some((width) => width > 1));
  });
}

/** The inputs that registers take as clock or as asynchronous reset. */
function rolesOf({ registers }: Shell, direction: Port["direction"]): Map<number, string> {
  const roles = new Map<number, string>();
  for (const { clock, reset } of direction === "input" ? registers : []) {
    if (clock) roles.set(clock.input, "clock");
    if (reset) roles.set(reset.input, "reset");
  }
  return roles;
}

function namesMissing(wanted: readonly string[], found: readonly string[]): string[] {
  const byName = groupedBy(found, String);
  return wanted.filter((name) => byName.get(name)?.shift() === undefined);
}
