import { InputError, type SourcePosition } from "../../base/input-error.ts";
import type { Port } from "../../circuit/circuit.ts";
import { quote } from "../reader.ts";
import { identifier } from "../verilog/names.ts";

/** ABC's Verilog reader aborts on a vector with a higher index. */
const ABC_VECTOR_BITS = 128;
const BIT_NAME = /^(.+)\[(0|[1-9]\d{0,8})\]$/;

/**
 * Ports for a format that names single bits. `a[0] a[1] a[2]` becomes the vector `a` where that changes neither the
 * bits' names nor their order; any other bit stays a port of its own. So do those of a name that Verilog must
 * escape, since ABC cannot read a bit of an escaped vector.
 */
export function portsOfBits(inputs: readonly string[], outputs: readonly string[]): Port[] {
  const runs: { base: string; first?: number; direction: Port["direction"]; names: string[] }[] = [];
  for (const [direction, names] of [
    ["input", inputs],
    ["output", outputs],
  ] as const) {
    for (const name of names) {
      const [, base = name, digits] = BIT_NAME.exec(name) ?? [];
      const index = digits === undefined ? undefined : Number(digits);
      const run = runs.at(-1);
      const isNext = run?.first !== undefined && run.first + run.names.length === index;
      if (isNext && run.base === base && run.direction === direction) run.names.push(name);
      else runs.push({ base, first: index, direction, names: [name] });
    }
  }
  const uses = new Map<string, number>();
  for (const { base } of runs) uses.set(base, (uses.get(base) ?? 0) + 1);
  return runs.flatMap(({ base, first, direction, names }): Port[] =>
    first === undefined || uses.get(base) !== 1 || identifier(base) !== base || first + names.length > ABC_VECTOR_BITS
      ? names.map((name) => ({ name, direction }))
      : [{ name: base, direction, range: { left: first + names.length - 1, right: first } }],
  );
}

/** For formats whose names are mere labels. Circuits are matched by them, so inputs must be told apart. */
export function checkInputNames(names: readonly string[], where: SourcePosition): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) throw new InputError(`two inputs are named ${quote(name)}`, where);
    seen.add(name);
  }
}

/** Names for bits that have none, padded as ABC pads them, so that its checks match our ports by name. */
export function numberedNames(prefix: string, count: number): string[] {
  const digits = String(Math.max(0, count - 1)).length;
  return Array.from({ length: count }, (_, index) => prefix + String(index).padStart(digits, "0"));
}
